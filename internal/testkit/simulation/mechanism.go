package simulation

import (
	"crypto/subtle"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/market"
)

// A draw is the mechanism in the clear, on the true prices and coins of one roster.
type draw struct {
	digest     protocol.Digest
	roster     *market.Roster
	coinShares [][]byte
	coins      []byte
	result     ddsm.Outcome
	private    *protocol.PrivatePart // as certified; nil under public terms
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
	if d.roster, err = w.listing.Roster(standing, beacon); err != nil {
		return d, err
	}
	d.coins = make([]byte, d.roster.Plan.CoinBytes())
	if w.listing.Terms.Disclosure == market.Private {
		d.coins = make([]byte, secure.PrivateCoinBytes(d.roster.Plan))
	}
	for _, public := range w.announcement.ShareKeys {
		share := w.shareKeys[public].Coins(d.digest, len(d.coins))
		d.coinShares = append(d.coinShares, share)
		subtle.XORBytes(d.coins, d.coins, share)
	}
	d.result, err = d.roster.Plan.Run(d.roster.Bids(prices), d.coins)
	return d, err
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
