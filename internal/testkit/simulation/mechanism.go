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
	listing *market.Listing // in which each key has the rows of its bid
	named   []*offer        // by those bids, in the order of their numbers
	lineups market.Lineups
	pools   []poolDraw
	private *protocol.PrivatePart // as certified; nil under public terms
}

// A poolDraw is one pool's part of a draw.
type poolDraw struct {
	*market.Lineup
	coinShares [][]byte
	coins      []byte
	won        ddsm.Outcome
}

func (w *world) drawInTheClear(envelopes bidtable.Set, beacon []byte) (draw, error) {
	d := draw{digest: envelopes.Digest()}
	var rows []market.Participant
	priceOf := map[string]uint32{}
	for i, b := range w.bidders {
		e := b.envelopeIn(envelopes)
		bid, err := w.trueBid(i, e)
		if err != nil {
			return d, fmt.Errorf("the roster's envelope of %s: %w", b.name, err)
		}
		if len(bid.prices) == 0 {
			rows = append(rows, b.rows...)
			continue
		}
		rows = append(rows, bid.rows...)
		for entry, price := range bid.prices {
			priceOf[bid.rows[entry].ID] = price
		}
		if named := w.offerOf(e.Admission); named != nil {
			d.named = append(d.named, named)
		}
	}
	slices.SortFunc(d.named, func(a, b *offer) int { return a.Number - b.Number })
	d.listing = w.listingOf(rows, d.named)

	prices, standing := make([]uint32, len(rows)), make([]bool, len(rows))
	for i, row := range d.listing.Participants {
		prices[i], standing[i] = priceOf[row.ID], priceOf[row.ID] > 0
	}
	var err error
	d.lineups, err = d.listing.Lineups(standing, beacon)
	if err != nil {
		return d, err
	}
	d.pools, err = w.runPools(d, prices)
	return d, err
}

// listingOf has the rows, with those conflicts of the list and the admissions that are among them.
func (w *world) listingOf(rows []market.Participant, named []*offer) *market.Listing {
	l := &market.Listing{Terms: w.listing.Terms, Participants: slices.SortedFunc(slices.Values(rows), byID)}
	entryOf := func(site string) int {
		return slices.IndexFunc(l.Participants, func(row market.Participant) bool { return row.SiteID() == site })
	}
	add := func(site, rival string, separation int) {
		a, b := entryOf(site), entryOf(rival)
		if a >= 0 && b >= 0 && (l.Terms.PerSite() || l.Participants[a].Pool == l.Participants[b].Pool) {
			l.Conflicts = append(l.Conflicts, market.NewConflict(uint32(a), uint32(b), separation))
		}
	}
	for _, c := range w.listing.Conflicts {
		add(w.listing.Participants[c.A].SiteID(), w.listing.Participants[c.B].SiteID(), c.Gap())
	}
	for _, a := range named {
		for _, c := range a.Conflicts {
			add(c.Site, c.Rival, c.Separation)
		}
	}
	l.Conflicts = market.Widest(l.Conflicts)
	return l
}

func (w *world) runPools(d draw, prices []uint32) (pools []poolDraw, _ error) {
	var bids []ddsm.Bids
	var coins [][]byte
	for _, lineup := range d.lineups {
		size := secure.CoinBytes(lineup.Plan, w.listing.Terms.Disclosure == market.Private)
		pool := poolDraw{Lineup: lineup, coins: make([]byte, size)}
		for _, public := range w.announcement.ShareKeys {
			share := w.shareKeys[public].Coins(protocol.InPool(d.digest, lineup.Pool), size)
			pool.coinShares = append(pool.coinShares, share)
			subtle.XORBytes(pool.coins, pool.coins, share)
		}
		pools, bids, coins = append(pools, pool), append(bids, lineup.Bids(prices)), append(coins, pool.coins)
	}
	outcomes, err := d.lineups.Auction().Run(bids, coins)
	for i, won := range outcomes {
		pools[i].won = won
	}
	return pools, err
}

// outcome has every trade, under private terms too.
func (d draw) outcome() market.Outcome {
	var results []market.Result
	for _, pool := range d.pools {
		result := pool.Result(pool.won)
		if layout := private.LayoutOf(pool.Plan); d.private != nil && !layout.Empty() && !layout.PerSite() {
			result.Trades = layout.Pair(pool.won, pool.coins[pool.Plan.CoinBytes():])
		}
		results = append(results, result)
	}
	return d.lineups.Outcome(results)
}

// trueBid is what an honest bidder saw and typed, or what a hostile one's bytes stand for.
func (w *world) trueBid(i int, e *bidtable.Envelope) (intent, error) {
	if e == nil {
		return intent{}, nil
	}
	b, named := w.bidders[i], w.offerOf(e.Admission)
	if named != nil && named.Key() == e.Bidder {
		b = b.on(named.Admission)
	}
	_, sent := w.sent[e.Rank()]
	meant, known := w.intentOf(i, e.Envelope)
	switch {
	case !sent:
		return intent{}, errors.New("it was never sent")
	case e.Admission != b.admission || len(b.rows) == 0:
		return intent{}, errors.New("it names no rows of its key")
	case b.hostile && e.Withdrawal:
		return intent{}, nil
	case b.hostile:
		return intent{rows: b.rows, prices: w.unseal(b, e.Envelope)}, nil
	case !known:
		return intent{}, errors.New("its bidder never made it")
	case meant.fate == remote.CannotCount:
		return intent{}, errors.New("its bidder was told that it cannot count")
	}
	return meant, nil
}

// intentOf is what an honest bidder meant by one of its envelopes.
func (w *world) intentOf(i int, e protocol.Envelope) (_ intent, known bool) {
	if late := w.lateBids[i]; late != nil && e.Sequence == math.MaxUint64 {
		return intent{rows: w.bidders[i].rows, prices: late}, true
	}
	for _, meant := range w.intents[i] {
		if e.Sequence <= meant.last {
			return meant, true
		}
	}
	return intent{}, false
}

func (w *world) unseal(b bidder, e protocol.Envelope) []uint32 {
	prices, sealed := make([]uint32, len(b.rows)), slices.Clone(e.Sealed())
	for k, public := range w.announcement.ShareKeys {
		for i, pad := range e.Shares(w.shareKeys[public], k) {
			sealed[i].Masked ^= pad
		}
	}
	for _, p := range sealed {
		most := w.listing.Terms.MaxPrice(b.rows[p.Entry].Role)
		prices[p.Entry] = min(max(p.Masked&(1<<bits.Len32(most)-1), 1), most)
	}
	return prices
}
