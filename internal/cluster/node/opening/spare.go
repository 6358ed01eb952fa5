package opening

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market/private"
	"auctioneer/mpc/seal"
)

// Among four nodes, node i holds every share key but key i, and three nodes open an auction.
// Each offers keys for its three places. The organiser chooses among them in a draft, and the
// nodes fetch what they lack from each other.
//
// A node looks a key up by its place, never takes key i from node i, and never gives it to
// node i. So the key that a cheater must lack was made by an honest node and has been with
// honest nodes alone, whatever the organiser puts into a draft. An announcement has two honest
// signers, who hold all four keys between them and keep them until the end.

var errNoSpare = errors.New("the auction is not one that any three of four nodes finish")

func (o *Opener) uploadedWithSpare(p protocol.Proposal) (*ledger.Ledger, error) {
	l, err := o.uploaded(p)
	if err == nil && !l.Spare {
		err = errNoSpare
	}
	return l, err
}

// Offer tells the organiser what this node has towards an announcement.
func (o *Opener) Offer(_ *wire.Request, p protocol.Proposal) (offered wire.Offered, err error) {
	l, err := o.uploadedWithSpare(p)
	if err != nil {
		return offered, err
	}
	key, err := o.key.Get()
	if err != nil {
		return offered, err
	}
	c := l.Read()
	if offered.Key, offered.Draft = key.Statement.Digest(), c.Draft; c.State == protocol.Open {
		offered.Complete = &c.Announcement
	}
	keys, _ := l.Offered() // a node that has lost its own can still hold the others'
	for _, key := range keys {
		offered.ShareKeys[key.Index] = key.Public()
	}
	return offered, nil
}

// Hold gets and stores this node's keys of a draft.
func (o *Opener) Hold(_ *wire.Request, seeded wire.SeededDraft) (none wire.None, err error) {
	draft := seeded.Draft
	if err := draft.Verify(o.me.Cluster); err != nil {
		return none, err
	}
	l, err := o.uploadedWithSpare(draft.Announcement.Proposal)
	if err != nil {
		return none, err
	}
	if last := l.Read().Draft; last != nil && last.Number > draft.Number {
		return none, errors.New("the organiser has sent a later draft")
	}
	if err := o.checkKeyName(draft.Announcement); err != nil {
		return none, err
	}
	if err := o.obtainKeys(l, draft.Announcement, seeded.Seeds); err != nil {
		return none, err
	}
	return none, l.KeepDraft(draft)
}

// endorseHeld records that this node signs, once it holds its keys and two peers say that they
// hold theirs. One of those is honest, so the third honest node can get its own from the two.
func (o *Opener) endorseHeld(l *ledger.Ledger, a protocol.Announcement, seeds []private.Seed) error {
	if err := a.VerifyUnsigned(o.me.Cluster); err != nil {
		return err
	}
	if err := o.obtainKeys(l, a, seeds); err != nil {
		return err
	}
	holders := 1
	if !o.askPeers(l.Ctx, a, func(_ int, theirs wire.HeldKeys) bool {
		if theirs.Complete {
			holders++
		}
		return holders >= o.me.Cluster.Majority()
	}) {
		return errors.New("fewer than three nodes hold their share keys")
	}
	return l.EndorseHeld(a)
}

// ShareKeys gives a peer those keys of an announcement that both may hold.
func (o *Opener) ShareKeys(r *wire.Request, a protocol.Announcement) (answer wire.HeldKeys, _ error) {
	l := o.auctions.Using(a.Proposal.Terms.ID)
	if l == nil || !l.Spare || l.Proposal.Digest() != a.Proposal.Digest() || len(a.ShareKeys) != len(answer.Keys) {
		return answer, protocol.ErrUnknownAuction
	}
	for _, key := range keysAtHand(l, a) {
		if key.Index != r.Member {
			answer.Keys[key.Index] = &wire.HeldKey{Key: key.Bytes(), Seed: key.OrganiserSeed}
		}
	}
	answer.Complete = l.Holds(a)
	return answer, nil
}

