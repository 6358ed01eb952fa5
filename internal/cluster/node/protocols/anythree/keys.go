package anythree

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/node/opening"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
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

var errOtherProtocol = errors.New("the auction is not one that any three of four nodes finish")

// NewSecrets implements [ledger.Rules]. They are the keys that the node offers.
func (Rules) NewSecrets(me *core.Member, p protocol.Proposal) (secrets store.Secrets) {
	for range me.Cluster.HeldBy(me.Self, p) {
		secrets.Offered = append(secrets.Offered, seal.NewKey().Bytes())
	}
	return secrets
}

// Endorse implements [opening.Rules]. A node signs once it holds its keys, and two peers say
// that they hold theirs. One of those is honest, so the third honest node can get its own from the two.
func (Rules) Endorse(l *ledger.Ledger, a protocol.Announcement, seeds []private.Seed) error {
	if err := a.VerifyUnsigned(l.Me.Cluster); err != nil {
		return err
	}
	if err := obtainKeys(l, a, seeds); err != nil {
		return err
	}
	holders := 1
	enough := askPeers(l, a, func(_ int, theirs wire.HeldKeys) bool {
		if theirs.Complete {
			holders++
		}
		return holders >= l.Me.Cluster.Majority()
	})
	if !enough {
		return errors.New("fewer than three nodes hold their share keys")
	}
	return l.Endorse(a)
}

// A keyMaker answers the calls that make the share keys, and pass them on.
type keyMaker struct{ *opening.Opener }

func (k keyMaker) uploaded(p protocol.Proposal) (*ledger.Ledger, error) {
	l, err := k.Uploaded(p)
	if err == nil && l.Rules != (Rules{}) {
		err = errOtherProtocol
	}
	return l, err
}

// offer tells the organiser what this node has towards an announcement.
func (k keyMaker) offer(_ *wire.Request, p protocol.Proposal) (offered wire.Offered, err error) {
	l, err := k.uploaded(p)
	if err != nil {
		return offered, err
	}
	offered.Key, err = k.KeyName()
	if err != nil {
		return offered, err
	}
	c := l.Read()
	offered.Draft = c.Draft
	if c.State == protocol.Open {
		offered.Complete = &c.Announcement
	}
	for _, key := range ownKeys(l) {
		offered.ShareKeys[key.Index] = key.Public()
	}
	return offered, nil
}

// ownKeys are those that this node has made. One that has lost them can still hold the others'.
func ownKeys(l *ledger.Ledger) []bidtable.ShareKey {
	secrets, err := l.Secrets()
	if err != nil {
		return nil
	}
	keys, _ := l.ParseKeys(store.Secrets{Keys: secrets.Offered}) // an error leaves none
	return keys
}

// hold gets and stores this node's keys of a draft.
func (k keyMaker) hold(_ *wire.Request, seeded wire.SeededDraft) (none wire.None, err error) {
	draft := seeded.Draft
	if err := draft.Verify(k.Me.Cluster); err != nil {
		return none, err
	}
	l, err := k.uploaded(draft.Announcement.Proposal)
	if err != nil {
		return none, err
	}
	last := l.Read().Draft
	if last != nil && last.Number > draft.Number {
		return none, errors.New("the organiser has sent a later draft")
	}
	if err := k.CheckKeyName(draft.Announcement); err != nil {
		return none, err
	}
	if err := obtainKeys(l, draft.Announcement, seeded.Seeds); err != nil {
		return none, err
	}
	return none, l.Amend(func(record *store.Auction) error {
		if record.State == protocol.Opening && (record.Draft == nil || record.Draft.Number < draft.Number) {
			record.Draft = &draft
		}
		return nil
	})
}

// share gives a peer those keys of an announcement that both may hold.
func (k keyMaker) share(r *wire.Request, a protocol.Announcement) (answer wire.HeldKeys, _ error) {
	l := k.Auctions.Using(a.Proposal.Terms.ID)
	known := l != nil && l.Rules == Rules{} && l.Proposal.Digest() == a.Proposal.Digest()
	if !known || len(a.ShareKeys) != len(answer.Keys) {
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
	if c.State.Final() {
		return nil
	}
	unannounced := func(key bidtable.ShareKey) bool { return a.ShareKeys[key.Index] != key.Public() }
	return slices.DeleteFunc(slices.Concat(ownKeys(l), c.Keys), unannounced)
}

// obtainKeys stores the node's keys of a verified announcement or draft. It asks its peers for
// any key that it lacks, and for any seed that the organiser has not brought.
func obtainKeys(l *ledger.Ledger, a protocol.Announcement, seeds []private.Seed) error {
	if l.Holds(a) {
		return nil
	}
	places := l.Me.Cluster.HeldBy(l.Me.Self, l.Proposal)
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
	takeFrom := func(peer int, theirs wire.HeldKeys) bool {
		for _, place := range places {
			sent := theirs.Keys[place]
			if sent == nil || place == peer {
				continue
			}
			key, err := seal.ParseKey(sent.Key)
			if err == nil {
				take(bidtable.ShareKey{Key: key, Index: place, OrganiserSeed: sent.Seed})
			}
		}
		return complete()
	}

	for _, key := range keysAtHand(l, a) {
		take(key)
	}
	if !complete() {
		askPeers(l, a, takeFrom)
	}
	if !complete() {
		return fmt.Errorf("%s cannot get all of its share keys, or the organiser's seeds for them",
			l.Me.Name(l.Me.Self))
	}
	return l.HoldKeys(a, keys)
}

// askPeers asks all peers at once for their keys, and reports whether enough said so of an
// answer. It then waits for no other.
func askPeers(l *ledger.Ledger, a protocol.Announcement, enough func(peer int, theirs wire.HeldKeys) bool) (done bool) {
	// The organiser waits for this node no longer than this node would for a peer.
	ctx, cancel := context.WithTimeout(l.Ctx, l.Me.Timing.Hold())
	defer cancel()
	type answer struct {
		peer int
		keys wire.HeldKeys
	}
	answers := make(chan answer)
	for _, peer := range l.Me.Others() {
		go func() {
			keys, _ := wire.ShareKeys.Do(ctx, l.Me.Caller, peer, a) // a peer that does not answer has none
			answers <- answer{peer, keys}
		}()
	}
	for range l.Me.Others() {
		got := <-answers
		if !done && enough(got.peer, got.keys) {
			done = true
			cancel()
		}
	}
	return done
}

// keepKeys fetches the keys of an open auction, if the node missed its opening or has lost them.
func (a *Auction) keepKeys() {
	l := a.ledger
	if l.Await(l.Ctx, protocol.Open) != nil {
		return
	}
	for pause := l.Me.Timing.Relay; l.Read().KeysErr != nil; pause = min(2*pause, l.Me.Timing.Hold()) {
		err := obtainKeys(l, l.Read().Announcement, nil)
		if err == nil {
			l.Log.Info("fetched the auction's share keys from the peers")
			a.wake()
		} else if !wire.Pause(l.Ctx, pause) {
			return
		}
	}
}
