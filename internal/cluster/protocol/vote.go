package protocol

import (
	"crypto/ed25519"
	"errors"
	"fmt"
)

// NewMotion is an order to cancel that the nodes have yet to vote for.
func NewMotion(c Cluster, p Proposal) Order {
	votes := make([]Hex, len(c.Members))
	return Order{Cluster: p.Cluster, Auction: p.Terms.ID, Proposal: p.Digest(), Action: Cancel, Votes: votes}
}

// Vote is one node's signature of a motion.
func (o Order) Vote(node ed25519.PrivateKey) Hex { return sign(node, o.voted()) }

// VerifyVote checks the signature of the member at a position.
func (o Order) VerifyVote(c Cluster, member int, vote Hex) error {
	if err := verify(c.Members[member].Key, o.voted(), vote); err != nil {
		return fmt.Errorf("%w by %s", err, c.Members[member].Name)
	}
	return nil
}

func (o Order) voted() Digest {
	o.Signature, o.Votes = nil, nil
	return Sum("vote", o)
}

// verifyVotes checks that a majority of c's nodes signed a cancel.
func (o Order) verifyVotes(c Cluster) error {
	if o.Action != Cancel || len(o.Votes) != len(c.Members) || len(o.Signature) > 0 {
		return errors.New("the nodes may vote on a cancel and on nothing else")
	}
	votes := 0
	for member, vote := range o.Votes {
		if len(vote) == 0 {
			continue
		}
		if err := o.VerifyVote(c, member, vote); err != nil {
			return err
		}
		votes++
	}
	if votes < c.Majority() {
		return fmt.Errorf("%w: %d nodes have voted to cancel, and it takes %d", ErrSignature, votes, c.Majority())
	}
	return nil
}
