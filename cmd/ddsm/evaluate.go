package main

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"auctioneer/internal/lab/evaluate"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/ui/meter"
	"auctioneer/internal/words"
)

func evaluateCommand() *cobra.Command {
	var (
		config evaluate.Config
		dir    string
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "evaluate --out DIR",
		Short: "Repeat the paper's experiments, as CSV and plots",
		Long: `Repeat the paper's six experiments, and compare its rules and groupings with the others,
on its own market and on markets that are small, scarce in channels or generously capped.
Each experiment gives one CSV file and one plot; files of the same names are replaced.

On those markets, welfare is set against two yardsticks. ratio_local_search is the share
of the best allocation that a local search finds with no fixed groups. ratio_efficient is
the share of the best allocation of the auction's own groups, and is the milder.
Under per-site those are the packed groups, which it may beat.`,
		Example: "  ddsm evaluate --out results",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := config.Validate(); err != nil {
				return err
			}
			if err := os.MkdirAll(dir, 0o777); err != nil {
				return fmt.Errorf("--out must be a folder that can be written to: %w", err)
			}
			progress := meter.New(cmd.ErrOrStderr(), "Markets", config.Steps())
			results, err := evaluate.Run(cmd.Context(), config, func() { progress.Add(1) })
			progress.Done()
			if err != nil {
				return err
			}
			for _, r := range results {
				if err := r.Save(dir); err != nil {
					return err
				}
			}
			if asJSON {
				return cli.JSON(cmd.OutOrStdout(), results)
			}
			return printResults(cmd.OutOrStdout(), dir, results)
		},
	}
	f := cmd.Flags()
	f.StringVar(&dir, "out", "", "the `folder` to write to (required)")
	f.IntVar(&config.Runs, "runs", 100, "random markets behind every point")
	f.IntVar(&config.Draws, "draws", 20, "times that each market is cleared")
	f.Uint64Var(&config.Seed, "seed", 1, "the same seed gives the same figures, running times aside")
	f.BoolVar(&asJSON, "json", false, "print every figure as JSON")
	cli.Require(cmd, "out")
	return cmd
}

// printResults lists the files, and then the experiments that compare rules.
func printResults(w io.Writer, dir string, results []evaluate.Result) error {
	tw := words.Columns(w)
	fmt.Fprintf(tw, "Wrote a .csv and a .png of each to %s:\n", words.Safe(dir))
	named := map[string]evaluate.Result{}
	for _, r := range results {
		named[r.Name] = r
		fmt.Fprintf(tw, "  %s\t%s\n", r.Name, r.Title)
	}
	ofLocalSearch := func(p evaluate.Point) string { return fmt.Sprintf("%.2f", p.OfLocalSearch.Mean) }
	fmt.Fprint(tw, "\nWelfare as a share of the best that a local search finds with no fixed groups.\nBy mechanism:\n")
	printByMarket(tw, named["10-per-site"], ofLocalSearch)
	fmt.Fprint(tw, "\nBy grouping, under single, size, tight and willing:\n")
	printByMarket(tw, named["9-groupings"], ofLocalSearch)
	fmt.Fprint(tw, "\nThe same share by rules, on first-fit groups:\n")
	printByMarket(tw, named["8-markets"], ofLocalSearch)
	fmt.Fprint(tw, "\nThe shares below are milder: their yardsticks keep the auction's own groups.\n")
	fmt.Fprint(tw, "\nWelfare as a share of the best price pair's / the efficient allocation's:\n  Rules\tε = 0.1\tε = 0.5\tε = 1")
	for _, s := range named["7-rules"].Series {
		fmt.Fprintf(tw, "\n  %s", s.Rules)
		for _, p := range s.Points {
			if p.X == 0.1 || p.X == 0.5 || p.X == 1 {
				fmt.Fprintf(tw, "\t%.2f / %.2f", p.OfBestPair.Mean, p.OfEfficient.Mean)
			}
		}
	}
	fmt.Fprint(tw, "\n\nWelfare as a share of the efficient allocation's, on first-fit groups:\n")
	printByMarket(tw, named["8-markets"], func(p evaluate.Point) string { return fmt.Sprintf("%.2f", p.OfEfficient.Mean) })
	fmt.Fprint(tw, "\nWelfare in ticks, under single, size, tight and willing:\n")
	printByMarket(tw, named["9-groupings"], func(p evaluate.Point) string { return fmt.Sprintf("%.0f", p.Welfare.Mean) })
	return tw.Flush()
}

func printByMarket(w io.Writer, r evaluate.Result, cell func(evaluate.Point) string) {
	fmt.Fprint(w, "  Market")
	for _, s := range r.Series {
		fmt.Fprintf(w, "\t%s", s.Rules)
	}
	for step, p := range r.Series[0].Points {
		fmt.Fprintf(w, "\n  %s", p.Market)
		for _, s := range r.Series {
			fmt.Fprintf(w, "\t%s", cell(s.Points[step]))
		}
	}
	fmt.Fprintln(w)
}
