package ledger

import (
	"errors"
	"slices"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/mpc/seal"
)

// Contributions are this node's parts of the keys that it holds with a neighbour.
func (l *Ledger) Contributions() ([]seal.Contribution, error) {
	secrets, err := l.store.Secrets(l.ID)
	if err != nil {
		return nil, l.Me.DiskFailed(l.Log, err)
	}
	return secrets.Contributions, nil
}

// JoinKeys stores the share keys that join derives from this node's two
// contributions, unless it has keys already. It returns the keys that count.
func (l *Ledger) JoinKeys(join func(ours []seal.Contribution) [][]byte) ([]bidtable.ShareKey, error) {
	l.writing.Lock()
	defer l.writing.Unlock()
	switch c := l.Read(); {
	case len(c.Keys) > 0:
		return c.Keys, nil
	case c.State != protocol.Opening:
		return nil, c.Refusal()
	}
	secrets, err := l.store.Secrets(l.ID)
	if err != nil || len(secrets.Contributions) != 2 {
		return nil, l.Me.DiskFailed(l.Log, errors.Join(errors.New("cannot read the share keys"), err))
	}
	secrets.Keys = join(secrets.Contributions)
	keys, err := l.parseKeys(secrets)
	if err == nil {
		err = l.store.PutSecrets(l.ID, secrets)
	}
	if err != nil {
		return nil, l.Me.DiskFailed(l.Log, err)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.contents.Keys = keys
	return keys, nil
}

func (l *Ledger) parseKeys(secrets store.Secrets) (keys []bidtable.ShareKey, err error) {
	held := l.Me.Cluster.HeldBy(l.Me.Self, l.Proposal)
	for i, encoded := range secrets.Keys[:min(len(secrets.Keys), len(held))] {
		key, err := seal.ParseKey(encoded)
		if err != nil {
			return nil, err
		}
		keys = append(keys, bidtable.ShareKey{Key: key, Index: held[i]})
		if i < len(secrets.OrganiserSeeds) {
			keys[i].OrganiserSeed = secrets.OrganiserSeeds[i]
		}
	}
	return keys, nil
}

// loadKeys reads the share keys, which must be the announced ones if this node
// has endorsed an announcement.
func (l *Ledger) loadKeys(announcement protocol.Announcement) ([]bidtable.ShareKey, error) {
	secrets, err := l.store.Secrets(l.ID)
	if err != nil {
		return nil, err
	}
	keys, err := l.parseKeys(secrets)
	if err == nil && len(announcement.ShareKeys) > 0 {
		err = l.checkKeys(keys, announcement)
	}
	if err != nil {
		return nil, err
	}
	return keys, nil
}

func (l *Ledger) checkKeys(keys []bidtable.ShareKey, announcement protocol.Announcement) error {
	if len(keys) != len(l.Me.Cluster.HeldBy(l.Me.Self, l.Proposal)) || len(announcement.ShareKeys) != len(l.Me.Cluster.Members) ||
		slices.ContainsFunc(keys, func(k bidtable.ShareKey) bool { return announcement.ShareKeys[k.Index] != k.Public() }) {
		return errors.New("the announcement does not carry this node's share keys: a node was restored from a backup, or the organiser or a node gave a false key")
	}
	for _, key := range keys {
		if err := announcement.CheckSeed(key.Index, key.OrganiserSeed); err != nil {
			return err
		}
	}
	return nil
}

func (l *Ledger) deleteKeys() {
	if err := l.store.DeleteSecrets(l.ID); err != nil {
		l.keysLeft.Store(true)
		l.Log.Error("cannot delete the share keys of a finished auction, and will go on trying: check the disk", "error", err)
	}
}

// RetryDeletion waits for the auction's end. If the share keys could not be deleted
// then, it tries until they are gone or the node stops.
func (l *Ledger) RetryDeletion() {
	<-l.Ctx.Done()
	timing := l.Me.Timing
	for pause := timing.Relay; l.keysLeft.Load() && wire.Pause(l.Me.Ctx, pause); pause = min(2*pause, timing.MaxBackoff) {
		if l.store.DeleteSecrets(l.ID) == nil {
			l.keysLeft.Store(false)
			l.Log.Info("the share keys are deleted now")
		}
	}
}
