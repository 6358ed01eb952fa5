package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"auctioneer/client"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/ui/priceform"
)

func entriesCommand() *cobra.Command {
	var flags clientFlags
	var offer offerFlags
	var out string
	cmd := &cobra.Command{
		Use:   "entries --cluster FILE --key FILE [--out FILE] ID",
		Short: "List this key's sites and channels, as a table to fill in with prices",
		Long: `List this key's sites and channels in an open auction, as a CSV table with an
empty price column. A price is for one channel.

Fill in the prices, and send the table with submit --prices. A row whose price is
empty stays out. The table then holds your secrets: keep it from others.

The row "quay" prices all of that site's channels. To price them one by one, write
the rows "quay/1", "quay/2" and so on in its place.

For a spreadsheet, use --out prices.xlsx. A workbook names its auction, so submit
refuses it in another. It also keeps ids like 0042 and 12/1, which a spreadsheet
turns into numbers and dates when it opens a CSV file.

If the organiser offers you new rows, they are shown beside the old. The table is for
the old ones, unless you add --accept-changes. Only a bid accepts them.`,
		Args: cli.AuctionID,
		RunE: flags.withClient(func(cmd *cobra.Command, c *client.Client, args []string) error {
			bidder, err := flags.unlockedBidder(cmd, c)
			if err != nil {
				return err
			}
			form, err := bidder.Enter(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			form, err = offer.forTable(cmd, form)
			switch {
			case err != nil:
				return err
			case flags.JSON:
				return cli.JSON(cmd.OutOrStdout(), entriesJSON(form.Listed))
			case out == "":
				return form.WritePrices(cmd.OutOrStdout())
			}
			if err := form.SavePrices(out); err != nil {
				return err
			}
			return printLines(cmd.OutOrStdout(), fmt.Sprintf(
				"Wrote %s, with %s. Fill in the prices, and send it with submit --prices.",
				out, priceform.Entries(form.Terms, len(form.Entries))))
		}),
	}
	flags.Register(cmd)
	flags.registerKey(cmd)
	offer.register(cmd, "list")
	cmd.Flags().StringVar(&out, "out", "", "write the table to a new `file` that only you can read: a workbook if its name ends in .xlsx, and otherwise CSV")
	cmd.MarkFlagsMutuallyExclusive("out", "json")
	cli.Require(cmd, "key")
	return cmd
}

func entriesJSON(listed []client.Participant) (rows []entryJSON) {
	for _, p := range listed {
		rows = append(rows, newEntryJSON(p))
	}
	return rows
}
