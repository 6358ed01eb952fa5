package evaluate

import (
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"time"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/internal/market/forecast"
)

// A trial is one random market.
type trial struct {
	listing   market.Listing
	beacon    []byte
	bids      ddsm.Bids
	groups    [][]int
	seed      [32]byte // of the coins
	efficient float64
	bestPair  map[winning]float64
}

// winning is the rules that decide who wins at given prices.
type winning struct {
	split    ddsm.Split
	priority ddsm.Priority
}

func newTrial(s shape, seed uint64) (*trial, error) {
	m, err := s.generate(seed)
	if err != nil {
		return nil, err
	}
	beacon := binary.LittleEndian.AppendUint64(nil, seed)
	lineup, err := m.Lineup(nil, beacon)
	if err != nil {
		return nil, err
	}
	t := &trial{
		listing: m.Listing, beacon: beacon, bids: lineup.Bids(m.Prices), groups: lineup.Groups,
		bestPair: map[winning]float64{},
	}
	t.efficient = forecast.NewValues(m.Terms.Rules, t.groups, t.bids).Efficient()
	binary.LittleEndian.PutUint64(t.seed[:], seed)
	return t, nil
}

func (t *trial) measure(s setting, draws int) (result sample, err error) {
	switch {
	case s.trust:
		result.welfare = float64(trustWelfare(t.bids, t.groups))
	case s.rules.Mechanism == ddsm.PerSite:
		return t.measureSites(s, draws)
	default:
		result, err = t.clear(draws, func() (*ddsm.Plan, error) { return ddsm.NewPlan(s.rules, s.sellers, t.groups) })
	}
	key := winning{s.rules.Split, s.rules.Priority}
	if _, known := t.bestPair[key]; !known {
		t.bestPair[key] = forecast.NewValues(s.rules, t.groups, t.bids).BestPair()
	}
	return t.withShares(result, t.bestPair[key]), err
}

// measureSites numbers the channels in id order. Its best pair is the best listed price. Its
// efficient allocation is still that of the groups, to which it is not bound, so it may beat that.
func (t *trial) measureSites(s setting, draws int) (sample, error) {
	listing := t.listing
	listing.Terms.Rules = s.rules
	listing.Participants = slices.Clone(listing.Participants)
	channel := 0
	for i, p := range listing.Participants {
		if p.Role == market.Seller {
			channel++
			listing.Participants[i].Channel = channel
		}
	}
	lineups, err := listing.Lineups(nil, t.beacon)
	if err != nil {
		return sample{}, err
	}
	best, err := forecast.BestPrices(lineups.Auction(), []ddsm.Bids{t.bids})
	if err != nil {
		return sample{}, err
	}
	result, err := t.clear(draws, func() (*ddsm.Plan, error) { return lineups[0].Plan, nil })
	return t.withShares(result, best[0]), err
}

// clear measures the mean welfare of so many draws, and the time of the plan with the first.
func (t *trial) clear(draws int, newPlan func() (*ddsm.Plan, error)) (result sample, _ error) {
	start := time.Now()
	plan, err := newPlan()
	if err != nil {
		return sample{}, err
	}
	coins, source := make([]byte, plan.CoinBytes()), rand.NewChaCha8(t.seed)
	for draw := range draws {
		_, _ = source.Read(coins) // never fails
		outcome, err := plan.Run(t.bids, coins)
		if err != nil {
			return sample{}, err
		}
		if draw == 0 {
			result.milliseconds = 1000 * time.Since(start).Seconds()
		}
		result.welfare += float64(outcome.Surplus(t.bids)) / float64(draws)
	}
	return result, nil
}

func (t *trial) withShares(result sample, bestPair float64) sample {
	result.ofBestPair = forecast.Share(result.welfare, bestPair)
	result.ofEfficient = forecast.Share(result.welfare, t.efficient)
	return result
}
