package cli

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/internal/market/forecast"
	"auctioneer/internal/words"
)

// previewWarnings has one warning for each kind of trouble, however many pools have it.
func previewWarnings(lineups market.Lineups, trials [][]forecast.Trial) (warnings []string) {
	var noBuyer, noSeller, unsuited, tooDear, often []string
	var worstTrial forecast.Trial
	var worstTerms market.Terms
	for i, r := range lineups {
		name, trial := fmt.Sprintf("%q", r.Pool), worst(trials[i])
		switch {
		case len(r.Buyers) == 0:
			noBuyer = append(noBuyer, name)
		case len(r.Sellers) == 0:
			noSeller = append(noSeller, name)
		case r.Plan.MostTrades() == 0:
			unsuited = append(unsuited, name)
		case r.Plan.ListMin > highestOffer(r.Plan):
			tooDear = append(tooDear, name)
		case trial.NoTrade >= forecast.Often:
			often = append(often, name)
			if trial.NoTrade > worstTrial.NoTrade {
				worstTrial, worstTerms = trial, r.Terms()
			}
		}
	}
	warn := func(pools []string, what, why string) {
		if len(pools) > 0 && lineups.Named() {
			what += fmt.Sprintf(" in %s (%s)", words.Count(len(pools), "pool"), words.SomeOf(pools))
		}
		if len(pools) > 0 {
			warnings = append(warnings, what+why)
		}
	}
	const none = "there can be no trade"
	warn(noBuyer, none, ", because no buyer is listed")
	warn(noSeller, none, ", because no seller is listed")
	warn(unsuited, none, ", because no site can use the channels on offer")
	payer := "even the largest group"
	if lineups[0].Terms().PerSite() {
		payer = "a site"
	}
	warn(tooDear, none, ", because "+payer+" cannot pay min_price: lower it, or raise max_bid")
	share := Percent(worstTrial.NoTrade)
	if len(often) > 1 {
		share = "up to " + share
	}
	warn(often, "these terms would often give no trade", fmt.Sprintf(": in %s of draws on made-up prices %s. %s", share, worstTrial.Prices, advice(worstTerms)))
	if pairs := nearlyEqual(lineups); len(pairs) > 0 {
		warnings = append(warnings, fmt.Sprintf("some pools have nearly equal names, and trade apart: %s. If they are one pool, spell it one way", words.SomeOf(pairs)))
	}
	return warnings
}

// highestOffer is the most that one price could ask of those who pay it.
func highestOffer(plan *ddsm.Plan) uint64 {
	if plan.Mechanism == ddsm.PerSite {
		return uint64(plan.MaxBid)
	}
	return slices.Max(plan.GroupBids(slices.Repeat([]uint32{plan.MaxBid}, plan.Buyers)))
}

// advice names first what costs no privacy.
func advice(t market.Terms) string {
	const check = ` "ddsm law" shows the odds on prices that you expect`
	switch {
	case !t.PerSite() && (t.Mechanism != ddsm.Single || t.Calibration != ddsm.Tight):
		return `With mechanism = "single", calibration = "tight" and the default utility, trades are likelier at the same ε.` + check
	case t.ListMin == 0 || t.ListMax == 0:
		return "Set min_price and max_price around the price that you expect, or raise epsilon, which hides the bids less." + check
	}
	return "See that the caps allow prices from min_price to max_price, or raise epsilon, which hides the bids less." + check
}

var nameWord = regexp.MustCompile(`0*(\d+)|(\pL)`)

// nearlyEqual lists the pairs of names that differ only in case, accents, signs or leading
// zeros. One wrong letter counts where a pool has an empty side, as a mistyped one does.
// Lake and Lane are both counties.
func nearlyEqual(lineups market.Lineups) []string {
	pairs, firstWith := map[string]bool{}, map[string]*market.Lineup{}
	meet := func(key string, r *market.Lineup, counts func(other *market.Lineup) bool) {
		if other := firstWith[key]; other == nil {
			firstWith[key] = r
		} else if other != r && counts(other) {
			pairs[fmt.Sprintf("%q and %q", other.Pool, r.Pool)] = true
		}
	}
	for _, r := range lineups {
		var signs []string // letters, and whole numbers
		for _, m := range nameWord.FindAllStringSubmatch(strings.ToLower(norm.NFKD.String(r.Pool)), -1) {
			signs = append(signs, m[1]+m[2])
		}
		meet("="+strings.Join(signs, " "), r, func(*market.Lineup) bool { return true })
		for drop := range len(signs) + 1 {
			if len(signs) > 2 && (drop == len(signs) || unicode.IsLetter([]rune(signs[drop])[0])) {
				meet(strings.Join(slices.Concat(signs[:drop], signs[min(drop+1, len(signs)):]), " "), r, func(other *market.Lineup) bool {
					return r.Plan.MostTrades() == 0 || other.Plan.MostTrades() == 0
				})
			}
		}
	}
	return slices.Sorted(maps.Keys(pairs))
}
