package config

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"path/filepath"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// PeekKey reads what a key file shows without a passphrase. The secret is nil if it is locked.
func PeekKey(path string) (public market.Key, secret ed25519.PrivateKey, err error) {
	if secret, err = ReadKey(path); err == nil {
		return protocol.KeyOf(secret), secret, nil
	} else if !errors.Is(err, ErrLocked) {
		return public, nil, err
	}
	file, err := textfile.ReadTOML(path)
	if err == nil {
		public, err = readPublicKey(file, "public")
	}
	return public, nil, err
}

// RewriteKey locks the key's file with the passphrase or, if that is nil, leaves it open.
// The file is replaced in one step, so a crash leaves the old one or the new one.
func RewriteKey(path string, key ed25519.PrivateKey, passphrase Passphrase) (err error) {
	text := formatKey(key)
	if passphrase != nil {
		if text, err = formatLockedKey(key, passphrase, workFactor); err != nil {
			return err
		}
	}
	if public, _, err := PeekKey(path); err != nil {
		return err
	} else if public != protocol.KeyOf(key) {
		return fmt.Errorf("%s now holds another key, which is never overwritten", path)
	}
	// Replacing a link would leave the old file behind it.
	if path, err = filepath.EvalSymlinks(path); err == nil {
		err = files.Replace(path, []byte(text))
	}
	if err != nil {
		return fmt.Errorf("cannot write the key, so its file is unchanged: %w", err)
	}
	return nil
}
