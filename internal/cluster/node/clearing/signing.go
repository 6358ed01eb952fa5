package clearing

import (
	"fmt"
	"time"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/mpc"
	"auctioneer/mpc/lattice"
	"auctioneer/mpc/quorum"
)

// A preparedBeacon is this node's part of the beacon of one announcement.
type preparedBeacon struct {
	announcement protocol.Digest
	share        *quorum.Share
	signing      *quorum.Signing
}

// Prepare works out this node's part of the beacon once the auction is open, so that
// the close need not wait for that. The part stays in memory, beside the key share
// that it comes from, until the roster is bound. It then keeps the heap warm until the close.
func (cl *Clearer) Prepare() {
	if cl.ledger.Await(cl.Ctx, protocol.Open) != nil || cl.ledger.Read().State != protocol.Open {
		return
	}
	key, err := cl.key.Get()
	if err == nil {
		cl.beacon(key.Share, cl.ledger.Read().Digest)
	}
	if cl.Proposal.Terms.Engine == market.Lattice {
		lattice.Precompute()
		latticeFloor()
	}
	for cl.ledger.Read().State == protocol.Open {
		warmHeap()
		select {
		case <-time.After(warmEvery):
		case <-cl.Ctx.Done():
			return
		}
	}
}

func (cl *Clearer) beacon(share *quorum.Share, announcement protocol.Digest) *quorum.Signing {
	b := cl.prepared.Load()
	if b == nil || b.announcement != announcement || b.share != share {
		b = &preparedBeacon{announcement, share, share.Begin(quorum.Beacon, announcement[:])}
		cl.prepared.Store(b)
	}
	return b.signing
}

// signTogether makes a threshold signature. A majority of valid shares will do,
// among those that arrive before the link fails.
func (cl *Clearer) signTogether(s *attempt.Session, step mpc.Step, signing *quorum.Signing) ([]byte, error) {
	said, linkErr := s.Exchange(step, signing.Partial())
	partials := make([][]byte, len(cl.Me.Cluster.Members))
	for party, member := range s.Invitation.Parties {
		partials[member] = said[party]
	}
	signature, err := signing.Finish(partials)
	switch {
	case err == nil:
		return signature, nil
	case linkErr != nil:
		return nil, linkErr
	}
	return nil, s.Named(mpc.BlameOthers(s, fmt.Sprintf("too few nodes signed the same thing at step %q", step)))
}
