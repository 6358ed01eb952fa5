package config

import (
	"crypto/ed25519"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"strings"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// secretPrefix makes a leaked key easy to search for.
const secretPrefix = "ddsm-secret-key-"

// CreateKey writes a new Ed25519 key to a file that must not exist yet.
func CreateKey(path string) (ed25519.PrivateKey, error) { return CreateLockedKey(path, nil) }

// CreateLockedKey is [CreateKey] that locks the file with the passphrase, unless
// that is nil.
func CreateLockedKey(path string, passphrase Passphrase) (ed25519.PrivateKey, error) {
	_, key, err := ed25519.GenerateKey(nil)
	if err != nil {
		return nil, err
	}
	switch {
	case passphrase == nil:
		err = create(path, formatKey(key), 0o600)
	case exists(path): // said before anyone types
		err = fs.ErrExist
	default:
		var text string
		if text, err = formatLockedKey(key, passphrase, workFactor); err != nil {
			return nil, err
		}
		err = create(path, text, 0o600)
	}
	if errors.Is(err, fs.ErrExist) {
		return nil, fmt.Errorf("%s already exists, and a key is never overwritten: choose another name", path)
	} else if err != nil {
		return nil, fmt.Errorf("cannot write the key: %w", err)
	}
	return key, nil
}

func formatKey(key ed25519.PrivateKey) string {
	return fmt.Sprintf("# Keep this file secret, and keep a copy. Give others the public key only.\nversion = %s\npublic = \"%v\"\nsecret = \"%s%x\"\n",
		version, protocol.KeyOf(key), secretPrefix, key.Seed())
}

// ReadKey reads a key file that has no passphrase.
func ReadKey(path string) (ed25519.PrivateKey, error) { return UnlockKey(path, nil) }

// UnlockKey reads a key file, and asks for the passphrase only if it is locked.
func UnlockKey(path string, passphrase Passphrase) (ed25519.PrivateKey, error) {
	if strings.HasPrefix(strings.ToLower(path), secretPrefix) {
		return nil, errors.New("give the name of the key file, not the secret in it")
	}
	file, err := textfile.ReadTOML(path)
	if err != nil && isPublicKey(path) {
		return nil, errors.New("that is a public key, which cannot sign: name the secret file that ddsm-bidder keygen --out wrote")
	} else if err != nil {
		return nil, fmt.Errorf("cannot read the key file: %w", err)
	}
	if v, _ := file.Text("version"); v == lockedVersion && file.Has(keyFile.mark) {
		return parseLockedKey(path, file, passphrase)
	}
	return parseKey(path, file)
}

// isPublicKey reports whether path is the line that keygen prints, or a file with only that.
func isPublicKey(path string) bool {
	const longest = 1 << 10
	text, err := textfile.Read(path, longest)
	if err != nil {
		text = path
	}
	_, err = market.ParseKey(text)
	return err == nil
}

// parseKey takes the public key as the secret's checksum.
func parseKey(path string, file *textfile.Section) (ed25519.PrivateKey, error) {
	if _, err := keyFile.check(path, file, "public", "secret"); err != nil {
		return nil, fmt.Errorf("cannot read the key file: %w", err)
	}
	public, err := readPublicKey(file, "public")
	if err != nil {
		return nil, err
	}
	text, err := file.Text("secret")
	if err != nil {
		return nil, err
	}
	seed, err := hex.DecodeString(strings.TrimPrefix(strings.ToLower(text), secretPrefix))
	if err == nil && len(seed) == ed25519.SeedSize {
		if key := ed25519.NewKeyFromSeed(seed); protocol.KeyOf(key) == public {
			return key, nil
		}
	}
	return nil, file.Errorf("secret", "the secret does not belong to the public key: restore the file from your copy")
}

// Exposed reports whether a file's mode lets others than its owner read it.
func Exposed(path string) bool {
	info, err := os.Stat(path)
	return err == nil && runtime.GOOS != "windows" && info.Mode().IsRegular() && info.Mode().Perm()&0o044 != 0
}
