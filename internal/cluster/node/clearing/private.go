package clearing

import (
	"crypto/subtle"
	"slices"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
	"auctioneer/mpc"
)

// runPrivate opens the prices and the padded records, and never the winners.
func (d draw) runPrivate(link mpc.Link, watch func(secure.Progress)) (*protocol.Outcome, mpc.Cost, error) {
	plan := d.roster.Plan
	part := protocol.NewPrivatePart(d.Announcement, plan)
	in := secure.PrivateInput{Input: d.input(secure.PrivateCoinBytes(plan))}
	pads := d.pads(part.Draw(d.Digest, d.envelopes))
	in.PadA = pads[0]
	switch {
	case d.without == "":
		in.PadB = pads[1]
	case d.folds:
		subtle.XORBytes(in.PadA, pads[0], pads[1])
	}
	opened, cost, err := secure.RunPrivate(d.engine, link, plan, in, watch)
	if err != nil {
		return nil, cost, err
	}
	part.Records = opened.Records
	return protocol.NewPrivateOutcome(d.Table.Listing, d.roster, opened.Prices, part, d.without), cost, nil
}

// pads are this node's components of all readers' pads, one for each of its keys.
func (d draw) pads(name protocol.Digest) (pads [2][]byte) {
	layout := private.LayoutOf(d.roster.Plan)
	if layout.Empty() {
		return pads
	}
	bidders := d.bidders()
	_ = bidtable.InParallel(len(d.Keys), func(k int) error { // it has no errors to return
		key := d.Keys[k]
		pads[k] = make([]byte, layout.Bytes())
		padder := layout.Padder(name, pads[k])
		padder.Organiser(d.organiser, key.Index, key.OrganiserSeed)
		for _, b := range bidders {
			padder.Bidder(b.key, key.Index, b.price.Seed(d.Keys, k), b.entries)
		}
		return nil
	})
	return pads
}

// A bidder is a key with its entries on the roster, numbered as in the circuit.
type bidder struct {
	key     market.Key
	price   bidtable.Price // any of its own
	entries []int
}

func (d draw) bidders() []bidder {
	order := slices.Concat(d.roster.Sellers, d.roster.Buyers)
	bidders, place := make([]bidder, 0, d.Table.Keys()), make([]int32, len(d.prices)) // from 1, by slot
	for entry, participant := range order {
		price := d.prices[participant]
		slot := price.Slot()
		if place[slot] == 0 {
			bidders = append(bidders, bidder{key: d.Table.Listing.Participants[participant].Key, price: price})
			place[slot] = int32(len(bidders))
		}
		b := &bidders[place[slot]-1]
		b.entries = append(b.entries, entry)
	}
	return bidders
}
