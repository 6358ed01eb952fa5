package study

import (
	"context"
	"errors"
	"math/big"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/internal/market/forecast"
)

const (
	lawVersion = 1
	// estimateDraws give a probability within about 0.01.
	estimateDraws = 10_000
	// Pools share those draws, and the limit on listed pairs, down to these.
	fewestDraws, fewestPairs = 100, 2000
)

// A Law is the probability of every price pair, and what follows from it. With several
// pools it has the odds of all together and of each, and no groups or pairs.
type Law struct {
	Version int    `json:"version"`
	Auction string `json:"auction"`
	Epsilon string `json:"epsilon"`
	forecast.Odds
	// Draws, unless 0, says that the odds are estimated from this many draws. Either there
	// are too many pairs to list, or several pools are assigned together.
	Draws  int        `json:"estimated_from_draws,omitempty"`
	Groups [][]string `json:"groups"`
	Pairs  []Pair     `json:"pairs"` // empty if a side is, or if there are too many
	Pools  []PoolOdds `json:"pools,omitempty"`
}

// A Pair is one point of a [Law].
type Pair struct {
	SellingPrice string  `json:"selling_price,omitempty"`
	GroupPrice   string  `json:"group_price,omitempty"`
	SitePrice    string  `json:"site_price,omitempty"` // under per-site, in place of those two
	Trades       int     `json:"trades"`
	Probability  float64 `json:"probability"`
}

// Laws hands over the law of the next draw's prices at each ε in turn, given its groups or
// its order of sites and, under the welfare utility, its lots.
func (s *Study) Laws(epsilons []ddsm.Nano, each func(Law) error) error {
	pools, err := s.next()
	if err != nil {
		return err
	}
	for _, epsilon := range epsilons {
		law, err := s.law(epsilon, pools)
		if err == nil {
			err = each(law)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// lineupsAt are those of the last draw, at another ε.
func (s *Study) lineupsAt(epsilon ddsm.Nano) (market.Lineups, error) {
	if epsilon == s.market.Terms.Epsilon {
		return s.lineups, nil
	}
	listing := s.market.Listing
	listing.Terms.Epsilon = epsilon
	return listing.Lineups(nil, s.beacon)
}

func (s *Study) law(epsilon ddsm.Nano, drawn []Pool) (Law, error) {
	lineups, err := s.lineupsAt(epsilon)
	if err != nil {
		return Law{}, err
	}
	law := Law{Version: lawVersion, Auction: s.market.Terms.ID, Epsilon: epsilon.String()}
	law.Groups, law.Pairs = [][]string{}, []Pair{}
	if s.market.Terms.PerSite() {
		return s.siteLaw(law, lineups)
	}
	pools := slices.Clone(drawn)
	for i, r := range lineups {
		pools[i].Plan = r.Plan
		// A law reads only the lots, which come first whatever ε is.
		pools[i].Coins = slices.Concat(pools[i].Coins, make([]byte, r.Plan.CoinBytes()))
	}
	return s.groupLaw(law, pools)
}

// groupLaw fills in the law of pools that know nothing of each other.
func (s *Study) groupLaw(law Law, pools []Pool) (Law, error) {
	if err := s.measure(); err != nil {
		return Law{}, err
	}
	odds := make([]forecast.Odds, len(pools))
	for i, pool := range pools {
		pairs, estimated, err := s.pairs(pool, len(pools))
		if err == nil {
			odds[i], err = forecast.Of(pool.Plan, pool.Bids, pool.Coins, pairs)
		}
		if err != nil {
			return Law{}, err
		}
		if estimated {
			law.Draws = len(pairs)
		} else if len(pools) == 1 {
			law.Pairs = s.inMoney(pairs)
		}
		if s.lineups.Named() {
			law.Pools = append(law.Pools, PoolOdds{s.lineups[i].Pool, odds[i]})
		}
	}
	if law.Odds = odds[0]; len(pools) == 1 {
		law.Groups = s.lineups[0].GroupIDs()
	} else {
		law.Odds = forecast.Together(odds, s.efficient)
	}
	return law, nil
}

// pairs is the law of one of so many pools.
func (s *Study) pairs(pool Pool, of int) (pairs []ddsm.Pair, estimated bool, err error) {
	if pool.Plan.Pairs().Cmp(big.NewInt(int64(max(ddsm.MaxLawPairs/of, fewestPairs)))) > 0 {
		pairs, err = forecast.Estimate(pool.Plan, pool.Bids, pool.Coins, max(estimateDraws/of, fewestDraws), s.source)
		return pairs, true, err
	}
	pairs, err = pool.Plan.Law(pool.Bids, pool.Coins)
	return pairs, false, err
}

func (s *Study) inMoney(pairs []ddsm.Pair) []Pair {
	amounts, written := map[uint64]string{}, make([]Pair, len(pairs))
	amount := func(ticks uint64) string {
		if amounts[ticks] == "" {
			amounts[ticks] = s.market.Terms.Amount(ticks)
		}
		return amounts[ticks]
	}
	for i, p := range pairs {
		written[i] = Pair{Trades: p.Trades, Probability: p.Probability}
		if s.market.Terms.PerSite() {
			written[i].SitePrice = amount(p.Group)
		} else {
			written[i].SellingPrice, written[i].GroupPrice = amount(p.Selling), amount(p.Group)
		}
	}
	return written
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
	if len(s.lineups) > 1 {
		return Misreport{}, errors.New("misreports are searched in one pool at a time: name it with --pool")
	}
	lineups, err := s.lineupsAt(epsilon)
	if err != nil {
		return Misreport{}, err
	}
	lineup, terms := lineups[0], s.market.Terms
	gains, err := forecast.Misreports(ctx, lineup.Plan, lineup.Bids(s.market.Prices), searchedParticipants)
	best := gains.Best()
	m := Misreport{Searched: len(gains), Overall: gains.Overall(), Best: best.Share()}
	if m.Best > 0 {
		who := lineup.Entries()[best.Who]
		m.ID, m.Value, m.Report = s.market.Participants[who].ID, terms.Amount(uint64(s.market.Prices[who])), terms.Amount(uint64(best.Report))
	}
	return m, err
}
