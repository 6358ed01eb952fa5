package simulation

import (
	"crypto/subtle"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
)

// A draw is the mechanism in the clear, on the true prices and coins of one roster.
type draw struct {
	digest  protocol.Digest
	rosters market.Rosters
	pools   []poolDraw
	private *protocol.PrivatePart // as certified; nil under public terms
}

// A poolDraw is one pool's part of a draw.
type poolDraw struct {
	*market.Roster
	coinShares [][]byte
	coins      []byte
	won        ddsm.Outcome
}

func (w *world) drawInTheClear(envelopes bidtable.Set, beacon []byte) (d draw, err error) {
	prices, standing := make([]uint32, len(envelopes)), make([]bool, len(envelopes))
	for i, b := range w.bidders {
		own, err := w.truePrices(i, envelopes[b.slot()])
		if err != nil {
			return d, fmt.Errorf("the roster's envelope of %s: %w", b.name, err)
		}
		for entry, price := range own {
			prices[b.entries[entry]], standing[b.entries[entry]] = price, price > 0
		}
	}
	d.digest = envelopes.Digest()
	if d.rosters, err = w.listing.Rosters(standing, beacon); err != nil {
		return d, err
	}
	for _, roster := range d.rosters {
		pool := poolDraw{Roster: roster, coins: make([]byte, secure.CoinBytes(roster.Plan, w.listing.Terms.Disclosure == market.Private))}
		for _, public := range w.announcement.ShareKeys {
			share := w.shareKeys[public].Coins(protocol.InPool(d.digest, roster.Pool), len(pool.coins))
			pool.coinShares = append(pool.coinShares, share)
			subtle.XORBytes(pool.coins, pool.coins, share)
		}
		if pool.won, err = roster.Plan.Run(roster.Bids(prices), pool.coins); err != nil {
			return d, err
		}
		d.pools = append(d.pools, pool)
	}
	return d, nil
}

// outcome has every trade, under private terms too.
func (d draw) outcome() market.Outcome {
	var results []market.Result
	for _, pool := range d.pools {
		result := pool.Result(pool.won)
		if layout := private.LayoutOf(pool.Plan); d.private != nil && !layout.Empty() {
			result.Trades = layout.Pair(pool.won, pool.coins[pool.Plan.CoinBytes():])
		}
		results = append(results, result)
	}
	return d.rosters.Outcome(results)
}

// truePrices are what an honest bidder typed, or what a hostile one's bytes stand
// for. They are by entry, with 0 for one that stays out.
func (w *world) truePrices(i int, e *bidtable.Envelope) ([]uint32, error) {
	if e == nil {
		return nil, nil
	}
	if _, sent := w.sent[e.Rank()]; !sent {
		return nil, errors.New("it was never sent")
	}
	if w.bidders[i].hostile {
		return w.unseal(w.bidders[i], e.Envelope), nil
	}
	if late := w.lateBids[i]; late != nil && e.Sequence == math.MaxUint64 {
		return late, nil
	}
	for _, intent := range w.intents[i] {
		if e.Sequence > intent.last {
			continue
		}
		if intent.fate == remote.CannotCount {
			return nil, errors.New("its bidder was told that it cannot count")
		}
		return intent.prices, nil
	}
	return nil, errors.New("its bidder never made it")
}

func (w *world) unseal(b bidder, e protocol.Envelope) []uint32 {
	prices, sealed := make([]uint32, len(b.entries)), slices.Clone(e.Sealed())
	for k, public := range w.announcement.ShareKeys {
		for i, pad := range e.Shares(w.shareKeys[public], k) {
			sealed[i].Masked ^= pad
		}
	}
	for _, p := range sealed {
		most := w.listing.Terms.MaxPrice(w.listing.Participants[b.entries[p.Entry]].Role)
		prices[p.Entry] = min(max(p.Masked&(1<<bits.Len32(most)-1), 1), most)
	}
	return prices
}
