package ledger

import (
	"errors"
	"fmt"
	"slices"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/mpc/seal"
)

var errFetchingKeys = errors.New("it lacks the auction's share keys, and is fetching them from its peers")

// Secrets reads the auction's file of share keys.
func (l *Ledger) Secrets() (store.Secrets, error) { return l.store.Secrets(l.ID) }

// DeriveKeys stores the share keys that derive makes of the stored secrets, unless the node
// has keys already. It returns the keys that count.
func (l *Ledger) DeriveKeys(derive func(store.Secrets) ([][]byte, error)) ([]bidtable.ShareKey, error) {
	l.writing.Lock()
	defer l.writing.Unlock()
	c := l.Read()
	switch {
	case len(c.Keys) > 0:
		return c.Keys, nil
	case c.State != protocol.Opening:
		return nil, c.Refusal()
	}
	secrets, err := l.Secrets()
	if err == nil {
		secrets.Keys, err = derive(secrets)
	}
	if err != nil {
		return nil, l.Me.DiskFailed(l.Log, fmt.Errorf("cannot read the share keys: %w", err))
	}
	keys, err := l.ParseKeys(secrets)
	if err != nil {
		return nil, l.Me.DiskFailed(l.Log, err)
	}
	return keys, l.putKeys(secrets, keys)
}

// Holds reports whether the node has its keys of the announcement, with their seeds.
func (l *Ledger) Holds(a protocol.Announcement) bool { return l.checkKeys(l.Read().Keys, a) == nil }

// HoldKeys stores the node's keys of an announcement, with the organiser's seeds beside them,
// so that both go at the auction's end. It never gives up keys that it has signed for, or with
// which the auction is open. A wrong seed must be refused now: after the draw nobody could
// read the trades.
func (l *Ledger) HoldKeys(a protocol.Announcement, keys []bidtable.ShareKey) error {
	l.writing.Lock()
	defer l.writing.Unlock()
	c := l.Read()
	switch {
	case c.Discarded:
		return errDiscarded
	case c.State.Final():
		return c.Refusal()
	case len(c.Announcement.ShareKeys) > 0 && c.Digest != a.Digest():
		return ErrSignedOther
	}
	if err := l.checkKeys(keys, a); err != nil {
		return err
	}
	secrets, _ := l.Secrets() // a file that is lost has nothing to keep
	secrets.Keys, secrets.OrganiserSeeds = nil, nil
	for _, key := range keys {
		secrets.Keys = append(secrets.Keys, key.Bytes())
		if l.Proposal.Private() {
			secrets.OrganiserSeeds = append(secrets.OrganiserSeeds, key.OrganiserSeed)
		}
	}
	return l.putKeys(secrets, keys)
}

// putKeys stores the secrets, and then shows the keys in them. It needs l.writing held.
func (l *Ledger) putKeys(secrets store.Secrets, keys []bidtable.ShareKey) error {
	if err := l.store.PutSecrets(l.ID, secrets); err != nil {
		return l.Me.DiskFailed(l.Log, err)
	}
	l.mu.Lock()
	l.contents.Keys, l.contents.KeysErr = keys, nil
	l.mu.Unlock()
	l.Shown()
	return nil
}

// ParseKeys gives the keys in the secrets the places that this node holds.
func (l *Ledger) ParseKeys(secrets store.Secrets) (keys []bidtable.ShareKey, err error) {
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
	keys, err := l.ParseKeys(secrets)
	if err == nil && len(announcement.ShareKeys) > 0 {
		err = l.checkKeys(keys, announcement)
	}
	if err != nil {
		return nil, err
	}
	return keys, nil
}

func (l *Ledger) checkKeys(keys []bidtable.ShareKey, announcement protocol.Announcement) error {
	complete := len(keys) == len(l.Me.Cluster.HeldBy(l.Me.Self, l.Proposal)) &&
		len(announcement.ShareKeys) == len(l.Me.Cluster.Members)
	unannounced := func(k bidtable.ShareKey) bool { return announcement.ShareKeys[k.Index] != k.Public() }
	if !complete || slices.ContainsFunc(keys, unannounced) {
		return errors.New("the announcement does not carry this node's share keys: " +
			"a node was restored from a backup, or the organiser or a node gave a false key")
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
		l.Log.Error("cannot delete the share keys of a finished auction, and will go on trying: check the disk",
			"error", err)
	}
}

// RetryDeletion waits for the auction's end. If the share keys could not be deleted
// then, it tries until they are gone or the node stops.
func (l *Ledger) RetryDeletion() {
	<-l.Ctx.Done()
	timing := l.Me.Timing
	pause := timing.Relay
	for l.keysLeft.Load() && wire.Pause(l.Me.Ctx, pause) {
		if l.store.DeleteSecrets(l.ID) == nil {
			l.keysLeft.Store(false)
			l.Log.Info("the share keys are deleted now")
		}
		pause = min(2*pause, timing.MaxBackoff)
	}
}
