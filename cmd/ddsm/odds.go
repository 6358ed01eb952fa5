package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"auctioneer/ddsm"
	"auctioneer/internal/lab/study"
	"auctioneer/internal/market"
	"auctioneer/internal/market/forecast"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/words"
)

const (
	shownPairs = 10
	// The odds have at most shownOdds rows besides that of no trade. Numbers of trades
	// that are all rarer than rareOdds share one.
	shownOdds, rareOdds = 12, 0.001
	barLength           = 30
)

// shareHeading names the yardstick of the expected welfare.
func shareHeading(terms market.Terms) string {
	if terms.PerSite() {
		return "Share of the best price's welfare"
	}
	return "Share of the efficient welfare"
}

// printOdds shows what an organiser needs first.
func printOdds(w io.Writer, terms market.Terms, odds forecast.Odds, weight string) error {
	tw := words.Columns(w)
	fmt.Fprintf(tw, "Chance of no trade\t%s\n", cli.Percent(odds.NoTrade))
	share := cli.Percent(odds.WelfareShare)
	switch {
	case odds.NoGain && terms.PerSite():
		fmt.Fprint(tw, "Expected welfare\tnone, and no listed price would gain any\n")
	case odds.NoGain:
		fmt.Fprint(tw, "Expected welfare\tnone, and no trade could gain any\n")
	case terms.PerSite():
		fmt.Fprintf(tw, "Expected welfare\t%s of what the best price would gain, with no rival across a border\n",
			share)
	default:
		fmt.Fprintf(tw, "Expected welfare\t%s of the most that these groups could gain\n", share)
	}
	fmt.Fprintf(tw, "\nTrades\t%s\n", weight)
	for _, row := range oddsRows(odds.ByTrades) {
		trades, probability := strconv.Itoa(row.from), 0.0
		if row.to > row.from {
			trades += fmt.Sprintf(" to %d", row.to)
		}
		for _, p := range odds.ByTrades[row.from : row.to+1] {
			probability += p
		}
		line := fmt.Sprintf("%s\t%-11s %s", trades, cli.Percent(probability), strings.Repeat("#", int(math.Round(barLength*probability))))
		fmt.Fprintln(tw, strings.TrimSpace(line))
	}
	fmt.Fprintln(tw)
	return tw.Flush()
}

// An oddsRow is a range of numbers of trades, with both ends.
type oddsRow struct{ from, to int }

// oddsRows gives every number of trades its own row if there is room.
func oddsRows(byTrades []float64) []oddsRow {
	rows, from, most := []oddsRow{{0, 0}}, 1, len(byTrades)-1
	if most > shownOdds {
		for from < most-1 && byTrades[from] < rareOdds {
			from++
		}
		if from > 1 {
			rows = append(rows, oddsRow{1, from - 1})
		}
	}
	for step := (most-from)/(shownOdds+1-len(rows)) + 1; from <= most; from += step {
		rows = append(rows, oddsRow{from, min(from+step-1, most)})
	}
	return rows
}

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
	noun := "price pair"
	if terms.Mechanism == ddsm.Single || terms.PerSite() {
		noun = "price"
	}
	fmt.Fprintf(w, "%s, %.2f trades on average\n\n", words.Count(countPrices(pairs), noun), mean)
	slices.SortStableFunc(pairs, func(a, b study.Pair) int { return cmp.Compare(b.Probability, a.Probability) })
	unit := ""
	if terms.Currency != "" {
		unit = " (" + words.Safe(terms.Currency) + ")"
	}
	tw := words.Columns(w)
	heading := fmt.Sprintf("Selling price%s\tGroup price%s", unit, unit)
	if terms.PerSite() {
		heading = "Price for a site" + unit
	}
	fmt.Fprintf(tw, "%s\tTrades\t%s\n", heading, weight)
	for _, p := range pairs[:min(len(pairs), shownPairs)] {
		prices := cmp.Or(p.SitePrice, p.SellingPrice+"\t"+p.GroupPrice)
		fmt.Fprintf(tw, "%s\t%d\t%.4g\n", prices, p.Trades, p.Probability)
	}
	if more := len(pairs) - shownPairs; more > 0 {
		fmt.Fprintf(tw, "and %d more; --json gives them all\n", more)
	}
	return tw.Flush()
}

// countPrices counts a site price once, though it has a row for each number of trades that its orders gave.
func countPrices(pairs []study.Pair) int {
	if pairs[0].SitePrice == "" {
		return len(pairs)
	}
	prices := map[string]bool{}
	for _, p := range pairs {
		prices[p.SitePrice] = true
	}
	return len(prices)
}

// printPools shows the pools in which no trade is likeliest.
func printPools(w io.Writer, terms market.Terms, pools []study.PoolOdds) error {
	pools = slices.Clone(pools)
	if len(pools) > cli.ShownPools {
		slices.SortStableFunc(pools, func(a, b study.PoolOdds) int { return cmp.Compare(b.NoTrade, a.NoTrade) })
	}
	tw := words.Columns(w)
	fmt.Fprintf(tw, "Pool\tChance of no trade\tMean trades\t%s\n", shareHeading(terms))
	for _, p := range pools[:min(len(pools), cli.ShownPools)] {
		fmt.Fprintf(tw, "%s\t%s\t%.2f\t%s\n",
			words.Safe(p.Pool), cli.Percent(p.NoTrade), p.MeanTrades(), cli.Percent(p.WelfareShare))
	}
	if more := len(pools) - cli.ShownPools; more > 0 {
		fmt.Fprintf(tw, "and %d more, where a trade is no less likely; --json gives them all\n", more)
	}
	fmt.Fprintln(tw, "\n--pool NAME shows the prices of one pool.")
	return tw.Flush()
}
