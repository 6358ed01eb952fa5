package allnodes

import (
	"errors"
	"slices"
	"sync"

	"auctioneer/internal/cluster/node/clearing"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/node/feed"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/mpc/quorum"
)

// A node gives its cover seeds only after it has stored a covered outcome, and always with
// that. So a cheater who has an honest node's seeds cannot keep the other honest node from
// getting the same. That one stores the covered outcome too, halted or not, and gives its
// own seeds. Both then have the outcome, and their two shares make the certificate. No
// attempt is part of this, and all of it follows from the disk again after a crash.

// An uncovering is how far a node is from a covered outcome to a certified one.
type uncovering struct {
	turn     core.Lock // held while any of the next four is used
	draw     *clearing.Draw
	outcome  *protocol.Outcome // once all the seeds are here
	signing  *quorum.Signing
	partials [protocol.ReplicatedNodes][]byte // by member, not verified

	topic feed.Topic

	mu      sync.Mutex
	shown   wire.Uncovering // all that peers may have
	planned *clearing.Draw  // by this process's last attempt, which watch has timed
	watch   *clearing.Stopwatch
}

func (u *uncovering) expect(d *clearing.Draw, watch *clearing.Stopwatch) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.planned, u.watch = d, watch
}

func (u *uncovering) read() wire.Uncovering {
	u.mu.Lock()
	defer u.mu.Unlock()
	return u.shown
}

func (u *uncovering) show(shown wire.Uncovering) {
	u.mu.Lock()
	u.shown = shown
	u.mu.Unlock()
	u.topic.Changed()
}

// answer is for a peer.
func (u *uncovering) answer(request wire.UncoverRequest) wire.Uncovering {
	shown := u.read()
	if request.Uncovered {
		return wire.Uncovering{Partial: shown.Partial}
	}
	return shown
}

// uncover asks one peer for what this node lacks, from the start of the draw until the
// auction is over.
func (a *Auction) uncover(peer int) {
	if !a.covers() || a.ledger.Await(a.Ctx, protocol.Drawing) != nil || a.Ctx.Err() != nil {
		return
	}
	defer a.forgetCover()
	u := &a.uncovering
	complainer := core.Complainer{Log: a.Log.With("peer", a.Me.Name(peer)), Message: "cannot uncover the outcome yet"}
	complainer.Note(a.Ctx, a.takeUncovering(peer, wire.Uncovering{})) // the disk may hold a covered outcome
	u.topic.Follow(a.Ctx, peer, func(unreachable error) error {
		var shown wire.Uncovering
		var unanswered error // which the relay reports
		if unreachable == nil {
			request := wire.UncoverRequest{Auction: a.ID, Uncovered: u.read().Partial != nil}
			shown, unanswered = wire.Uncover.Do(a.Ctx, a.Me.Caller, peer, request)
		}
		err := a.takeUncovering(peer, shown)
		complainer.Note(a.Ctx, err)
		return errors.Join(unanswered, err)
	})
}

// takeUncovering goes as far as it can with what a member has sent.
func (a *Auction) takeUncovering(from int, news wire.Uncovering) (err error) {
	u := &a.uncovering
	u.turn.Lock()
	defer u.turn.Unlock()
	if a.Ctx.Err() != nil {
		return nil
	}
	if news.Covered != nil && a.ledger.Read().Covered == nil {
		if err := a.keepCovered(news.Covered); err != nil {
			return err
		}
		core.Reach(a.Log, core.StepCovered)
		a.Reconsider() // which drops a recovery
	}
	shown := u.read()
	progress := shown.Covered == nil
	if progress {
		shown, err = a.ownSeeds()
		if shown.Covered == nil {
			return err
		}
	}
	for key, seed := range news.Seeds {
		if shown.Seeds[key] == nil && seed != nil && seed.Hash() == shown.Covered.SeedHashes[key] {
			shown.Seeds[key] = seed
			progress = true
		}
	}
	if progress {
		u.show(shown)
	}
	if u.signing == nil && !slices.Contains(shown.Seeds[:], nil) {
		if err := a.signUncovered(shown); err != nil {
			return err
		}
	}
	if len(news.Partial) > 0 {
		u.partials[from] = news.Partial
	}
	return a.certifyUncovered()
}

// ownSeeds returns the stored covered outcome with this node's seeds, if there is one.
func (a *Auction) ownSeeds() (shown wire.Uncovering, err error) {
	c, u := a.ledger.Read(), &a.uncovering
	if c.Covered == nil {
		return shown, nil
	}
	u.mu.Lock()
	u.draw = u.planned
	u.mu.Unlock()
	if u.draw == nil {
		u.draw, err = a.NewDraw(c, c.Covered.Beacon)
		if err != nil {
			return shown, err
		}
	}
	fits := len(c.Covered.Bytes) == u.draw.OpenedBytes() // all that a node without its keys can check
	for k, seed := range coverSeeds(u.draw) {
		key := u.draw.Keys[k].Index
		shown.Seeds[key] = &seed
		fits = fits && seed.Hash() == c.Covered.SeedHashes[key]
	}
	if !fits {
		return wire.Uncovering{}, errors.New("the covered outcome is of another plan than this node's: " +
			"install the release that computed it")
	}
	shown.Covered = c.Covered
	return shown, nil
}

// signUncovered takes the cover off, and shows this node's share of the certificate.
func (a *Auction) signUncovered(shown wire.Uncovering) error {
	key, err := a.key.Get()
	if err != nil {
		return err
	}
	u := &a.uncovering
	opened := slices.Clone(shown.Covered.Bytes)
	for _, seed := range shown.Seeds {
		seed.AddTo(opened)
	}
	u.outcome = u.draw.Outcome(opened, key.Statement, "")
	core.Reach(a.Log, core.StepCertificate)
	signed := u.outcome.Digest()
	u.signing = key.Share.Begin(quorum.Certificate, signed[:])
	shown.Partial = u.signing.Partial()
	u.partials[a.Me.Self] = shown.Partial
	u.show(shown)
	return nil
}

// certifyUncovered stores the outcome, if a peer's share of the certificate is right.
func (a *Auction) certifyUncovered() (err error) {
	u := &a.uncovering
	if u.signing == nil || !slices.ContainsFunc(a.Me.Others(), func(peer int) bool { return u.partials[peer] != nil }) {
		return nil
	}
	u.outcome.Proof.Certificate, err = u.signing.Finish(u.partials[:])
	if err != nil {
		for _, peer := range a.Me.Others() {
			u.partials[peer] = nil
		}
		return errors.New("a share of the certificate is wrong")
	}
	u.mu.Lock()
	watch := u.watch
	u.watch = nil
	u.mu.Unlock()
	if watch != nil {
		watch.Stop()
	}
	return a.ledger.Finish(u.outcome)
}

// forgetCover drops the share keys and the seeds of an auction that is over. A slower
// peer may still want the share of the certificate.
func (a *Auction) forgetCover() {
	u := &a.uncovering
	u.turn.Lock()
	defer u.turn.Unlock()
	u.draw, u.outcome, u.signing = nil, nil, nil
	u.expect(nil, nil)
	u.show(wire.Uncovering{Partial: u.read().Partial})
}
