package simulation

import (
	"crypto/ed25519"
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"time"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
)

const (
	auctionID = "sim"
	maxNodes  = protocol.NodesWithSpare
	// trio is the number of parties of the replicated engine.
	trio   = protocol.ReplicatedNodes
	nobody = -1
	// widePrice is the least price that cannot turn up in other bytes by chance.
	widePrice = 1 << 28
)

var names = [maxNodes]string{"alice", "bob", "carol", "dave"}

// An rng makes a seed's choices.
type rng struct{ *rand.Rand }

func newRNG(seed, stream uint64) rng { return rng{rand.New(rand.NewPCG(seed, stream))} }

func (d rng) percent(n int) bool { return d.IntN(100) < n }

func (d rng) upTo(most time.Duration) time.Duration { return time.Duration(d.Int64N(int64(most))) }

// span is up to most, and as often short as long.
func (d rng) span(most time.Duration) time.Duration { return 1 + d.upTo(most>>d.IntN(6)) }

func pick[T any](d rng, among ...T) T { return among[d.IntN(len(among))] }

func keyFor(name string) ed25519.PrivateKey {
	seed := sha256.Sum256([]byte(name))
	return ed25519.NewKeyFromSeed(seed[:])
}

// A plan is all that a seed decides before the run.
type plan struct {
	rng
	seed       uint64
	nodes      int
	keyless    bool // the nodes have yet to make the cluster's key
	noRecovery bool
	listing    market.Listing // without its deadline
	bidders    []bidder
	timed      bool          // a deadline closes the auction, and not the organiser
	extendable bool          // that deadline may be moved
	bidding    time.Duration // how long it is open
	latency    time.Duration // between two nodes
	farLatency time.Duration // between the organiser and a node
	diskTime   time.Duration // of one write
	liar       int
	rogue      bool          // the organiser cheats before it opens the auction
	restored   int           // the node that is put back to a backup, among four
	liarStays  time.Duration // after it has learnt anything of the outcome
	policy     policy
	events     []event
}

func newPlan(nodes int, seed uint64) *plan {
	p := &plan{rng: newRNG(seed, 0), seed: seed, nodes: nodes, liar: nobody, restored: nobody}
	p.keyless, p.noRecovery, p.timed = p.percent(3), p.percent(10), p.percent(35)
	p.bidding = time.Second + p.upTo(2*time.Second)
	p.latency, p.diskTime = time.Millisecond+p.span(8*time.Millisecond), p.span(30*time.Millisecond)
	p.farLatency = p.latency + p.span(300*time.Millisecond)
	if p.percent(50) {
		p.liar = p.IntN(p.nodes)
	}
	p.planMarket()
	p.planFaults()
	p.planExtensions()
	if p.spare() {
		p.planSpare()
	} else {
		p.planOperators()
	}
	if !p.spare() && p.liar != nobody {
		p.planLies()
		p.planFairness()
	}
	p.planAdmissions()
	return p
}

// spare reports whether any three of four nodes finish the auction.
func (p *plan) spare() bool { return p.nodes == protocol.NodesWithSpare }

func (p *plan) planMarket() {
	terms := market.PaperTerms(auctionID)
	terms.Epsilon, terms.MaxBid, terms.MaxQuote = pick(p.rng, ddsm.One, 8*ddsm.One, 20*ddsm.One), 12, 6
	terms.Mechanism = pick(p.rng, ddsm.Improved, ddsm.Basic, ddsm.Single)
	terms.Calibration, terms.Split = pick(p.rng, ddsm.Paper, ddsm.Tight), pick(p.rng, ddsm.All, ddsm.Willing)
	terms.Priority = pick(p.rng, ddsm.ByLot, ddsm.BySize)
	terms.Grouping = pick(p.rng, market.FirstFit, market.Random, market.Packed)
	terms.ConflictDistance = 1000 * ddsm.Metre
	if p.percent(20) {
		terms.MaxBid, terms.MaxQuote = 1<<30, 1<<30
	} else if terms.Mechanism != ddsm.Single && p.percent(25) {
		terms.Selector = ddsm.Table
	}
	if p.percent(20) {
		terms.Disclosure = market.Private
	}
	if p.liar == nobody && p.IntN(200) == 0 && !p.spare() {
		terms.Engine = market.Lattice
	}
	later := newRNG(p.seed, 700) // a stream of its own, so that other seeds keep their plans
	terms.Amendable = later.percent(30)
	if terms.Amendable {
		p.bidding += 2*time.Second + 20*p.farLatency
	}
	if later.percent(30) {
		p.listing = p.siteListing(terms)
	} else {
		p.listing = p.groupListing(terms)
	}
	p.planKeys()
	if err := p.listing.Validate(); err != nil {
		panic(err)
	}
}

