package opening

import (
	"errors"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
	"auctioneer/mpc/seal"
)

// newSecrets draws a key of the node's own or, under the replicated engine, its parts of the
// two keys that it will hold with its neighbours. Among four nodes it offers three keys.
func (o *Opener) newSecrets(p protocol.Proposal) (secrets store.Secrets) {
	switch {
	case o.me.Cluster.Spares(p):
		for range o.me.Cluster.HeldBy(o.me.Self, p) {
			secrets.Offered = append(secrets.Offered, seal.NewKey().Bytes())
		}
	case p.Terms.Engine == market.Replicated:
		secrets.Contributions = []seal.Contribution{seal.NewContribution(), seal.NewContribution()}
	default:
		secrets.Keys = [][]byte{seal.NewKey().Bytes()}
	}
	return secrets
}

// sharer is the other holder of this node's own key (0) or of the next (1),
// under the replicated engine.
func (o *Opener) sharer(key int) int {
	return (o.me.Self + [2]int{protocol.ReplicatedNodes - 1, 1}[key]) % protocol.ReplicatedNodes
}

// Contribute gives a neighbour this node's part of the one key that they share.
func (o *Opener) Contribute(r *wire.Request, p protocol.Proposal) (c seal.Contribution, err error) {
	l, err := o.uploaded(p)
	if err != nil {
		return c, err
	}
	contributions, err := l.Contributions()
	if err != nil {
		return c, err
	}
	for key, contribution := range contributions {
		if key < 2 && o.sharer(key) == r.Member {
			return contribution, nil
		}
	}
	return c, errors.New("these two nodes share no key")
}

// Prepare makes this node's share keys, unless it has them.
func (o *Opener) Prepare(_ *wire.Request, p protocol.Proposal) (prepared wire.Prepared, err error) {
	l, err := o.uploaded(p)
	if err != nil {
		return prepared, err
	}
	key, err := o.key.Get()
	if err != nil {
		return prepared, err
	}
	c := l.Read()
	if l.Spare {
		return prepared, errors.New("four nodes make their share keys in other steps: upgrade the organiser's program")
	}
	if c.KeysErr != nil {
		return prepared, c.KeysErr
	}
	if len(c.Keys) == 0 {
		if c.Keys, err = o.makeJointKeys(l); err != nil {
			return prepared, err
		}
	}
	return wire.Prepared{Key: key.Statement.Digest(), ShareKey: c.Keys[0].Public()}, nil
}

func (o *Opener) makeJointKeys(l *ledger.Ledger) (_ []bidtable.ShareKey, err error) {
	var theirs [2]seal.Contribution
	for key := range theirs {
		if theirs[key], err = wire.Contribute.Do(l.Ctx, o.me.Caller, o.sharer(key), l.Proposal); err != nil {
			return nil, err
		}
	}
	digest := l.Proposal.Digest()
	label := func(key int) []byte { return append(digest[:], byte((o.me.Self+key)%protocol.ReplicatedNodes)) }
	return l.JoinKeys(func(ours []seal.Contribution) [][]byte {
		// Key i takes the contribution of member i first.
		return [][]byte{seal.JointKey(label(0), ours[0], theirs[0]).Bytes(), seal.JointKey(label(1), theirs[1], ours[1]).Bytes()}
	})
}
