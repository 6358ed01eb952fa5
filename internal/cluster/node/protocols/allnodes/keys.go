package allnodes

import (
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
	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
	"auctioneer/mpc/seal"
)

// Under the lattice engine each node has a share key of its own. Under the replicated engine
// member i holds keys i and i+1, and makes each together with its other holder.

// NewSecrets implements [ledger.Rules].
func (Rules) NewSecrets(_ *core.Member, p protocol.Proposal) store.Secrets {
	if p.Terms.Engine == market.Replicated {
		return store.Secrets{Contributions: []seal.Contribution{seal.NewContribution(), seal.NewContribution()}}
	}
	return store.Secrets{Keys: [][]byte{seal.NewKey().Bytes()}}
}

// Endorse implements [opening.Rules].
func (Rules) Endorse(l *ledger.Ledger, a protocol.Announcement, seeds []private.Seed) error {
	err := adoptSeeds(l, a, seeds)
	if err == nil {
		err = l.Endorse(a)
	}
	if errors.Is(err, ledger.ErrSignedOther) {
		return fmt.Errorf("%w: cancel it, and open one with a new id", err)
	}
	return err
}

// adoptSeeds stores the organiser's seeds with the keys, unless the node has signed already.
func adoptSeeds(l *ledger.Ledger, a protocol.Announcement, seeds []private.Seed) error {
	c := l.Read()
	want := 0
	if l.Proposal.Private() {
		want = len(c.Keys)
	}
	switch {
	case len(c.Announcement.ShareKeys) > 0:
		return nil
	case len(seeds) != want:
		return fmt.Errorf("the organiser sent %d seeds for private results, and this node takes %d", len(seeds), want)
	case want == 0:
		return nil
	}
	keys := slices.Clone(c.Keys)
	for i, seed := range seeds {
		keys[i].OrganiserSeed = seed
	}
	return l.HoldKeys(a, keys)
}

// A keyMaker answers the calls that make the share keys.
type keyMaker struct{ *opening.Opener }

// sharers are the other holders of this node's own key and of the next, under the replicated engine.
func (k keyMaker) sharers() [2]int {
	const n = protocol.ReplicatedNodes
	return [2]int{(k.Me.Self + n - 1) % n, (k.Me.Self + 1) % n}
}

// contribute gives a neighbour this node's part of the one key that they share.
func (k keyMaker) contribute(r *wire.Request, p protocol.Proposal) (none seal.Contribution, err error) {
	l, err := k.Uploaded(p)
	if err != nil {
		return none, err
	}
	secrets, err := l.Secrets()
	if err != nil {
		return none, k.Me.DiskFailed(l.Log, err)
	}
	for key, sharer := range k.sharers() {
		if sharer == r.Member && key < len(secrets.Contributions) {
			return secrets.Contributions[key], nil
		}
	}
	return none, errors.New("these two nodes share no key")
}

// prepare makes this node's share keys, unless it has them.
func (k keyMaker) prepare(_ *wire.Request, p protocol.Proposal) (none wire.Prepared, err error) {
	l, err := k.Uploaded(p)
	if err != nil {
		return none, err
	}
	keyName, err := k.KeyName()
	if err != nil {
		return none, err
	}
	c := l.Read()
	switch {
	case l.Rules != Rules{}:
		return none, errors.New("four nodes make their share keys in other steps: upgrade the organiser's program")
	case c.KeysErr != nil:
		return none, c.KeysErr
	case len(c.Keys) == 0:
		c.Keys, err = k.makeJointKeys(l)
	}
	if err != nil {
		return none, err
	}
	return wire.Prepared{Key: keyName, ShareKey: c.Keys[0].Public()}, nil
}

func (k keyMaker) makeJointKeys(l *ledger.Ledger) (_ []bidtable.ShareKey, err error) {
	var theirs [2]seal.Contribution
	for key, sharer := range k.sharers() {
		theirs[key], err = wire.Contribute.Do(l.Ctx, k.Me.Caller, sharer, l.Proposal)
		if err != nil {
			return nil, err
		}
	}
	digest := l.Proposal.Digest()
	label := func(key int) []byte { return append(digest[:], byte((k.Me.Self+key)%protocol.ReplicatedNodes)) }
	return l.DeriveKeys(func(secrets store.Secrets) ([][]byte, error) {
		ours := secrets.Contributions
		if len(ours) != len(theirs) {
			return nil, errors.New("the node's parts of them are missing")
		}
		// Key i takes the contribution of member i first.
		own := seal.JointKey(label(0), ours[0], theirs[0])
		next := seal.JointKey(label(1), theirs[1], ours[1])
		return [][]byte{own.Bytes(), next.Bytes()}, nil
	})
}
