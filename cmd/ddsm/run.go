package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/lab/study"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/ui/meter"
	"auctioneer/internal/words"
)

type runFlags struct {
	studyFlags
	draws, nodes int
	secure       bool
}

func runCommand() *cobra.Command {
	var flags runFlags
	cmd := &cobra.Command{
		Use:   "run --terms FILE --market FILE",
		Short: "Clear a market, in the clear or on shares",
		Long: `Clear a market, with new coins for every draw, and under per-site a new order of the sites.

With --secure the terms' engine runs between parties in this process. The same
--seed gives the same outcomes with and without it.`,
		Example: "  ddsm run --terms configs/example/terms.toml --market configs/example/market.csv --secure",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return flags.run(cmd) },
	}
	flags.register(cmd, "print each outcome as a line of JSON")
	f := cmd.Flags()
	f.IntVar(&flags.draws, "draws", 1, "how many times to clear the market")
	f.BoolVar(&flags.secure, "secure", false, "compute on secret shares, and report the cost")
	f.IntVar(&flags.nodes, "nodes", 3, "parties under --secure: 3, or from 2 to 7 on the lattice engine")
	return cmd
}

func (f *runFlags) run(cmd *cobra.Command) error {
	switch {
	case f.draws < 1:
		return errors.New("--draws must be at least 1")
	case cmd.Flags().Changed("nodes") && !f.secure:
		return errors.New("--nodes has no effect without --secure")
	}
	s, terms, err := f.open(cmd, f.draws > 1 && !f.json)
	if err != nil {
		return err
	}
	steps := f.draws
	if steps == 1 {
		steps = 0 // a spinner says more than a bar of one step
	}
	out, progress := cmd.OutOrStdout(), meter.New(cmd.ErrOrStderr(), "Drawing", steps)
	defer progress.Done()
	var (
		outcome market.Outcome
		tally   study.Tally
	)
	for range f.draws {
		if outcome, err = f.draw(cmd, s, progress); err != nil {
			return err
		}
		if !f.json {
			tally.Add(outcome.ByPool()[0])
		} else if err := progress.Aside(out, func() error { return cli.JSON(out, outcome) }); err != nil {
			return err
		}
		progress.Add(1)
	}
	progress.Done()
	switch {
	case f.json:
		return nil
	case f.draws == 1:
		return cli.Summary(out, outcome, f.listing)
	}
	fmt.Fprintf(out, "Auction %s, %d draws\n", terms.ID, f.draws)
	if err := printOdds(out, terms, s.Odds(), "Share of draws"); err != nil {
		return err
	}
	if len(outcome.Pools) > 1 {
		return printPools(out, terms, s.OddsByPool())
	}
	return printPairs(out, terms, tally.Pairs(), "Share of draws")
}

func (f *runFlags) draw(cmd *cobra.Command, s *study.Study, progress *meter.Meter) (market.Outcome, error) {
	if err := cmd.Context().Err(); err != nil {
		return market.Outcome{}, err
	}
	if !f.secure {
		return s.Draw()
	}
	return s.DrawSecure(cmd.Context(), f.nodes, func(p secure.Progress) {
		if f.draws == 1 {
			progress.Describe(fmt.Sprintf("%v: %d rounds, %s sent",
				p.Stage(), p.Cost.Rounds, words.Bytes(p.Cost.BytesSent)))
		}
	})
}
