// Package study clears a market whose bids one person holds, as often as they
// like. Its coins can be seeded, so nothing here is private: a cluster never
// uses it.
package study

import (
	"context"
	cryptorand "crypto/rand"
	"encoding/binary"
	"math/rand/v2"
	"time"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/market"
)

const beaconBytes = 32

// A Study draws outcomes of one market. It is not safe for concurrent use.
type Study struct {
	market *market.Market
	source *rand.ChaCha8
	beacon []byte
	roster *market.Roster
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
	return &Study{market: m, source: rand.NewChaCha8(key), beacon: o.Beacon}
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
	return s.roster.Outcome(result), nil
}

// DrawSecure is [Study.Draw] on shares, between parties in this process that
// run the terms' engine. The same seed gives the same outcome as in the clear.
func (s *Study) DrawSecure(ctx context.Context, parties int, watch func(secure.Progress)) (market.Outcome, error) {
	start := time.Now()
	bids, coins, err := s.next()
	if err != nil {
		return market.Outcome{}, err
	}
	result, cost, err := Local(ctx, s.market.Terms.Engine, parties, s.roster.Plan, bids, coins, watch)
	if err != nil {
		return market.Outcome{}, err
	}
	outcome := s.roster.Outcome(result)
	outcome.Cost = market.NewCost(time.Since(start), cost)
	return outcome, nil
}

// A Law is the probability of every price pair.
type Law struct {
	Version int        `json:"version"`
	Auction string     `json:"auction"`
	Groups  [][]string `json:"groups"`
	Pairs   []Pair     `json:"pairs"` // empty if a side is
}

// A Pair is one point of a [Law].
type Pair struct {
	SellingPrice string  `json:"selling_price"`
	GroupPrice   string  `json:"group_price"`
	Trades       int     `json:"trades"`
	Probability  float64 `json:"probability"`
}

const lawVersion = 1

// Law is the law of the next draw's prices, given its groups and, under the
// welfare utility, its lots.
func (s *Study) Law() (Law, error) {
	bids, coins, err := s.next()
	if err != nil {
		return Law{}, err
	}
	pairs, err := s.roster.Plan.Law(bids, coins)
	if err != nil {
		return Law{}, err
	}
	terms := s.market.Terms
	amounts := make([]string, s.roster.Plan.TopGroup+1)
	for ticks := range amounts {
		amounts[ticks] = terms.Amount(uint64(ticks))
	}
	law := Law{Version: lawVersion, Auction: terms.ID, Groups: s.roster.GroupIDs(), Pairs: make([]Pair, len(pairs))}
	for i, p := range pairs {
		law.Pairs[i] = Pair{amounts[p.Selling], amounts[p.Group], p.Trades, p.Probability}
	}
	return law, nil
}
