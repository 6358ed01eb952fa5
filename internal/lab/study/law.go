package study

import (
	"context"
	"math/big"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/internal/market/forecast"
)

const (
	lawVersion = 1
	// estimateDraws give a probability within about 0.01.
	estimateDraws = 10_000
)

// A Law is the probability of every price pair, and what follows from it.
type Law struct {
	Version int    `json:"version"`
	Auction string `json:"auction"`
	Epsilon string `json:"epsilon"`
	forecast.Odds
	// Draws, unless 0, says that there are too many pairs to list, and that the odds
	// are estimated from this many draws.
	Draws  int        `json:"estimated_from_draws,omitempty"`
	Groups [][]string `json:"groups"`
	Pairs  []Pair     `json:"pairs"` // empty if a side is, or if there are too many
}

// A Pair is one point of a [Law].
type Pair struct {
	SellingPrice string  `json:"selling_price"`
	GroupPrice   string  `json:"group_price"`
	Trades       int     `json:"trades"`
	Probability  float64 `json:"probability"`
}

// Law is the law of the next draw's prices, given its groups and, under the
// welfare utility, its lots.
func (s *Study) Law() (law Law, err error) {
	err = s.Laws([]ddsm.Nano{s.market.Terms.Epsilon}, func(l Law) error { law = l; return nil })
	return law, err
}

// Laws hands over [Study.Law] at each ε in turn, on the same groups and lots.
func (s *Study) Laws(epsilons []ddsm.Nano, each func(Law) error) error {
	bids, coins, err := s.next()
	if err != nil {
		return err
	}
	plans, rules := make([]*ddsm.Plan, len(epsilons)), s.market.Terms.Rules
	for i := range plans {
		rules.Epsilon = epsilons[i]
		if plans[i], err = ddsm.NewPlan(rules, len(bids.Sellers), s.roster.Groups); err != nil {
			return err
		}
	}
	for _, plan := range plans {
		// A law reads only the lots, which come first whatever ε is.
		law, err := s.law(plan, bids, slices.Concat(coins, make([]byte, plan.CoinBytes())))
		if err == nil {
			err = each(law)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *Study) law(plan *ddsm.Plan, bids ddsm.Bids, coins []byte) (law Law, err error) {
	terms := s.market.Terms
	law = Law{Version: lawVersion, Auction: terms.ID, Epsilon: plan.Epsilon.String(), Groups: s.roster.GroupIDs(), Pairs: []Pair{}}
	var pairs []ddsm.Pair
	if plan.Pairs().Cmp(big.NewInt(ddsm.MaxLawPairs)) > 0 {
		pairs, err = forecast.Estimate(plan, bids, coins, estimateDraws, s.source)
		law.Draws = len(pairs)
	} else {
		pairs, err = plan.Law(bids, coins)
		amounts := map[uint64]string{}
		amount := func(ticks uint64) string {
			if amounts[ticks] == "" {
				amounts[ticks] = terms.Amount(ticks)
			}
			return amounts[ticks]
		}
		for _, p := range pairs {
			law.Pairs = append(law.Pairs, Pair{amount(p.Selling), amount(p.Group), p.Trades, p.Probability})
		}
	}
	if err != nil {
		return Law{}, err
	}
	law.Odds, err = forecast.Of(plan, bids, coins, pairs)
	return law, err
}

// searchedParticipants bounds the search for misreports.
const searchedParticipants = 40

// A Misreport sums up what participants could gain by misreporting, each alone
// and knowing all other prices. Shares are of the honest expected utility.
type Misreport struct {
	Searched int     `json:"participants_searched"`
	Overall  float64 `json:"overall_share"` // of them all together
	Best     float64 `json:"best_share"`
	// The participant with the best share, unless that is 0.
	ID     string `json:"id,omitempty"`
	Value  string `json:"value,omitempty"`
	Report string `json:"report,omitempty"`
}

// Misreport searches the market for misreports that pay at the given ε, on the
// groups of the last law.
func (s *Study) Misreport(ctx context.Context, epsilon ddsm.Nano) (Misreport, error) {
	terms, bids := s.market.Terms, s.roster.Bids(s.market.Prices)
	terms.Epsilon = epsilon
	plan, err := ddsm.NewPlan(terms.Rules, len(bids.Sellers), s.roster.Groups)
	if err != nil {
		return Misreport{}, err
	}
	gains, err := forecast.Misreports(ctx, plan, bids, searchedParticipants)
	best := gains.Best()
	m := Misreport{Searched: len(gains), Overall: gains.Overall(), Best: best.Share()}
	if m.Best > 0 {
		who := slices.Concat(s.roster.Sellers, s.roster.Buyers)[best.Who]
		m.ID, m.Value, m.Report = s.market.Participants[who].ID, terms.Amount(uint64(s.market.Prices[who])), terms.Amount(uint64(best.Report))
	}
	return m, err
}
