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
	options Options

	beacon    []byte // of the last draw
	lineups   market.Lineups
	efficient []float64 // by pool: the most welfare that its groups could have, or under per-site its best price
	yardstick siteYardstick
	drawn     forecast.Sums
}

// Options fix what is otherwise random.
type Options struct {
	Seed   *uint64 // of the coins and beacons
	Beacon []byte  // for random groups and the order of sites; without it, every draw has a new one
	NoOdds bool    // spares the work of [Study.Odds], which are then empty
}

// New starts a study.
func New(m *market.Market, o Options) *Study {
	var key [32]byte
	if o.Seed != nil {
		binary.LittleEndian.PutUint64(key[:], *o.Seed)
	} else {
		_, _ = cryptorand.Read(key[:]) // never fails
	}
	lots := rand.NewChaCha8(sha256.Sum256(key[:]))
	return &Study{market: m, source: rand.NewChaCha8(key), lots: lots, options: o, beacon: o.Beacon}
}

func (s *Study) random(n int) []byte {
	b := make([]byte, n)
	_, _ = s.source.Read(b) // never fails
	return b
}

// next sets up one more draw, with the coins of the plans.
func (s *Study) next() (pools []Pool, err error) {
	regroup := len(s.options.Beacon) == 0 && s.market.Terms.NeedsBeacon()
	if regroup {
		s.beacon = s.random(beaconBytes)
	}
	if regroup || s.lineups == nil {
		s.lineups, err = s.market.Lineups(nil, s.beacon)
		if err != nil {
			return nil, err
		}
		s.efficient = nil
	}
	for _, r := range s.lineups {
		pools = append(pools, Pool{r.Plan, r.Bids(s.market.Prices), s.random(r.Plan.CoinBytes())})
	}
	return pools, nil
}

func (s *Study) bids(lineups market.Lineups) []ddsm.Bids {
	bids := make([]ddsm.Bids, len(lineups))
	for i, r := range lineups {
		bids[i] = r.Bids(s.market.Prices)
	}
	return bids
}

// measure works out the yardsticks of the last draw, unless they are known.
func (s *Study) measure() error {
	switch {
	case s.efficient != nil:
	case s.market.Terms.PerSite():
		err := s.yardstick.add(s)
		s.efficient = s.yardstick.means
		return err
	default:
		for _, r := range s.lineups {
			values := forecast.NewValues(r.Terms().Rules, r.Groups, r.Bids(s.market.Prices))
			s.efficient = append(s.efficient, values.Efficient())
		}
	}
	return nil
}

func (s *Study) private() bool { return s.market.Terms.Disclosure == market.Private }

// Draw clears the market in the clear, with new coins.
func (s *Study) Draw() (market.Outcome, error) {
	pools, err := s.next()
	if err != nil {
		return market.Outcome{}, err
	}
	coins := make([][]byte, len(pools))
	for i, pool := range pools {
		coins[i] = pool.Coins
	}
	outcomes, err := s.lineups.Auction().Run(s.bids(s.lineups), coins)
	if err != nil {
		return market.Outcome{}, err
	}
	results := make([]market.Result, len(pools))
	for i, won := range outcomes {
		results[i] = s.lineups[i].Result(won)
		if s.private() && !s.market.Terms.PerSite() { // groups have no channel of their own, so lots pair them
			results[i].Trades = private.LayoutOf(pools[i].Plan).Pair(won, s.drawLots(pools[i].Plan))
		}
	}
	return s.record(results)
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
	took := time.Since(start)
	outcome, err := s.record(results)
	outcome.Cost = market.NewCost(took, cost)
	return outcome, err
}

func (s *Study) drawPublic(ctx context.Context, parties int, pools []Pool, watch func(secure.Progress)) (results []market.Result, _ mpc.Cost, _ error) {
	outcomes, cost, err := LocalPools(ctx, s.market.Terms.Engine, parties, pools, watch)
	for i, won := range outcomes {
		results = append(results, s.lineups[i].Result(won))
	}
	return results, cost, err
}

// record counts a draw in the odds, and puts it in the users' ids and money.
func (s *Study) record(results []market.Result) (market.Outcome, error) {
	if !s.options.NoOdds {
		if err := s.measure(); err != nil {
			return market.Outcome{}, err
		}
		outcomes := make([]ddsm.Outcome, len(results))
		for i, result := range results {
			outcomes[i] = winners(s.lineups[i].Plan, result)
		}
		s.drawn.Add(outcomes, s.bids(s.lineups), s.efficient)
	}
	outcome := s.lineups.Outcome(results)
	if s.private() { // the buyers' order is that of their secret ranks
		return outcome.WithTrades(s.market.Participants, outcome.AllTrades()), nil
	}
	return outcome, nil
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
func (s *Study) Odds() forecast.Odds { return s.drawn.All.Odds() }

// PoolOdds are the odds in one pool.
type PoolOdds struct {
	Pool string `json:"pool"`
	forecast.Odds
}

// OddsByPool is [Study.Odds] for each pool.
func (s *Study) OddsByPool() []PoolOdds { return byPool(s.drawn, s.lineups) }

func byPool(sums forecast.Sums, lineups market.Lineups) (odds []PoolOdds) {
	for i := range sums.Pools {
		odds = append(odds, PoolOdds{lineups[i].Pool, sums.Pools[i].Odds()})
	}
	return odds
}
