package ddsm

import (
	"errors"
	"math/big"
	"slices"
	"sort"
)

// perSite draws one price in each pool, for one channel at one site. Who shares a
// channel is settled afterwards, among those who can pay.
type perSite struct {
	priceList
	oneDraw
}

// siteScoreWidth is the width of the range within which one changed price moves all scores.
const siteScoreWidth = 3

// A SiteScore is the public part of one pool's score under PerSite:
//
//	N(p)     = the number of counted bids ≥ p
//	S(x)     = min(Used, the number of quotes ≤ x)
//	score(p) = 2·min(N, Target) − max(0, N − Target) + 2·S(Most·p) + S(Fewest·p)
//
// The four numbers come from the assignment in which every entry is eligible and
// every channel is free.
type SiteScore struct {
	Counted      []int // the buyers whose sites some block of the pool would suit, rising
	Target       int   // the demand to aim for
	Used         int   // how many of the pool's channels that assignment uses
	Most, Fewest int   // the most and the fewest sites on one of those
}

// newSiteScore takes the number of sites on each channel, when all are eligible and free.
func newSiteScore(counted, loads []int) *SiteScore {
	used := slices.DeleteFunc(slices.Clone(loads), func(load int) bool { return load == 0 })
	if len(used) == 0 {
		used = []int{1}
	}
	served := 0
	for _, load := range used {
		served += load
	}
	fourFifths := (4*len(counted) + 4) / 5
	return &SiteScore{
		Counted: counted,
		Target:  min(served, fourFifths),
		Used:    len(used),
		Most:    slices.Max(used),
		Fewest:  slices.Min(used),
	}
}

// Range bounds the score, whatever the bids.
func (s *SiteScore) Range() (lowest, highest int) {
	return min(0, s.ofDemand(len(s.Counted))), s.ofDemand(s.Target) + 3*s.Used
}

func (s *SiteScore) ofDemand(n int) int { return 2*min(n, s.Target) - max(0, n-s.Target) }

// scores is the score of every listed price.
func (perSite) scores(m *market) []int {
	score := m.Score
	bids := make([]uint32, len(score.Counted))
	for i, buyer := range score.Counted {
		bids[i] = m.bids.Buyers[buyer]
	}
	slices.Sort(bids)
	quotes := slices.Sorted(slices.Values(m.bids.Sellers))
	supply := func(load int, price uint64) int {
		return min(score.Used, countUpTo(quotes, uint64(load)*min(price, uint64(m.MaxQuote))))
	}

	scores := make([]int, len(m.List))
	for i, price := range m.List {
		demand := len(bids) - countUpTo(bids, price-1)
		scores[i] = score.ofDemand(demand) + 2*supply(score.Most, price) + supply(score.Fewest, price)
	}
	return scores
}

func countUpTo(sorted []uint32, most uint64) int {
	return sort.Search(len(sorted), func(i int) bool { return uint64(sorted[i]) > most })
}

func (perSite) check(r Rules) error {
	unused := func(key string) error {
		return &RuleError{key, `has no effect with mechanism = "per-site": remove this line`}
	}
	switch {
	case r.Utility != Trades:
		return unused("utility")
	case r.Calibration != Paper:
		return unused("calibration")
	case r.Split != All:
		return unused("split")
	case r.Selector != Levels:
		return unused("selector")
	case r.Priority != ByLot:
		return unused("priority")
	}
	return r.checkList()
}

func (s perSite) layOut(p *Plan) error {
	p.TopGroup = uint64(p.MaxBid)
	p.TopSelling = p.TopGroup
	p.listPrices()
	lowest, highest := p.Score.Range()
	p.Draws = []Draw{p.newListDraw(s.rate(p), highest-lowest)}
	return nil
}

func (perSite) rate(p *Plan) *big.Rat { return big.NewRat(int64(p.Epsilon), siteScoreWidth*int64(One)) }

func (s perSite) draw(m *market, by sampler) Prices { return m.pickListed(by, s.scores(m)) }

func (s perSite) law(m *market) []float64 { return softmax(s.scores(m), s.rate(m.Plan)) }

func (perSite) mostEntries() int { return MaxEntries }

func (perSite) mostTrades(p *Plan) int {
	if p.Score == nil {
		return 0
	}
	return min(p.Sellers, len(p.Score.Counted))
}

// read has nothing to prepare: the score and the assignment take the bids as they are.
func (perSite) read(*market) {}

// tradesAt does not say: it would take an assignment, and the prices of the other pools.
func (perSite) tradesAt(*market, Prices) int { return -1 }

var errNotAlone = errors.New(`under mechanism = "per-site" all pools are assigned together: use Auction.Run`)

func (perSite) winners(m *market, at Prices) (Outcome, error) {
	if len(m.sites.Pools) > 1 {
		return m.NoTrade(), errNotAlone
	}
	return m.sites.winners([]Bids{m.bids}, []Prices{at})[0], nil
}

func (perSite) pairUp(p *Plan, outcome Outcome) []Trade {
	holders := map[int][]int{}
	for buyer, won := range outcome.Buyers {
		if won {
			channel := outcome.Channels[buyer]
			holders[channel] = append(holders[channel], buyer)
		}
	}
	var trades []Trade
	for seller, won := range outcome.Sellers {
		if won {
			trades = append(trades, Trade{Seller: seller, Group: -1, Buyers: holders[p.Channels[seller]]})
		}
	}
	return trades
}
