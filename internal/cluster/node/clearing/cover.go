package clearing

import (
	"errors"
	"slices"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
	"auctioneer/mpc"
)

// Among three nodes, a cheater gets the others' shares of an opening before it gives its
// own. So the circuit opens the outcome under a cover, which no one node can take off, and
// the nodes sign that. A cheater who stops the attempt at any point has then seen nothing.
// This is the committed output of Mohassel, Rosulek and Zhang (2015), and of Patra and
// Ravi (2018). uncover.go has the rest.

// errCovered is why a node that holds a covered outcome needs no attempt and no recovery.
var errCovered = errors.New("the outcome is computed and covered, and any two nodes finish it by themselves: it waits only for one other node to be up, on this cluster file")

// covers reports whether the auction's outcome is opened under a cover.
func (cl *Clearer) covers() bool { return cl.Proposal.Terms.Engine == market.Replicated && !cl.Spare }

// drawCovered is the rest of an attempt of all three, up to a stored covered outcome.
func (cl *Clearer) drawCovered(s *attempt.Session, d *draw, watch *stopwatch) (err error) {
	seeds := d.coverSeeds()
	covered := &protocol.CoveredOutcome{Version: protocol.CoverVersion, Announcement: d.Digest, Envelopes: d.Roster, Beacon: d.beacon}
	if covered.SeedHashes, err = commit(s, seeds[0].Hash(), seeds[1].Hash()); err != nil {
		return err
	}
	if err := cl.countComputation(s.Invitation); err != nil {
		return err
	}
	in := d.shares(sharing{{0}, {1}})
	in.CoverA, in.CoverB = make([]byte, d.openedBytes()), make([]byte, d.openedBytes())
	seeds[0].AddTo(in.CoverA)
	seeds[1].AddTo(in.CoverB)
	if covered.Bytes, err = compute(s, market.Replicated, in, watch); err != nil {
		return err
	}

	// One peer's signature will do, so the other can spoil nothing by a wrong one.
	signatures, linkErr := s.Exchange("sign the covered outcome", covered.Endorse(cl.Me.Key))
	for member, signature := range signatures {
		covered.Signatures[member] = slices.Clone(signature)
	}
	cl.uncovering.expect(d, watch)
	err = cl.takeUncovering(cl.Me.Self, wire.Uncovering{Covered: covered})
	switch {
	case errors.Is(err, protocol.ErrSignature) && linkErr != nil:
		return linkErr
	case errors.Is(err, protocol.ErrSignature):
		return s.Named(mpc.BlameOthers(s, "no other node signed the same covered outcome"))
	case err == nil:
		// While the attempt lasts, the relay does not fetch the outcome that is about to be made here.
		wire.Pause(cl.Ctx, cl.Me.Timing.Relay)
		cl.endProgress()
	}
	return err
}

// commit returns the hashes of all three seeds. Member i holds seeds i and i+1, and the
// two holders of each must agree, so every hash is an honest node's.
func commit(s *attempt.Session, own, next protocol.Digest) (hashes [protocol.ReplicatedNodes]protocol.Digest, _ error) {
	said, err := s.Exchange("commit to the cover", slices.Concat(own[:], next[:]))
	if err != nil {
		return hashes, err
	}
	for key := range hashes {
		before := (key + len(hashes) - 1) % len(hashes)
		if hashes[key] = protocol.Digest(said[key]); hashes[key] != protocol.Digest(said[before][len(own):]) {
			return hashes, s.Named(mpc.BlameOthers(s, "the two holders of a share key commit to different covers"))
		}
	}
	return hashes, nil
}
