// Package study clears a market whose bids one person holds, as often as they
// like. Its coins can be seeded, so nothing here is private: a cluster never
// uses it.
package study

import (
	"context"
	cryptorand "crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"
	"time"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/market"
	"auctioneer/internal/market/forecast"
	"auctioneer/internal/market/private"
	"auctioneer/mpc"
)

const beaconBytes = 32

// A Study draws outcomes of one market. It is not safe for concurrent use.
type Study struct {
	market  *market.Market
	source  *rand.ChaCha8
	lots    *rand.ChaCha8 // apart from source, so that a seed gives the same winners under either disclosure
	beacon  []byte
	rosters market.Rosters

	efficient []float64 // by pool: the most welfare that its groups could have
	drawn     forecast.Sum
	drawnIn   []forecast.Sum // by pool
}

// Options fix what is otherwise random.
type Options struct {
	Seed   *uint64 // of the coins and beacons
	Beacon []byte  // for random grouping; without it, every draw is grouped anew
}

// New starts a study.
func New(m *market.Market, o Options) *Study {
	var key [32]byte
	if o.Seed != nil {
		binary.LittleEndian.PutUint64(key[:], *o.Seed)
	} else {
		_, _ = cryptorand.Read(key[:]) // never fails
	}
	return &Study{market: m, source: rand.NewChaCha8(key), lots: rand.NewChaCha8(sha256.Sum256(key[:])), beacon: o.Beacon}
}

func (s *Study) random(n int) []byte {
	b := make([]byte, n)
	_, _ = s.source.Read(b) // never fails
	return b
}

// next sets up one more draw, with the coins of the plans.
func (s *Study) next() (pools []Pool, err error) {
	beacon, regroup := s.beacon, len(s.beacon) == 0 && s.market.Terms.Grouping == market.Random
	if regroup {
		beacon = s.random(beaconBytes)
	}
	if regroup || s.rosters == nil {
		if s.rosters, err = s.market.Rosters(nil, beacon); err != nil {
			return nil, err
		}
		s.efficient = nil
		for _, r := range s.rosters {
			s.efficient = append(s.efficient, forecast.NewValues(r.Terms().Rules, r.Groups, r.Bids(s.market.Prices)).Efficient())
		}
	}
	for _, r := range s.rosters {
		pools = append(pools, Pool{r.Plan, r.Bids(s.market.Prices), s.random(r.Plan.CoinBytes())})
	}
	return pools, nil
}

func (s *Study) private() bool { return s.market.Terms.Disclosure == market.Private }

// Draw clears the market in the clear, with new coins.
func (s *Study) Draw() (market.Outcome, error) {
	pools, err := s.next()
	if err != nil {
		return market.Outcome{}, err
	}
	results := make([]market.Result, len(pools))
	for i, pool := range pools {
		won, err := pool.Plan.Run(pool.Bids, pool.Coins)
		if err != nil {
			return market.Outcome{}, err
		}
		if results[i] = s.rosters[i].Result(won); s.private() {
			results[i].Trades = private.LayoutOf(pool.Plan).Pair(won, s.drawLots(pool.Plan))
		}
	}
	return s.record(pools, results), nil
}

// DrawSecure is [Study.Draw] on shares, between parties in this process that
// run the terms' engine. The same seed gives the same outcome as in the clear.
func (s *Study) DrawSecure(ctx context.Context, parties int, watch func(secure.Progress)) (market.Outcome, error) {
	start, draw := time.Now(), s.drawPublic
	pools, err := s.next()
	if err != nil {
		return market.Outcome{}, err
	}
	if s.private() {
		draw = s.drawPrivate
	}
	results, cost, err := draw(ctx, parties, pools, watch)
	if err != nil {
		return market.Outcome{}, err
	}
	outcome := s.record(pools, results)
	outcome.Cost = market.NewCost(time.Since(start), cost)
	return outcome, nil
}

func (s *Study) drawPublic(ctx context.Context, parties int, pools []Pool, watch func(secure.Progress)) (results []market.Result, _ mpc.Cost, _ error) {
	outcomes, cost, err := LocalPools(ctx, s.market.Terms.Engine, parties, pools, watch)
	for i, won := range outcomes {
		results = append(results, s.rosters[i].Result(won))
	}
	return results, cost, err
}

// record counts a draw in the odds, and puts it in the users' ids and money.
func (s *Study) record(pools []Pool, results []market.Result) market.Outcome {
	if s.drawnIn == nil {
		s.drawnIn = make([]forecast.Sum, len(pools))
	}
	trades, welfare, efficient := 0, 0.0, 0.0
	for i, result := range results {
		gained := float64(winners(pools[i].Plan, result).Surplus(pools[i].Bids))
		s.drawnIn[i].Add(1, len(result.Trades), gained, s.efficient[i])
		trades, welfare, efficient = trades+len(result.Trades), welfare+gained, efficient+s.efficient[i]
	}
	s.drawn.Add(1, trades, welfare, efficient)
	outcome := s.rosters.Outcome(results)
	if s.private() { // the buyers' order is that of their secret ranks
		return outcome.WithTrades(s.market.Participants, outcome.AllTrades())
	}
	return outcome
}

func winners(plan *ddsm.Plan, result market.Result) ddsm.Outcome {
	won := plan.NoTrade()
	won.Prices = result.Prices
	for _, trade := range result.Trades {
		won.Sellers[trade.Seller] = true
		for _, buyer := range trade.Buyers {
			won.Buyers[buyer] = true
		}
	}
	return won
}

// Odds are those of the draws so far, in all pools together.
func (s *Study) Odds() forecast.Odds { return s.drawn.Odds() }

// PoolOdds are the odds in one pool.
type PoolOdds struct {
	Pool string `json:"pool"`
	forecast.Odds
}

// OddsByPool is [Study.Odds] for each pool.
func (s *Study) OddsByPool() (odds []PoolOdds) {
	for i := range s.drawnIn {
		odds = append(odds, PoolOdds{s.rosters[i].Pool, s.drawnIn[i].Odds()})
	}
	return odds
}