func (p *plan) groupListing(terms market.Terms) market.Listing {
	m, err := synthetic.GeneratePools(terms, pick(p.rng, 0, 0, 0, 0, 0, 0, 0, 2), 2+p.IntN(2), 1+p.IntN(2), p.seed)
	if err != nil {
		panic(err)
	}
	return m.Listing
}

// planKeys gives some keys several entries, and a site's entries one key.
func (p *plan) planKeys() {
	owner := 0
	for i := range p.listing.Participants {
		row := &p.listing.Participants[i]
		switch {
		case i > 0 && row.SiteID() == p.listing.Participants[i-1].SiteID():
		case i > 0 && p.percent(25):
			owner = p.IntN(len(p.bidders))
		default:
			owner = len(p.bidders)
			name := fmt.Sprint("bidder ", owner)
			p.bidders = append(p.bidders, bidder{name: name, key: keyFor(name), slot: i, hostile: p.percent(15)})
		}
		b := &p.bidders[owner]
		row.Key, row.Firm = protocol.KeyOf(b.key), b.name
		b.rows = append(b.rows, *row)
	}
}

// slots is the size of a set of envelopes.
func (p *plan) slots() int { return protocol.Slots(p.listing.Terms, len(p.listing.Participants)) }

func (p *plan) cluster() protocol.Cluster {
	c := protocol.Cluster{
		Organiser: protocol.KeyOf(organiserKey), Engines: []market.Engine{market.Lattice, market.Replicated}, NoRecovery: p.noRecovery,
	}
	for i, name := range names[:p.nodes] {
		c.Members = append(c.Members, protocol.Member{Name: name, Key: protocol.KeyOf(nodeKeys[i]), Addrs: []string{fmt.Sprint("/ip4/127.0.0.1/tcp/", i+1)}})
	}
	return c
}

var (
	organiserKey = keyFor("organiser")
	nodeKeys     = [maxNodes]ed25519.PrivateKey{keyFor(names[0]), keyFor(names[1]), keyFor(names[2]), keyFor(names[3])}
)

func (p *plan) schedule() []string {
	t := p.listing.Terms
	lines := []string{
		fmt.Sprintf("%d entries of %d keys in %d pools; %s, %s, %s, %s, prices up to %d; open for %v, deadline %t",
			len(p.listing.Participants), len(p.bidders), len(p.listing.Pools()),
			t.Engine, t.Mechanism, t.Selector, t.Disclosure, t.MaxQuote, p.bidding, p.timed),
		fmt.Sprintf("latency %v, to the organiser %v; a write takes %v; no key yet %t, no recovery %t", p.latency, p.farLatency, p.diskTime, p.keyless, p.noRecovery),
		fmt.Sprintf("the operators %s", p.policy),
	}
	if p.liar != nobody {
		lines = append(lines, fmt.Sprintf("%s is the liar, and leaves %v after it learns the outcome", names[p.liar], p.liarStays))
	}
	for _, b := range p.bidders {
		if b.hostile {
			lines = append(lines, b.name+" is hostile")
		}
	}
	for _, e := range p.events {
		lines = append(lines, e.String())
	}
	return lines
}
