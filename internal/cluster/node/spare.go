package node

import (
	"context"

	"auctioneer/internal/cluster/node/agreement"
	"auctioneer/internal/cluster/node/opening"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

// routeSpare adds the calls of a cluster in which any three of four nodes finish an auction.
func (n *Node) routeSpare(s *wire.Server, opener *opening.Opener) {
	wire.Offer.HandleOrganiser(s, opener.Offer)
	wire.Hold.HandleOrganiser(s, opener.Hold)
	wire.ShareKeys.HandleMembers(s, opener.ShareKeys)
	wire.Agree.HandleMembers(s, func(_ *wire.Request, request wire.AgreeRequest) (wire.Gossip, error) {
		a, err := n.agreement(request.Auction)
		if err != nil {
			return wire.Gossip{}, err
		}
		return a.Gossip(), nil
	})
	wire.Index.HandleMembers(s, func(_ *wire.Request, request wire.IndexRequest) ([]wire.Entry, error) {
		a, err := n.agreement(request.Auction)
		if err != nil {
			return nil, err
		}
		set, err := a.Set(request.Set)
		return set.Index(), err
	})
}

func (n *Node) agreement(id string) (*agreement.Agreement, error) {
	a, err := n.find(id)
	if err != nil {
		return nil, err
	}
	if a.agreement == nil {
		return nil, protocol.ErrUnknownAuction
	}
	return a.agreement, nil
}

func (n *Node) envelopesOfSet(request wire.EnvelopesRequest) ([]protocol.Envelope, error) {
	a, err := n.agreement(request.Auction)
	if err != nil {
		return nil, err
	}
	set, err := a.Set(*request.Set)
	if err != nil {
		return nil, err
	}
	return set.Page(request.Participants)
}

// awaitDecision gives the agreement a while to end, and returns the state by then.
func (n *Node) awaitDecision(a *parts) protocol.State {
	ctx, cancel := context.WithTimeout(n.me.Ctx, n.me.Timing.Hold())
	defer cancel()
	_ = a.ledger.Await(ctx, protocol.Drawing) // the state says what came of it
	return a.ledger.Read().State
}

// awaitCancel is nil only if the nodes decide to cancel.
func (n *Node) awaitCancel(a *parts) error {
	switch state := n.awaitDecision(a); {
	case state == protocol.Cancelled:
		return nil
	case state.Compare(protocol.Closed) <= 0:
		return protocol.ErrUndecided
	}
	return a.ledger.Read().Refusal()
}
