package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"auctioneer/ddsm"
	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/lab/study"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/words"
)

const mostEpsilons = 16

// plottedEpsilons are compared, with the terms' own, if --plot comes alone.
var plottedEpsilons = []ddsm.Nano{ddsm.One / 10, ddsm.One / 4, ddsm.One / 2, ddsm.One, 2 * ddsm.One, 4 * ddsm.One}

type lawFlags struct {
	studyFlags
	epsilons   []string
	plot       string
	misreports bool
}

// A lawReport is what the law command finds at one ε.
type lawReport struct {
	study.Law
	Misreport *study.Misreport `json:"misreport,omitempty"`
}

func lawCommand() *cobra.Command {
	var flags lawFlags
	cmd := &cobra.Command{
		Use:   "law --terms FILE --market FILE",
		Short: "Show the odds of trade, and the probability of every price",
		Long: `Show what terms will do on a market: the chance of no trade, the odds of each number of
trades, the expected welfare, and the probability of every price pair. The figures are exact,
unless there are too many pairs to list: they are then estimated, and say so.

With pools it shows the odds of all together, and of each. --pool shows one in full.
Under per-site, pools meet at their borders, so the odds of several are estimated.
--pool then leaves out the rivals across the border.

Under per-site, grouping = "random" or utility = "welfare" the law depends on chance itself.
It is then that of the first draw of "ddsm run" with the same --seed.`,
		Example: `  ddsm law --terms configs/example/terms.toml --market configs/example/market.csv
  ddsm law --terms configs/example/terms.toml --market configs/example/market.csv --epsilon 0.5,1,2 --plot odds.png`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return flags.run(cmd) },
	}
	flags.register(cmd, "print the odds, the groups and every pair as JSON, one line for each ε")
	f := cmd.Flags()
	f.StringSliceVar(&flags.epsilons, "epsilon", nil, "compare these `values` of ε, such as 0.5,1,2, in place of the terms' own")
	f.StringVar(&flags.plot, "plot", "", "plot the odds against ε into this PNG `file` (default ε: the terms' own, and 0.1 to 4)")
	f.BoolVar(&flags.misreports, "misreports", false, "also find what a participant could gain by misreporting")
	return cmd
}

func (f *lawFlags) run(cmd *cobra.Command) error {
	if f.plot != "" && !strings.EqualFold(filepath.Ext(f.plot), ".png") {
		return errors.New("--plot writes a PNG picture: give a name that ends in .png")
	}
	s, terms, err := f.open(cmd, true)
	if err != nil {
		return err
	}
	epsilons, err := f.readEpsilons(terms)
	if err != nil {
		return err
	}
	out := cmd.OutOrStdout()
	var reports []lawReport
	err = s.Laws(epsilons, func(law study.Law) (err error) {
		report := lawReport{Law: law}
		if f.misreports {
			report.Misreport = new(study.Misreport)
			*report.Misreport, err = s.Misreport(cmd.Context(), epsilons[len(reports)])
		}
		if err == nil && f.json {
			err = cli.JSON(out, report)
		}
		if len(epsilons) > 1 {
			report.Pairs = nil // there may be millions
		}
		reports = append(reports, report)
		return cmp.Or(err, cmd.Context().Err())
	})
	if err == nil && f.plot != "" {
		err = writePlot(f.plot, terms, reports)
	}
	if err != nil || f.json {
		return err
	}
	size := words.Count(len(reports[0].Groups), "group")
	if terms.PerSite() {
		size = words.Count(countSites(f.listing), "site")
	}
	if pools := len(reports[0].Pools); pools > 1 {
		size = words.Count(pools, "pool")
	}
	fmt.Fprintf(out, "Auction %s, %s\n", terms.ID, size)
	if terms.PerSite() && len(f.beacon) == 0 {
		fmt.Fprintln(out, "These odds are for one random order of the sites.",
			`"ddsm run --draws 1000" takes a new one each time.`)
	}
	if len(reports) > 1 {
		return printComparison(out, terms, reports)
	}
	return printLaw(out, terms, reports[0])
}

func countSites(l *market.Listing) int {
	sites := map[string]bool{}
	for _, p := range l.Participants {
		if p.Role == market.Buyer {
			sites[p.SiteID()] = true
		}
	}
	return len(sites)
}

// readEpsilons lists each ε once, in rising order.
func (f *lawFlags) readEpsilons(terms market.Terms) (epsilons []ddsm.Nano, err error) {
	for _, text := range f.epsilons {
		if terms.Epsilon, err = marketfile.ParseEpsilon(text); err == nil {
			err = terms.Validate()
		}
		if err != nil {
			return nil, fmt.Errorf("--epsilon takes values such as 0.5,1,2, with a point for decimals: %w", err)
		}
		epsilons = append(epsilons, terms.Epsilon)
	}
	switch {
	case len(epsilons) > mostEpsilons:
		return nil, fmt.Errorf("--epsilon takes up to %d values", mostEpsilons)
	case len(epsilons) == 0 && f.plot != "":
		epsilons = append(slices.Clone(plottedEpsilons), terms.Epsilon)
	case len(epsilons) == 0:
		epsilons = []ddsm.Nano{terms.Epsilon}
	}
	return slices.Compact(slices.Sorted(slices.Values(epsilons))), nil
}
