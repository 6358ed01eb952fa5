package main

import (
	"fmt"
	"io"
	"text/tabwriter"

	"auctioneer/internal/lab/bench"
	"auctioneer/internal/words"
)

func printAnds(w io.Writer, v bench.VerifiedAnds) error {
	line := func(name string, f bench.Figures) string {
		return fmt.Sprintf("%s: %.1f million a second, %.4f bits each from a node (%d in %.2f s, peak memory %s)\n",
			name, float64(f.Ands)/f.Seconds/1e6, 8*float64(f.BytesSent)/float64(f.Ands), f.Ands, f.Seconds,
			words.Bytes(f.PeakMemory))
	}
	text := line("Verified ANDs", v.Figures)
	if v.Rival != nil {
		text += line("The other build", *v.Rival)
	}
	_, err := io.WriteString(w, text)
	return err
}

func printBench(w io.Writer, r bench.Result) error {
	fmt.Fprintf(w, "%v: median of %s, each the first auction of new nodes; %.0f bids a second\n",
		r.Case, words.Count(r.Case.Runs, "run"), r.BidsPerSecond)
	tw := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	const nameColumn = "  %-28s\t"
	fmt.Fprintf(tw, nameColumn+"seconds\trounds\tANDs\tsent\tpeak memory\t\n", "phase")
	row := func(name string, f bench.Figures) {
		fmt.Fprintf(tw, nameColumn+"%.3f\t%d\t%d\t%s\t%s\t\n",
			name, f.Seconds, f.Rounds, f.Ands, words.Bytes(f.BytesSent), words.Bytes(f.PeakMemory))
	}
	for _, p := range r.Phases {
		row(string(p.Phase), p.Figures)
	}
	row("= on shares", r.OnShares)
	row("= close to certified outcome", r.CloseToEnd)
	beside := func(name string, t *bench.Totals) {
		if t != nil {
			row(name+": on shares", t.OnShares)
			row(name+": from the close", t.CloseToEnd)
		}
	}
	beside("warm", r.Warm)
	beside("other build", r.Rival)
	if err := tw.Flush(); err != nil {
		return err
	}
	_, err := fmt.Fprintln(w)
	return err
}
