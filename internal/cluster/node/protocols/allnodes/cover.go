package allnodes

import (
	"errors"
	"slices"
	"time"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/node/clearing"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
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
var errCovered = errors.New("the outcome is computed and covered, and any two nodes finish it by themselves: " +
	"it waits only for one other node to be up, on this cluster file")

// entriesPerPause is so many that a node lays out, signs and stores their outcome well within a relay's pause.
const entriesPerPause = 10_000

// covers reports whether the auction's outcome is opened under a cover.
func (a *Auction) covers() bool { return a.Proposal.Terms.Engine == market.Replicated }

// drawCovered is the rest of an attempt of all three, up to a stored covered outcome.
func (a *Auction) drawCovered(s *attempt.Session, d *clearing.Draw, watch *clearing.Stopwatch) (err error) {
	seeds := coverSeeds(d)
	covered := &protocol.CoveredOutcome{
		Version:      protocol.CoverVersion,
		Announcement: d.Digest,
		Envelopes:    d.Roster,
		Beacon:       d.Beacon,
	}
	covered.SeedHashes, err = commit(s, seeds[0].Hash(), seeds[1].Hash())
	if err != nil {
		return err
	}
	if err := a.countComputation(s.Invitation); err != nil {
		return err
	}
	in := d.Shares(clearing.Sharing{{0}, {1}})
	in.CoverA, in.CoverB = make([]byte, d.OpenedBytes()), make([]byte, d.OpenedBytes())
	seeds[0].AddTo(in.CoverA)
	seeds[1].AddTo(in.CoverB)
	covered.Bytes, err = clearing.Compute(s, market.Replicated, in, watch)
	if err != nil {
		return err
	}

	// One peer's signature will do, so the other can spoil nothing by a wrong one.
	signatures, linkErr := s.Exchange("sign the covered outcome", covered.Endorse(a.Me.Key))
	for member, signature := range signatures {
		covered.Signatures[member] = slices.Clone(signature)
	}
	a.uncovering.expect(d, watch)
	err = a.takeUncovering(a.Me.Self, wire.Uncovering{Covered: covered})
	switch {
	case errors.Is(err, protocol.ErrSignature) && linkErr != nil:
		return linkErr
	case errors.Is(err, protocol.ErrSignature):
		return s.Named(mpc.BlameOthers(s, "no other node signed the same covered outcome"))
	case err == nil:
		// While the attempt lasts, the relay does not fetch the outcome that is about to be made here.
		// Verifying a peer's takes several times as long as making it.
		pauses := 1 + (a.Proposal.Buyers+a.Proposal.Sellers)/entriesPerPause
		wire.Pause(a.Ctx, time.Duration(pauses)*a.Me.Timing.Relay)
		a.EndProgress()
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
		hashes[key] = protocol.Digest(said[key])
		if hashes[key] != protocol.Digest(said[before][len(own):]) {
			return hashes, s.Named(mpc.BlameOthers(s, "the two holders of a share key commit to different covers"))
		}
	}
	return hashes, nil
}

// coverSeeds are those of this node's keys, in their order.
func coverSeeds(d *clearing.Draw) (seeds []protocol.CoverSeed) {
	scope := protocol.CoverScope(d.Digest, d.Roster, d.PlanDigest)
	for _, key := range d.Keys {
		seeds = append(seeds, protocol.NewCoverSeed(key.Key, scope))
	}
	return seeds
}

// keepCovered stores a covered outcome of the roster that this node draws on, unless it
// has one. That ends any request to recover, since two nodes can now do without.
func (a *Auction) keepCovered(covered *protocol.CoveredOutcome) error {
	if err := covered.Verify(a.Me.Cluster, a.ledger.Read().Digest); err != nil {
		return err
	}
	return a.ledger.Amend(func(record *store.Auction) error {
		switch {
		case record.State != protocol.Drawing:
			return ledger.Refusal(record.State)
		case record.Roster != covered.Envelopes:
			return errors.New("the covered outcome is of another roster than this node is bound to")
		case record.Covered == nil:
			record.Covered = covered
			record.Computed = true
			dropRequest(record)
		}
		return nil
	})
}
