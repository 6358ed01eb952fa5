package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"

	"github.com/spf13/cobra"

	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/lab/bench"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/ui/meter"
	"auctioneer/internal/words"
)

// andLayers is enough for several batches of verification.
const andLayers = 128

func benchCommand() *cobra.Command {
	var ands, asJSON bool
	var rival bench.Rival
	var files benchFiles
	one := bench.Paper
	shape := []string{
		"engine", "selector", "nodes", "fault", "pools", "borders", "buyers", "sellers",
		"finer", "round-trip", "runs", "disclosure",
	}
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Measure time, rounds, gates, bytes and memory on a real cluster",
		Long: `Measure time, rounds, AND gates, bytes and peak memory, phase by phase. Every node is a process
of its own, and they talk over libp2p on loopback.

A real cluster clears one auction and then idles, so every run starts new nodes and measures their
first auction. Their second is shown beside it, as "warm".

Without flags it runs the whole suite, which takes about ten minutes. A flag that describes an auction
measures that one auction. --terms and --market measure an auction of your own.`,
		Example: `  ddsm bench
  ddsm bench --buyers 8000 --sellers 2000 --round-trip 20ms
  ddsm bench --rules per-site --pools 3233 --buyers 30 --sellers 7 --borders
  ddsm bench --terms configs/example/terms.toml --market configs/example/market.csv
  ddsm bench --nodes 4 --fault frozen --runs 1
  ddsm bench --runs 5 --against ./older/ddsm`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			m, err := files.read(cmd)
			if err != nil {
				return err
			}
			if m != nil {
				return runBench(cmd, []bench.Case{one.On(m)}, "", ands, asJSON)
			}
			if one.Pools > 0 && !cmd.Flags().Changed("rules") {
				one.Rules = bench.Recommended
			}
			if one.Pools > 0 && !cmd.Flags().Changed("runs") {
				one.Runs, one.ColdOnly = 1, true
			}
			switch {
			case slices.ContainsFunc(shape, cmd.Flags().Changed), cmd.Flags().Changed("rules"), one.ColdOnly:
				return runBench(cmd, []bench.Case{one}, rival, ands, asJSON)
			case ands:
				return runBench(cmd, nil, rival, true, asJSON)
			}
			return runBench(cmd, bench.Suite(), rival, true, asJSON)
		},
	}
	f := cmd.Flags()
	f.StringVar((*string)(&one.Engine), "engine", string(one.Engine), "replicated or lattice")
	f.StringVar((*string)(&one.Selector), "selector", string(one.Selector), "levels or table")
	f.IntVar(&one.Nodes, "nodes", one.Nodes, "nodes in the cluster")
	f.StringVar((*string)(&one.Fault), "fault", "", "with --nodes 4, have each node in turn dead, frozen or dripping from the close on; the worst is shown")
	f.IntVar(&one.Buyers, "buyers", one.Buyers, "buyers in the market")
	f.IntVar(&one.Sellers, "sellers", one.Sellers, "sellers in the market")
	f.IntVar(&one.Pools, "pools", 0, "this many pools, each with that many buyers and sellers, with prices in cents; "+
		"one run of --rules recommended by default")
	f.BoolVar(&one.Borders, "borders", false, "put the pools side by side, so that their sites meet under per-site")
	f.IntVar(&one.Finer, "finer", 0, "multiply the price ranges, 50 and 100, by 2^`N`")
	f.DurationVar(&one.RoundTrip, "round-trip", 0, "delay to add to a round trip between nodes, such as 50ms")
	f.IntVar(&one.Runs, "runs", one.Runs, "clusters to start; the median one is shown")
	f.StringVar((*string)(&one.Rules), "rules", "",
		"paper (the default), per-site, single-willing, welfare, or recommended, which are those of configs/alike.toml")
	f.StringVar((*string)(&one.Disclosure), "disclosure", "", "public (the default) or private")
	f.BoolVar(&one.ColdOnly, "cold-only", false, "leave out each cluster's second auction")
	f.StringVar((*string)(&rival), "against", "", "measure another build of ddsm at `PATH` too, in turns")
	f.BoolVar(&ands, "ands", false, "measure verified ANDs on long vectors")
	f.BoolVar(&asJSON, "json", false, "print one result a line, as JSON")
	files.register(cmd)
	cmd.AddCommand(&cobra.Command{
		Use: "node", Short: "Be one node of a benchmark", Hidden: true, Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return bench.Serve(cmd.Context(), cmd.InOrStdin(), cmd.OutOrStdout())
		},
	})
	return cmd
}

// benchFiles name an auction of the user's own.
type benchFiles struct {
	terms, market string
	tables        cli.TableFlags
}

func (b *benchFiles) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&b.terms, "terms", "", "measure an auction with the terms in this `file`")
	cmd.Flags().StringVar(&b.market, "market", "", "with --terms, the `file` of its participants and their prices")
	b.tables.RegisterAreas(cmd)
}

// read returns nil if no files are named.
func (b *benchFiles) read(cmd *cobra.Command) (*market.Market, error) {
	given := cmd.Flags().Changed
	if !slices.ContainsFunc([]string{"terms", "market", "areas", "area-property", "encoding"}, given) {
		return nil, nil
	}
	if b.terms == "" || b.market == "" {
		return nil, errors.New("an auction from files needs both --terms and --market")
	}
	replaced := []string{"engine", "selector", "pools", "borders", "buyers", "sellers", "finer", "rules", "disclosure"}
	if i := slices.IndexFunc(replaced, given); i >= 0 {
		return nil, fmt.Errorf("--%s has no effect with --terms and --market, which describe the auction", replaced[i])
	}
	if given("against") {
		return nil, errors.New("--against compares builds on random markets only")
	}
	terms, err := marketfile.ReadTerms(b.terms)
	if err != nil {
		return nil, err
	}
	return b.tables.Reader(cmd).Market(terms, b.market)
}

func runBench(cmd *cobra.Command, cases []bench.Case, rival bench.Rival, ands, asJSON bool) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	start := func(ctx context.Context) *exec.Cmd {
		node := exec.CommandContext(ctx, self, "bench", "node")
		node.Stderr = os.Stderr
		return node
	}
	out, writeResult, writeAnds := cmd.OutOrStdout(), printBench, printAnds
	if asJSON {
		writeResult, writeAnds = cli.JSON[bench.Result], cli.JSON[bench.VerifiedAnds]
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "Measuring on %s/%s with %s, %s.\n",
		runtime.GOOS, runtime.GOARCH, words.Count(runtime.NumCPU(), "core"), runtime.Version())
	for _, c := range cases {
		progress := meter.New(cmd.ErrOrStderr(), "Bids for "+c.String(), c.Bids())
		result, err := bench.Run(cmd.Context(), start, c, rival, func() { progress.Add(1) })
		progress.Done()
		if err == nil {
			err = writeResult(out, result)
		}
		if err != nil {
			return err
		}
	}
	if !ands {
		return nil
	}
	var verified bench.VerifiedAnds
	if rival != "" {
		theirs, err := rival.Ands(cmd.Context())
		if err != nil {
			return err
		}
		verified.Rival = &theirs
	}
	if verified.Figures, err = bench.Ands(cmd.Context(), start, andLayers); err != nil {
		return err
	}
	return writeAnds(out, verified)
}
