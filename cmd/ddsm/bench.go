package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"auctioneer/internal/lab/bench"
	"auctioneer/internal/ui/cli"
)

// andLayers is enough for several batches of verification.
const andLayers = 128

func benchCommand() *cobra.Command {
	var ands, asJSON bool
	one := bench.Paper
	shape := []string{"engine", "selector", "nodes", "buyers", "sellers", "finer", "round-trip", "runs"}
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Measure time, rounds, gates, bytes and memory on a real cluster",
		Long: `Measure time, rounds, AND gates, bytes and peak memory, phase by phase. Every node is a process
of its own, and they talk over libp2p on loopback.

Without flags it runs the whole suite, which takes a few minutes. A flag that describes an auction
measures that one auction.`,
		Example: "  ddsm bench\n  ddsm bench --buyers 8000 --sellers 2000 --round-trip 20ms",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			switch {
			case slices.ContainsFunc(shape, cmd.Flags().Changed):
				return runBench(cmd, []bench.Case{one}, ands, asJSON)
			case ands:
				return runBench(cmd, nil, true, asJSON)
			}
			return runBench(cmd, bench.Suite(), true, asJSON)
		},
	}
	f := cmd.Flags()
	f.StringVar((*string)(&one.Engine), "engine", string(one.Engine), "replicated or lattice")
	f.StringVar((*string)(&one.Selector), "selector", string(one.Selector), "levels or table")
	f.IntVar(&one.Nodes, "nodes", one.Nodes, "nodes in the cluster")
	f.IntVar(&one.Buyers, "buyers", one.Buyers, "buyers in the market")
	f.IntVar(&one.Sellers, "sellers", one.Sellers, "sellers in the market")
	f.IntVar(&one.Finer, "finer", 0, "multiply the price ranges, 50 and 100, by 2^`N`")
	f.DurationVar(&one.RoundTrip, "round-trip", 0, "delay to add to a round trip between nodes, such as 50ms")
	f.IntVar(&one.Runs, "runs", one.Runs, "auctions to clear; the median one is shown")
	f.BoolVar(&ands, "ands", false, "measure verified ANDs on long vectors")
	f.BoolVar(&asJSON, "json", false, "print one result a line, as JSON")
	cmd.AddCommand(&cobra.Command{
		Use: "node", Short: "Be one node of a benchmark", Hidden: true, Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return bench.Serve(cmd.Context(), cmd.InOrStdin(), cmd.OutOrStdout())
		},
	})
	return cmd
}

func runBench(cmd *cobra.Command, cases []bench.Case, ands, asJSON bool) error {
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
		writeResult, writeAnds = cli.JSON[bench.Result], cli.JSON[verifiedAnds]
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "Measuring on %s/%s with %s, %s.\n", runtime.GOOS, runtime.GOARCH, cli.Count(runtime.NumCPU(), "core"), runtime.Version())
	for _, c := range cases {
		progress := cli.NewProgress(cmd.ErrOrStderr(), "Bids for "+c.String(), c.Runs*(c.Buyers+c.Sellers))
		result, err := bench.Run(cmd.Context(), start, c, func() { progress.Add(1) })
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
	figures, err := bench.Ands(cmd.Context(), start, andLayers)
	if err != nil {
		return err
	}
	return writeAnds(out, verifiedAnds{figures})
}

type verifiedAnds struct {
	Figures bench.Figures `json:"verified_ands"`
}

func printAnds(w io.Writer, v verifiedAnds) error {
	f := v.Figures
	_, err := fmt.Fprintf(w, "Verified ANDs: %.1f million a second, %.4f bits each from a node (%d in %.2f s, peak memory %s)\n",
		float64(f.Ands)/f.Seconds/1e6, 8*float64(f.BytesSent)/float64(f.Ands), f.Ands, f.Seconds, cli.Bytes(f.PeakMemory))
	return err
}

func printBench(w io.Writer, r bench.Result) error {
	fmt.Fprintf(w, "%v: median of %s; %.0f bids a second\n", r.Case, cli.Count(r.Case.Runs, "run"), r.BidsPerSecond)
	tw := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	const nameColumn = "  %-28s\t"
	fmt.Fprintf(tw, nameColumn+"seconds\trounds\tANDs\tsent\tpeak memory\t\n", "phase")
	row := func(name string, f bench.Figures) {
		fmt.Fprintf(tw, nameColumn+"%.3f\t%d\t%d\t%s\t%s\t\n", name, f.Seconds, f.Rounds, f.Ands, cli.Bytes(f.BytesSent), cli.Bytes(f.PeakMemory))
	}
	for _, p := range r.Phases {
		row(string(p.Phase), p.Figures)
	}
	row("= on shares", r.OnShares)
	row("= close to certified outcome", r.CloseToEnd)
	if err := tw.Flush(); err != nil {
		return err
	}
	_, err := fmt.Fprintln(w)
	return err
}
