package allnodes

import (
	"context"
	"slices"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/node/clearing"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

// Attempt takes a closed auction as far as it can towards a certified outcome.
// Everything after the binding is a function of the roster and the share keys,
// so every attempt that gets that far gives the same outcome.
func (a *Auction) Attempt(ctx context.Context, s *attempt.Session) error {
	c := a.ledger.Read()
	if c.Table == nil {
		return c.Refusal()
	}
	if a.Proposal.Terms.Engine == market.Replicated { // lattice would only reach untouched pages
		defer clearing.PostponeCollection()()
	}
	watch := a.Begin(s)

	if err := a.bind(ctx, s, c); err != nil {
		return err
	}
	d, err := a.Group(ctx, s, watch)
	if err != nil {
		return err
	}
	if a.covers() && !a.isRecovery(s.Invitation) {
		return a.drawCovered(s, d, watch)
	}

	own, without := a.latticeSharing(s.Invitation.Parties)
	if err := a.countComputation(s.Invitation); err != nil {
		return err
	}
	opened, err := clearing.Compute(s, market.Lattice, d.Shares(own), watch)
	if err != nil {
		return err
	}
	return a.Certify(s, d, opened, without, watch)
}

// latticeSharing is this node's one component on the lattice engine. In a recovery it also
// names the lost node. Member i holds keys i and i+1. So the survivor before the lost node is
// alone in holding that node's key, and adds it to its own.
func (a *Auction) latticeSharing(parties []int) (own clearing.Sharing, without string) {
	lost := slices.IndexFunc(a.Me.Everyone(), func(member int) bool { return !slices.Contains(parties, member) })
	switch {
	case lost < 0:
		return clearing.Sharing{{0}}, ""
	case lost == (a.Me.Self+1)%protocol.ReplicatedNodes:
		return clearing.Sharing{{0, 1}}, a.Me.Name(lost)
	}
	return clearing.Sharing{{0}}, a.Me.Name(lost)
}
