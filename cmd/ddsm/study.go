package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/lab/study"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/cli"
)

// studyFlags are those that run and law share.
type studyFlags struct {
	terms, market string
	seed          uint64
	beacon        []byte
	json          bool
	tables        cli.TableFlags
}

func (s *studyFlags) register(cmd *cobra.Command, jsonHelp string) {
	f := cmd.Flags()
	f.StringVar(&s.terms, "terms", "", "the terms, a TOML `file` (required)")
	f.StringVar(&s.market, "market", "", "the participants and their prices, a CSV, xlsx or GeoJSON `file` (required)")
	f.Uint64Var(&s.seed, "seed", 0, "the same seed gives the same result (default: a random one)")
	f.BytesHexVar(&s.beacon, "beacon", nil, "with grouping = \"random\", take the groups from this beacon, in `hex`")
	f.BoolVar(&s.json, "json", false, jsonHelp)
	s.tables.Register(cmd)
	cli.Require(cmd, "terms", "market")
}

func (s *studyFlags) open(cmd *cobra.Command) (*study.Study, market.Terms, error) {
	file, err := marketfile.ReadTerms(s.terms)
	if err != nil {
		return nil, market.Terms{}, err
	}
	if len(s.beacon) > 0 && file.Grouping != market.Random {
		return nil, market.Terms{}, errors.New(`--beacon has no effect unless the terms say grouping = "random"`)
	}
	m, err := s.tables.Reader(cmd).Market(file, s.market)
	if err != nil {
		return nil, market.Terms{}, err
	}
	options := study.Options{Beacon: s.beacon}
	if cmd.Flags().Changed("seed") {
		options.Seed = &s.seed
	}
	return study.New(m, options), file.Terms, nil
}

const shownPairs = 10

// printPairs shows the mean number of trades and the pairs of most weight.
func printPairs(w io.Writer, terms market.Terms, pairs []study.Pair, weight string) error {
	if len(pairs) == 0 {
		fmt.Fprintln(w, "No prices are drawn: there is no buyer or no seller.")
		return nil
	}
	mean := 0.0
	for _, p := range pairs {
		mean += p.Probability * float64(p.Trades)
	}
	fmt.Fprintf(w, "%s, %.2f trades on average\n\n", cli.Count(len(pairs), "price pair"), mean)
	slices.SortStableFunc(pairs, func(a, b study.Pair) int { return cmp.Compare(b.Probability, a.Probability) })
	unit := ""
	if terms.Currency != "" {
		unit = " (" + cli.Safe(terms.Currency) + ")"
	}
	tw := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(tw, "Selling price%s\tGroup price%s\tTrades\t%s\n", unit, unit, weight)
	for _, p := range pairs[:min(len(pairs), shownPairs)] {
		fmt.Fprintf(tw, "%s\t%s\t%d\t%.4g\n", p.SellingPrice, p.GroupPrice, p.Trades, p.Probability)
	}
	if more := len(pairs) - shownPairs; more > 0 {
		fmt.Fprintf(tw, "and %d more; --json gives them all\n", more)
	}
	return tw.Flush()
}
