package client

import (
	"crypto/ed25519"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/config"
)

// A Key is a bidder's or the organiser's secret key. Printing or logging one
// never shows the secret.
type Key struct {
	path   string
	secret func() ed25519.PrivateKey // package fmt cannot look inside a function
}

// CreateKey makes a key and writes it to a file that must not exist yet. Unless
// passphrase is nil, the file is locked with what it returns.
func CreateKey(path string, passphrase func() (string, error)) (*Key, error) {
	return newKey(path, passphrase, config.CreateLockedKey)
}

// LoadKey reads a key file. It calls passphrase only if the file is locked, and
// fails with [ErrLocked] if that is nil, or with [ErrWrongPassphrase].
func LoadKey(path string, passphrase func() (string, error)) (*Key, error) {
	return newKey(path, passphrase, config.UnlockKey)
}

func newKey(path string, passphrase config.Passphrase, get func(string, config.Passphrase) (ed25519.PrivateKey, error)) (*Key, error) {
	secret, err := get(path, passphrase)
	if err != nil {
		return nil, err
	}
	return &Key{path, func() ed25519.PrivateKey { return secret }}, nil
}

// Public is the public key, as a table of participants has it: "ddsm1...".
func (k *Key) Public() string { return protocol.KeyOf(k.secret()).String() }
