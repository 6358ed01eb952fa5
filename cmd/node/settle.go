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
	"auctioneer/internal/words"
)

// A settling is one run of auction settle.
type settling struct {
	cli.Flags
	key, out               string
	byKey, leases, geoJSON bool
}

func settleCommand() *cobra.Command {
	s := new(settling)
	cmd := &cobra.Command{
		Use:   "settle --cluster FILE [--key FILE] [--by-key | --leases] [--out FILE] ID|OUTCOME.json",
		Short: "Say who owes what, in amounts that can be invoiced",
		Long: `Say who owes what, as a CSV table with a row for each winning entry. Each key's
totals stand on its first row. With pools or firms, and in a workbook, the last
columns name the firm, the pool and the channel, and under per-site the block and
its megahertz. Given an outcome's file, it works offline.

--leases gives the register: a row for each site that holds a channel, with its
firm, place, block, megahertz, dates and amount. It takes --out, --json or --geojson.

Amounts are in the currency's minor unit, such as cents or whole yen, or in whole
ticks where that does not divide the tick. Where buyers share a price, their parts
add up to it exactly, and none passes a bid. The sums go to standard error. So do
the winners that are within reach across a border, which only per-site rules out.

For a spreadsheet, use --out invoices.xlsx. It keeps ids like 0042 and 12/1, which
a spreadsheet turns into numbers and dates when it opens a CSV file.`,
		Args: cobra.ExactArgs(1),
		RunE: s.run,
	}
	s.Register(cmd)
	cmd.Flags().StringVar(&s.key, "key", "", "the organiser's key `file`, which public trades do not need")
	cmd.Flags().BoolVar(&s.byKey, "by-key", false, "print one row for each key, with its totals")
	cmd.Flags().BoolVar(&s.leases, "leases", false, "print one row for each site, with its block of channels")
	cmd.Flags().BoolVar(&s.geoJSON, "geojson", false, "print who won which channel as GeoJSON, for a GIS")
	cmd.Flags().StringVar(&s.out, "out", "",
		"write the table to a new `file`: a workbook if its name ends in .xlsx, and otherwise CSV that Excel can open")
	cmd.MarkFlagsMutuallyExclusive("json", "by-key", "geojson")
	cmd.MarkFlagsMutuallyExclusive("leases", "by-key")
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
	if err := s.write(out, settlement); err != nil {
		return err
	}
	if !s.JSON && !s.geoJSON {
		fmt.Fprintln(notes, words.Safe(sums(settlement)))
	}
	return settlement.WriteAcrossPools(notes)
}

func sums(settlement *client.Settlement) string {
	terms := settlement.Outcome.Terms
	count := words.Count(len(settlement.Trades), "trade")
	if terms.PerSite {
		count = words.Count(len(settlement.Register.Leases), "lease")
	}
	text := fmt.Sprintf("%s: buyers pay %s, and sellers receive %s.",
		count, terms.Display(settlement.Paid), terms.Display(settlement.Received))
	if settlement.Surplus != "0" {
		text += fmt.Sprintf(" The surplus of %s goes to no seller.", terms.Display(settlement.Surplus))
	}
	return text
}

func (s *settling) write(out io.Writer, settlement *client.Settlement) error {
	format := cli.Format{JSON: s.JSON, GeoJSON: s.geoJSON, Out: s.out}
	switch {
	case s.leases:
		return format.WriteRegister(out, settlement.Register)
	case s.JSON:
		return cli.JSON(out, settlement)
	case s.geoJSON:
		return settlement.WriteGeoJSON(out)
	}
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
	return format.Save(out, count, func(path string) error { return settlement.Save(path, rows) })
}
