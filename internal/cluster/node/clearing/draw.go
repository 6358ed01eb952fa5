package clearing

import (
	"crypto/subtle"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
	circuit "auctioneer/mpc/auction"
)

// A Draw is the auction that a bound node computes. It is the same in every attempt.
type Draw struct {
	ledger.Contents
	lineups   market.Lineups
	counted   bidtable.Counted
	organiser market.Key

	Beacon     []byte
	PlanDigest protocol.Digest // of all pools
}

// NewDraw groups the buyers of a node that is bound.
func (cl *Clearer) NewDraw(c ledger.Contents, beacon []byte) (d *Draw, err error) {
	if c.Table == nil {
		return nil, c.Refusal()
	}
	d = &Draw{Contents: c, counted: c.Table.Count(c.Table.All()), Beacon: beacon}
	d.organiser = cl.Me.Cluster.Organiser
	standing := make([]bool, len(d.counted.Prices))
	for i, price := range d.counted.Prices {
		standing[i] = price.Standing()
	}
	d.lineups, err = d.counted.Listing.Lineups(standing, beacon)
	if err != nil {
		return nil, err
	}
	d.PlanDigest = protocol.PlanDigest(d.Plans()...)
	return d, nil
}

// Plans are those of the pools.
func (d *Draw) Plans() []*ddsm.Plan { return d.lineups.Plans() }

func (d *Draw) private() bool { return d.Announcement.Proposal.Private() }

// A Sharing says which of a node's keys add up to each of its two components in the
// engine. They are named by their places in [ledger.Contents.Keys].
type Sharing [2][]int

// Shares lays out this node's components of every pool's prices, coins and readers' pads.
func (d *Draw) Shares(s Sharing) secure.Shares {
	in := secure.Shares{Pools: make([]secure.Pool, len(d.lineups)), Private: d.private()}
	var records protocol.Digest
	if in.Private {
		records = d.privatePart().Draw(d.Digest, d.Roster)
	}
	for i, r := range d.lineups {
		pool := &in.Pools[i]
		order := r.Entries()
		pool.Plan = r.Plan
		pool.Masked = make([]uint32, len(order))
		for entry, participant := range order {
			pool.Masked[entry] = d.counted.Prices[participant].Masked
		}
		pool.A = d.part(r, s[0])
		if len(s[1]) > 0 {
			pool.B = d.part(r, s[1])
		}
		if in.Private {
			pool.PadA, pool.PadB = d.pads(r, protocol.InPool(records, r.Pool), s)
		}
	}
	return in
}

func (d *Draw) part(r *market.Lineup, keys []int) circuit.Part {
	order := r.Entries()
	scope := protocol.InPool(d.Roster, r.Pool)
	part := circuit.Part{
		Pads:  make([]uint32, len(order)),
		Coins: make([]byte, secure.CoinBytes(r.Plan, d.private())),
	}
	for _, k := range keys {
		subtle.XORBytes(part.Coins, part.Coins, d.Keys[k].Coins(scope, len(part.Coins)))
		for i, participant := range order {
			part.Pads[i] ^= d.counted.Prices[participant].Pad(d.Keys, k)
		}
	}
	return part
}

func (d *Draw) privatePart() *protocol.PrivatePart {
	return protocol.NewPrivatePart(d.Announcement, d.PlanDigest)
}

// pads are this node's components of all readers' pads in one pool.
func (d *Draw) pads(r *market.Lineup, name protocol.Digest, s Sharing) (a, b []byte) {
	layout := private.LayoutOf(r.Plan)
	if layout.Empty() {
		return nil, nil
	}
	bidders := d.bidders(r.Entries())
	var pads [len(s)][]byte
	_ = bidtable.InParallel(len(s), func(component int) error { // it has no errors to return
		for _, k := range s[component] {
			key := d.Keys[k]
			pad := make([]byte, layout.Bytes())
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

func (d *Draw) bidders(order []int) []bidder {
	bidders := make([]bidder, 0, len(order))
	place := make(map[uint32]int, len(order)) // from 1, by slot
	for entry, participant := range order {
		price := d.counted.Prices[participant]
		slot := price.Slot()
		if place[slot] == 0 {
			bidders = append(bidders, bidder{key: d.counted.Listing.Participants[participant].Key, price: price})
			place[slot] = len(bidders)
		}
		b := &bidders[place[slot]-1]
		b.entries = append(b.entries, entry)
	}
	return bidders
}

// OpenedBytes is the size of what the circuit opens.
func (d *Draw) OpenedBytes() int { return secure.OpenedBytes(d.Plans(), d.private()) }

// Outcome lays out what the circuit has opened, with no cover on it. It has no certificate yet.
func (d *Draw) Outcome(opened []byte, key protocol.KeyStatement, recoveredWithout string) *protocol.Outcome {
	var result market.Outcome
	var part *protocol.PrivatePart
	results := make([]market.Result, len(d.lineups))
	if d.private() {
		part = d.privatePart()
		for i, pool := range secure.ReadPrivate(d.Plans(), opened) {
			results[i].Prices = pool.Prices
			part.Records = append(part.Records, pool.Records...)
		}
		result = d.lineups.Outcome(results).Hidden()
	} else {
		for i, won := range secure.Read(d.Plans(), opened) {
			results[i] = d.lineups[i].Result(won)
		}
		result = d.lineups.Outcome(results)
	}
	o := protocol.OutcomeOf(d.counted.Listing, d.lineups, result, recoveredWithout)
	o.Private, o.Admissions = part, d.counted.Admissions
	o.Proof = protocol.Proof{Announcement: d.Digest, Envelopes: d.Roster, Beacon: d.Beacon, Key: key}
	return o
}
