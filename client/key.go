package client

import (
	"crypto/ed25519"
	"fmt"
	"sync/atomic"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/config"
	"auctioneer/internal/market"
)

// A Key is a bidder's or the organiser's secret key. Printing or logging one
// never shows the secret.
type Key struct {
	path     string
	public   market.Key
	unlocked *atomic.Pointer[ed25519.PrivateKey] // package fmt cannot look inside; holds nil while locked
}

// CreateKey makes a key and writes it to a file that must not exist yet. Unless
// passphrase is nil, the file is locked with what it returns.
func CreateKey(path string, passphrase func() (string, error)) (*Key, error) {
	secret, err := config.CreateLockedKey(path, passphrase)
	if err != nil {
		return nil, err
	}
	return newKey(path, protocol.KeyOf(secret), secret), nil
}

// LoadKey is [OpenKey] and then [Key.Unlock].
func LoadKey(path string, passphrase func() (string, error)) (*Key, error) {
	key, err := OpenKey(path)
	if err == nil {
		err = key.Unlock(passphrase)
	}
	if err != nil {
		return nil, err
	}
	return key, nil
}

// OpenKey reads a key file without its passphrase. A key that is locked still reads
// its receipts and public results. All else fails with [ErrLocked] until [Key.Unlock].
func OpenKey(path string) (*Key, error) {
	public, secret, err := config.PeekKey(path)
	if err != nil {
		return nil, err
	}
	return newKey(path, public, secret), nil
}

func newKey(path string, public market.Key, secret ed25519.PrivateKey) *Key {
	k := &Key{path, public, new(atomic.Pointer[ed25519.PrivateKey])}
	if secret != nil {
		k.unlocked.Store(&secret)
	}
	return k
}

// Public is the public key, as a table of participants has it: "ddsm1...".
func (k *Key) Public() string { return k.public.String() }

// Locked reports whether the key still needs its passphrase.
func (k *Key) Locked() bool { return k.unlocked.Load() == nil }

// Unlock leaves the file as it is. It calls passphrase only if the key is locked,
// and fails with [ErrLocked] if that is nil, or with [ErrWrongPassphrase].
func (k *Key) Unlock(passphrase func() (string, error)) error {
	if !k.Locked() {
		return nil
	}
	secret, err := config.UnlockKey(k.path, passphrase)
	if err != nil {
		return err
	} else if protocol.KeyOf(secret) != k.public {
		return fmt.Errorf("%s now holds another key", k.path)
	}
	k.unlocked.Store(&secret)
	return nil
}

// SetPassphrase locks the file of an unlocked key with what passphrase returns. If
// passphrase is nil, the file then has none. Copies of the file stay as they were.
func (k *Key) SetPassphrase(passphrase func() (string, error)) error {
	secret, err := k.secret()
	if err != nil {
		return err
	}
	return config.RewriteKey(k.path, secret, passphrase)
}

func (k *Key) secret() (ed25519.PrivateKey, error) {
	if secret := k.unlocked.Load(); secret != nil {
		return *secret, nil
	}
	return nil, fmt.Errorf("%s: %w", k.path, ErrLocked)
}
