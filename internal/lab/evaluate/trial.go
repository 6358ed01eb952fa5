package evaluate

import (
	"encoding/binary"
	"math/rand/v2"
	"time"

	"auctioneer/ddsm"
	"auctioneer/internal/market/forecast"
)

// A trial is one random market.
type trial struct {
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
	roster, err := m.Roster(nil, binary.LittleEndian.AppendUint64(nil, seed))
	if err != nil {
		return nil, err
	}
	t := &trial{bids: roster.Bids(m.Prices), groups: roster.Groups, bestPair: map[winning]float64{}}
	t.efficient = forecast.NewValues(m.Terms.Rules, t.groups, t.bids).Efficient()
	binary.LittleEndian.PutUint64(t.seed[:], seed)
	return t, nil
}

func (t *trial) measure(s setting, draws int) (sample, error) {
	var result sample
	if s.trust {
		result.welfare = float64(trustWelfare(t.bids, t.groups))
	} else {
		start := time.Now()
		plan, err := ddsm.NewPlan(s.rules, s.sellers, t.groups)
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
	}
	key := winning{s.rules.Split, s.rules.Priority}
	if _, known := t.bestPair[key]; !known {
		t.bestPair[key] = forecast.NewValues(s.rules, t.groups, t.bids).BestPair()
	}
	result.ofBestPair, result.ofEfficient = forecast.Share(result.welfare, t.bestPair[key]), forecast.Share(result.welfare, t.efficient)
	return result, nil
}