// keysAtHand are the node's keys that stand at their own places in the announcement. One with a
// seed comes after the same one without.
func keysAtHand(l *ledger.Ledger, a protocol.Announcement) []bidtable.ShareKey {
	c := l.Read()
	var offered []bidtable.ShareKey
	if !c.State.Final() {
		offered, _ = l.Offered() // a file that is lost has none
	}
	return slices.DeleteFunc(slices.Concat(offered, c.Keys), func(key bidtable.ShareKey) bool { return a.ShareKeys[key.Index] != key.Public() })
}

// obtainKeys stores the node's keys of a verified announcement or draft. It asks its peers for
// any key that it lacks, and for any seed that the organiser has not brought.
func (o *Opener) obtainKeys(l *ledger.Ledger, a protocol.Announcement, seeds []private.Seed) error {
	if l.Holds(a) {
		return nil
	}
	places := o.me.Cluster.HeldBy(o.me.Self, l.Proposal)
	keys := make([]bidtable.ShareKey, len(places))
	take := func(key bidtable.ShareKey) {
		i := slices.Index(places, key.Index)
		if i < len(seeds) {
			key.OrganiserSeed = seeds[i]
		}
		if a.ShareKeys[key.Index] == key.Public() && a.CheckSeed(key.Index, key.OrganiserSeed) == nil {
			keys[i] = key
		}
	}
	complete := func() bool {
		return !slices.ContainsFunc(keys, func(key bidtable.ShareKey) bool { return key.Key == nil })
	}
	for _, key := range keysAtHand(l, a) {
		take(key)
	}
	if !complete() && !o.askPeers(l.Ctx, a, func(peer int, theirs wire.HeldKeys) bool {
		for _, place := range places {
			if sent := theirs.Keys[place]; sent != nil && place != peer {
				if key, err := seal.ParseKey(sent.Key); err == nil {
					take(bidtable.ShareKey{Key: key, Index: place, OrganiserSeed: sent.Seed})
				}
			}
		}
		return complete()
	}) {
		return fmt.Errorf("%s cannot get all of its share keys, or the organiser's seeds for them", o.me.Name(o.me.Self))
	}
	return l.HoldKeys(a, keys)
}

// askPeers asks all peers at once for their keys, and reports whether enough said so of an
// answer. It then waits for no other.
func (o *Opener) askPeers(ctx context.Context, a protocol.Announcement, enough func(peer int, theirs wire.HeldKeys) bool) bool {
	// The organiser waits for this node no longer than this node would for a peer.
	ctx, cancel := context.WithTimeout(ctx, o.me.Timing.Hold())
	type answer struct {
		peer int
		keys wire.HeldKeys
	}
	answers, done := make(chan answer), false
	for _, peer := range o.me.Others() {
		go func() {
			keys, _ := wire.ShareKeys.Do(ctx, o.me.Caller, peer, a) // a peer that does not answer has none
			answers <- answer{peer, keys}
		}()
	}
	defer cancel()
	for range o.me.Others() {
		if got := <-answers; !done && enough(got.peer, got.keys) {
			done = true
			cancel()
		}
	}
	return done
}

// KeepKeys fetches the keys of an open auction, if the node missed its opening or has lost them.
func KeepKeys(l *ledger.Ledger) {
	if l.Await(l.Ctx, protocol.Open) != nil {
		return
	}
	o := Opener{me: l.Me}
	for pause := l.Me.Timing.Relay; l.Read().KeysErr != nil; pause = min(2*pause, l.Me.Timing.Hold()) {
		if o.obtainKeys(l, l.Read().Announcement, nil) == nil {
			l.Log.Info("fetched the auction's share keys from the peers")
		} else if !wire.Pause(l.Ctx, pause) {
			return
		}
	}
}
