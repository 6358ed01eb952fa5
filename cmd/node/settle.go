package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"auctioneer/client"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/cli"
)

// A settling is one run of auction settle.
type settling struct {
	cli.Flags
	key, out       string
	byKey, geoJSON bool
}

func settleCommand() *cobra.Command {
	s := new(settling)
	cmd := &cobra.Command{
		Use:   "settle --cluster FILE [--key FILE] [--by-key] [--out FILE] ID|OUTCOME.json",
		Short: "Say who owes what, in amounts that can be invoiced",
		Long: `Say who owes what, as a CSV table with a row for each winning entry. Each key's
totals stand on its first row. With pools or firms, and in a workbook, the last
columns name the firm, the pool and the channel. Given an outcome's file, it works
offline.

Amounts are in the currency's minor unit, such as cents or whole yen, or in whole
ticks where that does not divide the tick. Those of a channel's buyers add up
exactly to the group price, and none passes a bid. The sums, and the surplus that
goes to no seller, go to standard error.

For a spreadsheet, use --out invoices.xlsx. It keeps ids like 0042 and 12/1, which
a spreadsheet turns into numbers and dates when it opens a CSV file.`,
		Args: cobra.ExactArgs(1),
		RunE: s.run,
	}
	s.Register(cmd)
	cmd.Flags().StringVar(&s.key, "key", "", "the organiser's key `file`, which public trades do not need")
	cmd.Flags().BoolVar(&s.byKey, "by-key", false, "print one row for each key, with its totals")
	cmd.Flags().BoolVar(&s.geoJSON, "geojson", false, "print who won which channel as GeoJSON, for a GIS")
	cmd.Flags().StringVar(&s.out, "out", "", "write the table to a new `file`: a workbook if its name ends in .xlsx, and otherwise CSV that Excel can open")
	cmd.MarkFlagsMutuallyExclusive("json", "by-key", "geojson")
	cmd.MarkFlagsMutuallyExclusive("json", "out", "geojson")
	return cmd
}

func (s *settling) run(cmd *cobra.Command, args []string) error {
	if err := s.CheckTimeout(); err != nil {
		return err
	}
	cluster, err := client.LoadCluster(s.ClusterFile)
	if err != nil {
		return err
	}
	var organiser *client.Key
	if cmd.Flags().Changed("key") {
		if organiser, err = client.LoadKey(s.key, cli.Passphrase(cmd, s.key)); err != nil {
			return err
		}
	}
	c := client.New(cluster, client.Options{Timeout: s.Timeout, Warn: func(err error) { cli.Warn(cmd, err) }})
	defer c.Close() //nolint:errcheck // the command's result stands, however the connections end
	var outcome *client.Outcome
	if namesFile(args[0]) {
		outcome, err = cli.ReadOutcome(cmd, c, args[0])
	} else if outcome, err = c.Outcome(cmd.Context(), args[0]); errors.Is(err, client.ErrPending) {
		err = fmt.Errorf("%w (ddsm-bidder result --wait waits for it)", err)
	}
	if err != nil {
		return err
	}
	settlement, err := c.Settle(organiser, outcome)
	if errors.Is(err, client.ErrPrivate) && organiser == nil {
		return fmt.Errorf("%w: name its file with --key", err)
	} else if err != nil {
		return err
	}
	if outcome.Caveat != "" {
		cli.Warn(cmd, errors.New(outcome.Caveat))
	}
	return s.print(cmd.OutOrStdout(), cmd.ErrOrStderr(), settlement)
}

// namesFile tells a file from an auction, whose id may end in .json too.
func namesFile(arg string) bool {
	_, err := os.Stat(arg)
	return market.CheckAuctionID(arg) != nil || err == nil && strings.HasSuffix(strings.ToLower(arg), ".json")
}

func (s *settling) print(out, notes io.Writer, settlement *client.Settlement) error {
	switch {
	case s.JSON:
		return cli.JSON(out, settlement)
	case s.geoJSON:
		return settlement.WriteGeoJSON(out)
	}
	if err := s.writeTable(out, settlement); err != nil {
		return err
	}
	terms := settlement.Outcome.Terms
	sums := fmt.Sprintf("%s: buyers pay %s, and sellers receive %s.", cli.Count(len(settlement.Trades), "trade"), terms.Display(settlement.Paid), terms.Display(settlement.Received))
	if settlement.Surplus != "0" {
		sums += fmt.Sprintf(" The surplus of %s goes to no seller.", terms.Display(settlement.Surplus))
	}
	_, err := fmt.Fprintln(notes, cli.Safe(sums))
	return err
}

func (s *settling) writeTable(out io.Writer, settlement *client.Settlement) error {
	rows, count := client.ByEntry, 0
	for _, account := range settlement.Keys {
		count += len(account.Entries)
	}
	if s.byKey {
		rows, count = client.ByKey, len(settlement.Keys)
	}
	if s.out == "" {
		return settlement.WriteCSV(out, rows)
	}
	if err := settlement.Save(s.out, rows); errors.Is(err, os.ErrExist) {
		return fmt.Errorf("%s exists: name another file, or remove it", s.out)
	} else if err != nil {
		return err
	}
	_, err := fmt.Fprintf(out, "Wrote %s, with %s.\n", cli.Safe(s.out), cli.Count(count, "row"))
	return err
}
