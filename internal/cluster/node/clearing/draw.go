package clearing

import (
	"crypto/subtle"
	"slices"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
	circuit "auctioneer/mpc/auction"
)

// A draw is the auction that a bound node computes. It is the same in every attempt.
type draw struct {
	ledger.Contents
	roster    *market.Roster
	prices    []bidtable.Price
	beacon    []byte
	organiser market.Key
}

// newDraw groups the buyers of a node that is bound.
func (cl *Clearer) newDraw(c ledger.Contents, beacon []byte) (d *draw, err error) {
	if c.Table == nil {
		return nil, c.Refusal()
	}
	d = &draw{Contents: c, prices: c.Table.Prices(c.Table.All()), beacon: beacon, organiser: cl.Me.Cluster.Organiser}
	standing := make([]bool, len(d.prices))
	for i, price := range d.prices {
		standing[i] = price.Standing()
	}
	d.roster, err = c.Table.Listing.Roster(standing, beacon)
	return d, err
}

func (d *draw) private() bool { return d.Announcement.Proposal.Private() }

// A sharing says which of a node's keys add up to each of its two components in the
// engine. They are named by their places in [ledger.Contents.Keys].
type sharing [2][]int

// shares lays out this node's components of the prices, the coins and the readers' pads.
func (d *draw) shares(s sharing) secure.Shares {
	order := slices.Concat(d.roster.Sellers, d.roster.Buyers)
	in := secure.Shares{Private: d.private()}
	in.Masked = make([]uint32, len(order))
	for i, participant := range order {
		in.Masked[i] = d.prices[participant].Masked
	}
	for component, part := range []*circuit.Part{&in.A, &in.B} {
		if len(s[component]) > 0 {
			*part = d.part(order, s[component])
		}
	}
	if in.Private {
		in.PadA, in.PadB = d.pads(order, s)
	}
	return in
}

func (d *draw) part(order, keys []int) circuit.Part {
	part := circuit.Part{Pads: make([]uint32, len(order)), Coins: make([]byte, secure.CoinBytes(d.roster.Plan, d.private()))}
	for _, k := range keys {
		subtle.XORBytes(part.Coins, part.Coins, d.Keys[k].Coins(d.Roster, len(part.Coins)))
		for i, participant := range order {
			part.Pads[i] ^= d.prices[participant].Pad(d.Keys, k)
		}
	}
	return part
}

// pads are this node's components of all readers' pads.
func (d *draw) pads(order []int, s sharing) (a, b []byte) {
	layout := private.LayoutOf(d.roster.Plan)
	if layout.Empty() {
		return nil, nil
	}
	name, bidders := protocol.NewPrivatePart(d.Announcement, d.roster.Plan).Draw(d.Digest, d.Roster), d.bidders(order)
	var pads [len(s)][]byte
	_ = bidtable.InParallel(len(s), func(component int) error { // it has no errors to return
		for _, k := range s[component] {
			key, pad := d.Keys[k], make([]byte, layout.Bytes())
			padder := layout.Padder(name, pad)
			padder.Organiser(d.organiser, key.Index, key.OrganiserSeed)
			for _, b := range bidders {
				padder.Bidder(b.key, key.Index, b.price.Seed(d.Keys, k), b.entries)
			}
			subtle.XORBytes(pad, pad, pads[component])
			pads[component] = pad
		}
		return nil
	})
	return pads[0], pads[1]
}

// A bidder is a key with its entries on the roster, numbered as in the circuit.
type bidder struct {
	key     market.Key
	price   bidtable.Price // any of its own
	entries []int
}

func (d *draw) bidders(order []int) []bidder {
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

// coverSeeds are those of this node's keys, in their order.
func (d *draw) coverSeeds() (seeds []protocol.CoverSeed) {
	scope := protocol.CoverScope(d.Digest, d.Roster, d.roster.Plan)
	for _, key := range d.Keys {
		seeds = append(seeds, protocol.NewCoverSeed(key.Key, scope))
	}
	return seeds
}

func (d *draw) openedBytes() int { return secure.OpenedBytes(d.roster.Plan, d.private()) }

// outcome lays out what the circuit has opened, with no cover on it. It has no certificate yet.
func (d *draw) outcome(opened []byte, key protocol.KeyStatement, recoveredWithout string) (o *protocol.Outcome) {
	if plan := d.roster.Plan; d.private() {
		result, part := secure.ReadPrivate(plan, opened), protocol.NewPrivatePart(d.Announcement, plan)
		part.Records = result.Records
		o = protocol.NewPrivateOutcome(d.Table.Listing, d.roster, result.Prices, part, recoveredWithout)
	} else {
		o = protocol.NewOutcome(d.Table.Listing, d.roster, secure.Read(plan, opened), recoveredWithout)
	}
	o.Proof = protocol.Proof{Announcement: d.Digest, Envelopes: d.Roster, Beacon: d.beacon, Key: key}
	return o
}
