package main

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"auctioneer/client"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/ui/inner"
)

func entriesCommand() *cobra.Command {
	var flags clientFlags
	var out string
	cmd := &cobra.Command{
		Use:   "entries --cluster FILE --key FILE [--out FILE] ID",
		Short: "List this key's entries, as a CSV table to fill in with prices",
		Long: `List this key's entries in an open auction, as a CSV table with an empty price
column. An entry is one channel that you offer, or one that you want at one site.

Fill in the prices, and send the table with submit --prices. An entry whose price
is empty stays out. The table then holds your secrets: keep it from others.`,
		Args: cli.AuctionID,
		RunE: flags.withClient(func(cmd *cobra.Command, c *client.Client, args []string) error {
			bidder, err := flags.bidder(cmd, c)
			if err != nil {
				return err
			}
			form, err := bidder.Enter(cmd.Context(), args[0])
			switch {
			case err != nil:
				return err
			case flags.JSON:
				return cli.JSON(cmd.OutOrStdout(), inner.Of(form))
			case out == "":
				return textfile.WriteCSV(cmd.OutOrStdout(), blankPrices(inner.Of(form)))
			}
			if err := saveTable(out, blankPrices(inner.Of(form))); err != nil {
				return err
			}
			return printLines(cmd.OutOrStdout(), fmt.Sprintf("Wrote %s, with %s. Fill in the prices, and send it with submit --prices.", out, entries(len(form.Entries))))
		}),
	}
	flags.Register(cmd)
	flags.registerKey(cmd)
	cmd.Flags().StringVar(&out, "out", "", "write the table to a new `file` that only you can read")
	cmd.MarkFlagsMutuallyExclusive("out", "json")
	cli.Require(cmd, "key")
	return cmd
}

// blankPrices is a table of the entries. It has only those columns of the list
// that say something, and then the price.
func blankPrices(own []market.Participant) [][]string {
	coordinate := func(on market.Surface, axis int) func(market.Participant) string {
		return func(p market.Participant) string {
			if x, y := p.Place.Coordinates(); p.Place.On == on {
				return []string{x, y}[axis]
			}
			return ""
		}
	}
	table := make([][]string, 1+len(own))
	for _, column := range []struct {
		name string
		cell func(market.Participant) string
	}{
		{"id", func(p market.Participant) string { return p.ID }},
		{"role", func(p market.Participant) string { return string(p.Role) }},
		{"description", func(p market.Participant) string { return p.Description }},
		{"lat", coordinate(market.Earth, 1)}, {"lon", coordinate(market.Earth, 0)},
		{"x", coordinate(market.Plane, 0)}, {"y", coordinate(market.Plane, 1)},
		{"price", func(market.Participant) string { return "" }},
	} {
		if column.name == "price" || slices.ContainsFunc(own, func(p market.Participant) bool { return column.cell(p) != "" }) {
			table[0] = append(table[0], column.name)
			for i, p := range own {
				table[1+i] = append(table[1+i], column.cell(p))
			}
		}
	}
	return table
}

// saveTable replaces no file, since that may hold prices.
func saveTable(path string, table [][]string) error {
	var text bytes.Buffer
	if err := textfile.WriteCSV(&text, table); err != nil {
		return err
	}
	data := text.Bytes()
	if bytes.ContainsFunc(data, func(r rune) bool { return r > unicode.MaxASCII }) {
		data = append([]byte("\ufeff"), data...) // without the mark, Excel takes UTF-8 for its own code page
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists, and may hold your prices: name another file, or remove it", path)
	} else if err != nil {
		return err
	}
	_, err = f.Write(data)
	if err = errors.Join(err, f.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}

func entries(n int) string {
	if n == 1 {
		return "1 entry"
	}
	return fmt.Sprintf("%d entries", n)
}

// someOf lists ids, or the first few of many.
func someOf(ids []string) string {
	const shown = 5
	if len(ids) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(ids[:shown], ", "), len(ids)-shown)
	}
	return strings.Join(ids, ", ")
}
