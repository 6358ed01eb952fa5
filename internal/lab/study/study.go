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
)

const beaconBytes = 32

// A Study draws outcomes of one market. It is not safe for concurrent use.
type Study struct {
	market *market.Market
	source *rand.ChaCha8
	lots   *rand.ChaCha8 // apart from source, so that a seed gives the same winners under either disclosure
	beacon []byte
	roster *market.Roster

	efficient float64 // the most welfare that the roster's groups could have
	drawn     forecast.Sum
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

// next sets up one more draw.
func (s *Study) next() (bids ddsm.Bids, coins []byte, err error) {
	beacon, regroup := s.beacon, len(s.beacon) == 0 && s.market.Terms.Grouping == market.Random
	if regroup {
		beacon = s.random(beaconBytes)
	}
	if regroup || s.roster == nil {
		if s.roster, err = s.market.Roster(nil, beacon); err != nil {
			return ddsm.Bids{}, nil, err
		}
		s.efficient = forecast.NewValues(s.market.Terms.Rules, s.roster.Groups, s.roster.Bids(s.market.Prices)).Efficient()
	}
	return s.roster.Bids(s.market.Prices), s.random(s.roster.Plan.CoinBytes()), nil
}

// Draw clears the market in the clear, with new coins.
func (s *Study) Draw() (market.Outcome, error) {
	bids, coins, err := s.next()
	if err != nil {
		return market.Outcome{}, err
	}
	result, err := s.roster.Plan.Run(bids, coins)
	if err != nil {
		return market.Outcome{}, err
	}
	if s.market.Terms.Disclosure == market.Private {
		return s.recordPrivate(bids, result.Prices, private.LayoutOf(s.roster.Plan).Pair(result, s.drawLots())), nil
	}
	return s.record(bids, result), nil
}

// DrawSecure is [Study.Draw] on shares, between parties in this process that
// run the terms' engine. The same seed gives the same outcome as in the clear.
func (s *Study) DrawSecure(ctx context.Context, parties int, watch func(secure.Progress)) (market.Outcome, error) {
	start := time.Now()
	bids, coins, err := s.next()
	if err != nil {
		return market.Outcome{}, err
	}
	if s.market.Terms.Disclosure == market.Private {
		outcome, cost, err := s.drawPrivate(ctx, parties, bids, coins, watch)
		outcome.Cost = market.NewCost(time.Since(start), cost)
		return outcome, err
	}
	result, cost, err := Local(ctx, s.market.Terms.Engine, parties, s.roster.Plan, bids, coins, watch)
	if err != nil {
		return market.Outcome{}, err
	}
	outcome := s.record(bids, result)
	outcome.Cost = market.NewCost(time.Since(start), cost)
	return outcome, nil
}

// record counts a draw in the odds, and puts it in the users' ids and money.
func (s *Study) record(bids ddsm.Bids, result ddsm.Outcome) market.Outcome {
	outcome := s.roster.Outcome(result)
	s.drawn.Add(1, len(outcome.Trades), float64(result.Surplus(bids)), s.efficient)
	return outcome
}

// Odds are those of the draws so far.
func (s *Study) Odds() forecast.Odds { return s.drawn.Odds() }
