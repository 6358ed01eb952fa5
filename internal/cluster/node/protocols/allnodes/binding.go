package allnodes

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/clearing"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
)

var (
	errRostersDiffer = errors.New("the nodes offer different rosters")
	errDropsReceipt  = errors.New("it drops a bid that has this node's receipt")
)

// standAside is for a node that a broken recovery may have left at odds with a peer.
// A cheater can bring about the same, so the advice takes the word of both operators.
const standAside = "If both other operators tell you that they had begun a recovery, " +
	"stop this node until they have finished it; if not, a node cheats, and nobody should recover"

// bringBack is for two survivors that are bound apart. Neither can tell which of them
// is in the way, and if both stood aside nobody would be left.
const bringBack = "These two nodes cannot finish together: withdraw the request, and have the third node started again"

// A claim is what a party holds at the start of an attempt.
type claim struct {
	bound  bool
	roster protocol.Digest
}

func (c claim) bytes() []byte {
	if c.bound {
		return append([]byte{1}, c.roster[:]...)
	}
	return append([]byte{0}, c.roster[:]...)
}

// bind agrees on a roster with the other parties. When it returns nil, every
// honest party is bound to it on disk, and past the reach of a cancel.
func (a *Auction) bind(ctx context.Context, s *attempt.Session, c ledger.Contents) error {
	offer := c.Table.All()
	own := claim{c.State.Fixed(), offer.Digest()}
	said, err := s.Exchange("claim a roster", own.bytes())
	if err != nil {
		return err
	}
	claims := map[int]claim{}
	for party, member := range s.Invitation.Parties {
		if party != s.Self() {
			claims[member] = claim{said[party][0] == 1, protocol.Digest(said[party][1:])}
		}
	}
	if !own.bound {
		offer, err = a.reconcile(ctx, c, offer, own.roster, claims)
		if err != nil {
			return err
		}
	}

	digest := offer.Digest()
	dissenter, err := s.Compare("offer a roster", digest)
	if err == nil && dissenter != "" {
		a.differed = true // a peer's earlier news may have left an envelope out
		err = fmt.Errorf("%w: %s has another, which a third node can bring about", errRostersDiffer, dissenter)
		if boundApart(own, claims) {
			advice := standAside
			if a.isRecovery(s.Invitation) {
				advice = bringBack
			}
			err = fmt.Errorf("%w. %s", err, advice)
		}
	}
	if err != nil {
		return err
	}
	core.Reach(a.Log, core.StepAgreed)
	if err := a.ledger.Bind(rosterAgreed, offer, digest, nil); err != nil {
		return err
	}

	if err := clearing.Confirm(s, "confirm the binding", digest); err != nil {
		return err
	}
	if err := a.startDrawing(); err != nil {
		return err
	}
	// One honest share gives a cheater the beacon, and with it the random groups.
	// It must not be able to pass a cancel to the other honest node after that.
	return clearing.Confirm(s, "start the draw", digest)
}

// boundApart reports whether this node is bound, some peer is too, and none to its roster.
func boundApart(own claim, claims map[int]claim) bool {
	theirs := slices.Collect(maps.Values(claims))
	peerBound := slices.ContainsFunc(theirs, func(c claim) bool { return c.bound })
	return own.bound && peerBound && !slices.Contains(theirs, own)
}

// reconcile finds the roster that an unbound node offers: a peer's bound one if
// there is one that honours this node's receipts, or else the latest envelopes
// that any party holds.
func (a *Auction) reconcile(
	ctx context.Context, c ledger.Contents, own bidtable.Set, digest protocol.Digest, claims map[int]claim,
) (bidtable.Set, error) {
	var refused error
	for _, peer := range a.Me.Others() {
		said := claims[peer]
		if said.bound && said.roster == digest {
			return own, nil
		}
		if said.bound {
			theirs, err := a.copyRoster(ctx, c, peer, own, a.overruled(claims, said))
			if !errors.Is(err, errDropsReceipt) {
				return theirs, err
			}
			refused = err
		}
	}
	if refused != nil {
		return nil, refused
	}
	for _, peer := range a.Me.Others() {
		said, present := claims[peer]
		if present && said.roster != digest {
			if err := a.peers.CatchUp(ctx, peer, a.differed); err != nil {
				return nil, err
			}
		}
	}
	return c.Table.All(), nil
}

// overruled reports whether a majority makes the claim to be bound. If its roster
// drops a receipt of this node, those nodes fixed it in a recovery. One of them is
// honest, so the roster has every bid with a majority of receipts.
func (a *Auction) overruled(claims map[int]claim, by claim) bool {
	backers := 0
	for _, said := range claims {
		if said == by {
			backers++
		}
	}
	return backers >= a.Me.Cluster.Majority()
}

// copyRoster fetches a peer's roster, unless it drops a receipt of this node that may
// be one of a majority.
func (a *Auction) copyRoster(
	ctx context.Context, c ledger.Contents, peer int, own bidtable.Set, overruled bool,
) (bidtable.Set, error) {
	theirs, err := a.peers.Copy(ctx, c, peer, own)
	if err != nil {
		return nil, err
	}
	p, dropped := c.Table.Dropped(theirs)
	if dropped && !overruled {
		return nil, fmt.Errorf("cannot take the roster of %s: %w, that of %q. %s",
			a.Me.Name(peer), errDropsReceipt, p.ID, standAside)
	}
	return theirs, nil
}
