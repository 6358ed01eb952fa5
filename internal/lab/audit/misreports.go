package audit

import (
	"context"
	"fmt"
	"math"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/internal/market/forecast"
	"auctioneer/internal/market/synthetic"
)

// searched bounds the participants of one market whose every report is tried.
const searched = 110

// alikeTerms are those of configs/alike.toml.
func alikeTerms() market.Terms {
	t := market.PaperTerms("audit")
	t.Mechanism, t.Calibration, t.Split = ddsm.Single, ddsm.Tight, ddsm.Willing
	t.Priority, t.Grouping = ddsm.BySize, market.Packed
	return t
}

// generate is a random market as in the paper, with everyone bidding.
func generate(terms market.Terms, buyers, sellers int, seed uint64) (sample, error) {
	m, err := synthetic.Generate(terms, buyers, sellers, seed)
	if err != nil {
		return sample{}, err
	}
	lineup, err := m.Lineup(nil, sampleBeacon)
	if err != nil {
		return sample{}, err
	}
	return sample{lineup.Plan, lineup.Bids(m.Prices)}, nil
}

// misreports measures what a lie is worth in markets of real size. At fixed prices
// no lie beats the truth, and it makes no price more than e^ε times as likely.
func misreports(ctx context.Context) ([]Claim, error) {
	var claims []Claim
	alike, perSite := alikeTerms(), market.DefaultTerms("audit", ddsm.PerSite)
	for _, size := range []struct {
		terms                    market.Terms
		buyers, sellers, markets int
	}{{alike, 12, 5, 20}, {alike, 100, 7, 5}, {alike, 800, 200, 2}, {perSite, 12, 5, 20}, {perSite, 100, 7, 2}} {
		terms := size.terms
		var all forecast.Gains
		for seed := range uint64(size.markets) {
			s, err := generate(terms, size.buyers, size.sellers, seed)
			if err != nil {
				return nil, err
			}
			gains, err := forecast.Misreports(ctx, s.plan, s.bids, searched)
			if err != nil {
				return nil, err
			}
			all = append(all, gains...)
		}
		best := all.Best()
		claims = append(claims, atMost(
			under(terms.Rules)+fmt.Sprintf("A misreport gains at most e^ε − 1 of the honest utility, with %d buyers and %d sellers", size.buyers, size.sellers),
			"best gain as a share of the honest expected utility", best.Share(), math.Expm1(terms.Epsilon.Float()),
			fmt.Sprintf("that is %.2g ticks on top of %.2g; all participants' best gains are %.2g%% of all their honest utility",
				best.Extra, best.Honest, 100*all.Overall()),
			fmt.Sprintf("every report of %d participants in %d markets, each knowing all other prices; %s at ε = %v",
				len(all), size.markets, terms.Mechanism, terms.Epsilon)))
	}
	return claims, nil
}
