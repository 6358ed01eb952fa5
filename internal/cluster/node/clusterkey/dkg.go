package clusterkey

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/mpc/quorum"
)

// Invitation implements [attempt.Task].
func (k *Keeper) Invitation() (wire.Invitation, bool) {
	inv := wire.Invitation{Parties: k.me.Everyone()}
	return inv, k.me.Self == 0 && len(k.peers.Absent()) == 0 && k.Admit(inv) == nil
}

// Admit implements [attempt.Task].
func (k *Keeper) Admit(inv wire.Invitation) error {
	k.writing.Lock() // the complete statement may be on its way to the disk
	defer k.writing.Unlock()
	switch {
	case k.HasKey():
		return errors.New("the cluster's key is already made")
	case k.lost.Load():
		return errLost
	case !slices.Equal(inv.Parties, k.me.Everyone()):
		return errors.New("making the key takes every node")
	}
	_, err := k.gate.Agreed()
	return err
}

// agreeOnHistory returns the succession, if there is one, and the digest of its
// history, which all parties have too.
func (k *Keeper) agreeOnHistory(s *attempt.Session) (*protocol.Succession, protocol.Hex, error) {
	succession, err := k.gate.Agreed()
	if succession == nil || err != nil {
		return nil, nil, err
	}
	digest := succession.History.Digest()
	dissenter, err := s.Compare("agree on the history", digest)
	if err == nil && dissenter != "" {
		err = fmt.Errorf("%s has another list of the earlier auctions, as yet", dissenter)
	}
	return succession, digest[:], err
}

// Attempt implements [attempt.Task].
func (k *Keeper) Attempt(_ context.Context, s *attempt.Session) error {
	succession, history, err := k.agreeOnHistory(s)
	if err != nil {
		return err
	}
	cluster := k.me.Cluster.Digest()
	share, err := quorum.Generate(s, slices.Concat(cluster[:], s.Name[:]))
	if err != nil {
		return fmt.Errorf("dealing the shares (%s): %w", s.Numbers(), s.Named(err))
	}
	statement := protocol.KeyStatement{Cluster: cluster, Polynomial: share.Public().Bytes(), History: history}
	unsigned := store.ThresholdKey{
		Cluster:    k.me.Cluster,
		Share:      share.Bytes(),
		Statement:  statement,
		Succession: succession,
	}
	if err := k.keep(unsigned); err != nil {
		return err
	}
	core.Reach(k.me.Log, core.StepKeyShare)
	signatures, err := s.Exchange("sign for the key", statement.Endorse(k.me.Key))
	if err != nil {
		return err
	}
	for _, signature := range signatures {
		statement.Signatures = append(statement.Signatures, signature)
	}
	return k.Adopt(statement)
}

func (k *Keeper) keep(key store.ThresholdKey) error {
	k.writing.Lock()
	defer k.writing.Unlock()
	if k.HasKey() {
		return attempt.ErrReplaced
	}
	if err := k.store.PutThresholdKey(key); err != nil {
		return k.me.DiskFailed(k.me.Log, err)
	}
	k.stored = key
	return nil
}

// Adopt takes a statement that all have signed, from an attempt or from a peer.
func (k *Keeper) Adopt(statement protocol.KeyStatement) error {
	if _, err := statement.Verify(k.me.Cluster); err != nil {
		return err
	}
	k.writing.Lock()
	defer k.writing.Unlock()
	switch {
	case k.HasKey():
		return nil
	case statement.Digest() != k.stored.Statement.Digest():
		if !k.lost.Swap(true) {
			k.me.Log.Error(errLost.Error())
		}
		return errLost
	}
	complete := k.stored
	complete.Statement = statement
	share, err := quorum.ParseShare(complete.Share)
	if err != nil {
		return store.Damaged(err)
	}
	if err := k.store.PutThresholdKey(complete); err != nil {
		return k.me.DiskFailed(k.me.Log, err)
	}
	k.stored = complete
	k.hold(&Key{share, statement, complete.Succession})
	k.me.Log.Info("the cluster's key is made: back up this node's folder now", "key", statement.Digest().String()[:16])
	return nil
}

// Failed implements [attempt.Task].
func (k *Keeper) Failed(_ wire.Invitation, err error) {
	if k.HasKey() || errors.Is(err, attempt.ErrReplaced) || k.me.Ctx.Err() != nil {
		return
	}
	k.me.Log.Warn("making the cluster's key failed, and will be tried again", "error", err)
	k.noteFailure(err)
}

// TurnedAway implements [attempt.Task].
func (k *Keeper) TurnedAway(err error) { k.noteFailure(err) }

func (k *Keeper) noteFailure(err error) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.failure = err.Error()
}
