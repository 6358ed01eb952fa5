package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"slices"

	"auctioneer/internal/lab/chart"
	"auctioneer/internal/lab/study"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/words"
)

func printLaw(w io.Writer, terms market.Terms, r lawReport) error {
	if err := printOdds(w, terms, r.Odds, "Probability"); err != nil {
		return err
	}
	if m := r.Misreport; m != nil {
		fmt.Fprintf(w, "Misreporting adds %s to the expected utility of %s, taken together.\n",
			cli.Percent(m.Overall), words.Count(m.Searched, "participant"))
		if m.ID != "" {
			fmt.Fprintf(w, "It adds most for %s: %s, by reporting %s in place of %s.\n",
				words.Safe(m.ID), cli.Percent(m.Best), words.Safe(terms.Display(m.Report)),
				words.Safe(terms.Display(m.Value)))
		}
		fmt.Fprintln(w)
	}
	if len(r.Pools) > 1 {
		if err := printPools(w, terms, r.Pools); err != nil || r.Draws == 0 {
			return err
		}
	}
	if r.Draws > 0 {
		return printEstimated(w, terms, r)
	}
	return printPairs(w, terms, r.Pairs, "Probability")
}

func printEstimated(w io.Writer, terms market.Terms, r lawReport) error {
	reason := "There are too many price pairs to list"
	if terms.PerSite() {
		reason = "The pools are assigned together"
	}
	_, err := fmt.Fprintf(w, "%s, so these odds are estimated from %s.\n", reason, words.Count(r.Draws, "draw"))
	return err
}

func printComparison(w io.Writer, terms market.Terms, reports []lawReport) error {
	tw := words.Columns(w)
	fmt.Fprint(tw, "ε\tChance of no trade\tMean trades\t", shareHeading(terms))
	// That no pool at all trades is rare, however poor the odds of each.
	pooled := len(reports[0].Pools) > 1
	if pooled {
		fmt.Fprint(tw, "\tNo trade in the worst pool")
	}
	if reports[0].Misreport != nil {
		fmt.Fprint(tw, "\tBest gain from a misreport")
	}
	for _, r := range reports {
		fmt.Fprintf(tw, "\n%s\t%s\t%.2f\t%s", r.Epsilon, cli.Percent(r.NoTrade), r.MeanTrades(), cli.Percent(r.WelfareShare))
		if pooled {
			worst := slices.MaxFunc(r.Pools, func(a, b study.PoolOdds) int { return cmp.Compare(a.NoTrade, b.NoTrade) })
			fmt.Fprintf(tw, "\t%s (%s)", cli.Percent(worst.NoTrade), words.Safe(worst.Pool))
		}
		if r.Misreport != nil {
			fmt.Fprintf(tw, "\t%s", cli.Percent(r.Misreport.Best))
		}
	}
	fmt.Fprintln(tw)
	if err := tw.Flush(); err != nil || reports[0].Draws == 0 {
		return err
	}
	return printEstimated(w, terms, reports[0])
}

func writePlot(path string, terms market.Terms, reports []lawReport) error {
	c := chart.Chart{
		Title: "Auction " + reports[0].Auction + ": what ε buys", XLabel: "ε (higher hides the bids less)", Series: []chart.Series{{Style: 1}},
	}
	var noTrade, trades, welfare []float64
	for _, r := range reports {
		c.Steps = append(c.Steps, r.Epsilon)
		noTrade, trades, welfare = append(noTrade, r.NoTrade), append(trades, r.MeanTrades()), append(welfare, r.WelfareShare)
	}
	c.Panels = []chart.Panel{
		{Label: "Chance of no trade", Share: true, Values: [][]float64{noTrade}},
		{Label: "Mean number of trades", Values: [][]float64{trades}},
		{Label: shareHeading(terms), Share: true, Values: [][]float64{welfare}},
	}
	picture, err := c.PNG()
	if err != nil {
		return err
	}
	return os.WriteFile(path, picture, 0o666)
}
