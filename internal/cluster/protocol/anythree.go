package protocol

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"slices"

	"auctioneer/internal/cluster/tendermint"
	"auctioneer/internal/market"
)

// NodesWithSpare is the size of a cluster in which any three nodes run the replicated engine.
const NodesWithSpare = tendermint.Nodes

// HasSpare reports whether c has four nodes, any three of which can run the replicated engine.
func (c Cluster) HasSpare() bool {
	return len(c.Members) == NodesWithSpare && slices.Contains(c.Engines, market.Replicated)
}

// Spares reports whether the proposed auction goes on without any one of c's nodes.
func (c Cluster) Spares(p Proposal) bool { return c.HasSpare() && p.Terms.Engine == market.Replicated }

// Trio is the three of four members that compute without one, with their leader first. Each
// member leads one trio. These are also the share keys that the absent member holds.
func Trio(absent int) []int {
	return []int{(absent + 1) % NodesWithSpare, (absent + 2) % NodesWithSpare, (absent + 3) % NodesWithSpare}
}

// TrioNames lists the members of the trio without one, in a sentence.
func (c Cluster) TrioNames(absent int) string {
	return inWords(slices.Delete(c.Names(), absent, absent+1))
}

// Agreement is the group that decides between an auction's roster and its cancel. The
// cluster must have a spare.
func (c Cluster) Agreement(proposal Digest) tendermint.Group {
	g := tendermint.Group{Instance: proposal}
	for i := range g.Keys {
		g.Keys[i] = c.Members[i].Key.Public()
	}
	return g
}

// CancelValue stands for a cancel in the agreement. A roster's value is its digest.
func CancelValue() tendermint.Value { return tendermint.Value(Sum("decision", Cancel)) }

// NewDecidedCancel is the order that four nodes' decision gives.
func NewDecidedCancel(p Proposal, decision []tendermint.Message) Order {
	return Order{Cluster: p.Cluster, Auction: p.Terms.ID, Proposal: p.Digest(), Action: Cancel, Decision: decision}
}

func (o Order) verifyDecision(c Cluster) error {
	bareCancel := o.Action == Cancel && len(o.Votes)+len(o.Signature) == 0
	if !bareCancel || !c.HasSpare() || !c.Agreement(o.Proposal).Decided(CancelValue(), o.Decision) {
		return fmt.Errorf("%w: three of four nodes have not decided to cancel", ErrSignature)
	}
	return nil
}

// An Inventory is one of four nodes' word on the envelopes that it held when it closed.
type Inventory struct {
	Member    int
	Envelopes Digest // of the set
	Signature Hex
}

func (i Inventory) digest(announcement Digest) Digest {
	return Sum("inventory", []Digest{announcement, i.Envelopes})
}

// Signed returns i with its node's signature.
func (i Inventory) Signed(node ed25519.PrivateKey, announcement Digest) Inventory {
	i.Signature = sign(node, i.digest(announcement))
	return i
}

// Verify checks that the member which i names has signed it.
func (i Inventory) Verify(c Cluster, announcement Digest) error {
	if i.Member < 0 || i.Member >= len(c.Members) {
		return errors.New("the inventory is that of no node")
	}
	return verify(c.Members[i.Member].Key, i.digest(announcement), i.Signature)
}

// A Draft is an announcement that the organiser asks four nodes to hold the keys of,
// before any signs it. An opening that was interrupted goes on with the latest.
type Draft struct {
	Announcement Announcement // unsigned
	Number       uint64       // higher in each that the organiser sends
	Signature    Hex
}

// NewDraft signs a draft.
func NewDraft(organiser ed25519.PrivateKey, a Announcement, number uint64) Draft {
	d := Draft{Announcement: a, Number: number}
	d.Signature = sign(organiser, d.digest())
	return d
}

func (d Draft) digest() Digest {
	return Sum("draft", struct {
		Announcement Digest
		Number       uint64
	}{d.Announcement.Digest(), d.Number})
}

// Verify checks that c's organiser signed d, and that it could become an announcement.
func (d Draft) Verify(c Cluster) error {
	if len(d.Announcement.Signatures) > 0 || verify(c.Organiser, d.digest(), d.Signature) != nil {
		return ErrNotOrganiser
	}
	return d.Announcement.VerifyUnsigned(c)
}
