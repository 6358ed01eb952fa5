package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"auctioneer/client"
	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/ui/inner"
)

// A settling is one run of auction settle.
type settling struct {
	cli.Flags
	key            string
	byKey, geoJSON bool
}

func settleCommand() *cobra.Command {
	s := new(settling)
	cmd := &cobra.Command{
		Use:   "settle --cluster FILE [--key FILE] [--by-key] ID|OUTCOME.json",
		Short: "Say who owes what, in amounts that can be invoiced",
		Long: `Say who owes what, as a CSV table with a row for each winning entry. Each key's
totals stand on its first row. Given an outcome's file, it works offline.

Amounts are whole cents, or whole ticks where cents do not divide the tick. Those
of a channel's buyers add up exactly to the group price, and none passes a bid.
The sums, and the surplus that goes to no seller, go to standard error.`,
		Args: cobra.ExactArgs(1),
		RunE: s.run,
	}
	s.Register(cmd)
	cmd.Flags().StringVar(&s.key, "key", "", "the organiser's key `file`, which public trades do not need")
	cmd.Flags().BoolVar(&s.byKey, "by-key", false, "print one row for each key, with its totals")
	cmd.Flags().BoolVar(&s.geoJSON, "geojson", false, "print who won which channel as GeoJSON, for a GIS")
	cmd.MarkFlagsMutuallyExclusive("json", "by-key", "geojson")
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
	o, dues, write := inner.Of(settlement.Outcome), inner.Of(settlement), marketfile.WriteSettlement
	switch {
	case s.JSON:
		return cli.JSON(out, dues)
	case s.geoJSON:
		traded := o.Outcome
		traded.Trades = dues.Trades
		return marketfile.WriteGeoJSON(out, traded, o.Roster)
	case s.byKey:
		write = marketfile.WriteTotals
	}
	if err := write(out, o.Terms, dues); err != nil {
		return err
	}
	sums := fmt.Sprintf("%s: buyers pay %s, and sellers receive %s.", cli.Count(len(dues.Trades), "trade"), o.Terms.Display(dues.Paid), o.Terms.Display(dues.Received))
	if dues.Surplus != "0" {
		sums += fmt.Sprintf(" The surplus of %s goes to no seller.", o.Terms.Display(dues.Surplus))
	}
	_, err := fmt.Fprintln(notes, cli.Safe(sums))
	return err
}
