package protocol

import (
	"crypto/ed25519"
	"fmt"

	"auctioneer/internal/cluster/tendermint"
	"auctioneer/internal/market"
)

// An Action is what an [Order] or a [Command] asks for.
type Action string

// The actions.
const (
	Close   Action = "close"   // an order
	Cancel  Action = "cancel"  // an order, or a command to vote for one
	Retry   Action = "retry"   // a command
	Recover Action = "recover" // a command

	Withdraw Action = "withdraw" // a command: it takes back a Recover
)

// An Order is the organiser's word to close or cancel an auction. Anyone may
// pass it on. It names the proposal, so it is no good for another that later
// takes the same id.
type Order struct {
	Cluster   Digest
	Auction   string
	Proposal  Digest
	Action    Action
	Signature Hex
	// Votes stand in for the signature on a cancel by a majority of the operators.
	// They are by member, and empty for one that has not voted.
	Votes []Hex `cbor:",omitempty"`
	// Decision stands in for both where a cluster has a spare. There nothing else cancels.
	Decision []tendermint.Message `cbor:",omitempty"`

	Closing *Closing `cbor:",omitempty"` // on a close; see [NewClose]
}

// NewOrder signs an order.
func NewOrder(organiser ed25519.PrivateKey, p Proposal, action Action) Order {
	o := Order{Cluster: p.Cluster, Auction: p.Terms.ID, Proposal: p.Digest(), Action: action}
	o.Signature = sign(organiser, o.digest())
	return o
}

func (o Order) digest() Digest {
	o.Signature = nil
	return Sum("order", o)
}

// Verify checks that c's organiser signed o, or a majority of its nodes.
func (o Order) Verify(c Cluster) error {
	switch {
	case o.Cluster != c.Digest():
		return ErrOtherCluster
	case o.Closing != nil && (o.Action != Close || !o.Closing.wellFormed()):
		return errClosingForm
	case len(o.Decision) > 0:
		return o.verifyDecision(c)
	case len(o.Votes) > 0:
		return o.verifyVotes(c)
	case verify(c.Organiser, o.digest(), o.Signature) != nil:
		return ErrNotOrganiser
	case o.Action != Close && o.Action != Cancel:
		return fmt.Errorf("there is no order %.40q", o.Action)
	}
	return nil
}

// A Command is an operator's word to their own node, signed with that node's
// key. It is good only on a connection of Caller, a throwaway identity, so
// nobody else can replay it.
type Command struct {
	Action    Action
	Auction   string
	Without   string // for Recover: the name of the lost node
	Caller    market.Key
	Signature Hex

	// TrustPartner is for Recover: go ahead although the partner may be a cheater.
	TrustPartner bool `cbor:",omitempty"`
}

// Signed returns c with the node's signature.
func (c Command) Signed(node ed25519.PrivateKey) Command {
	c.Signature = sign(node, c.digest())
	return c
}

func (c Command) digest() Digest {
	c.Signature = nil
	return Sum("command", c)
}

// Verify checks that the holder of the node's key gave c to this caller.
func (c Command) Verify(node, caller market.Key) error {
	if c.Caller != caller || verify(node, c.digest(), c.Signature) != nil {
		return ErrNotOperator
	}
	return nil
}
