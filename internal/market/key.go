package market

import (
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/base32"
	"errors"
	"strings"
)

// Key is an Ed25519 public key. Convert with Key(public) and [Key.Public].
type Key [ed25519.PublicKeySize]byte

const (
	keyPrefix   = "ddsm1" // ends in the format's version
	keyChecksum = 3       // bytes
)

var keyEncoding = base32.NewEncoding("abcdefghijklmnopqrstuvwxyz234567").WithPadding(base32.NoPadding)

// Public is k for package ed25519.
func (k Key) Public() ed25519.PublicKey { return k[:] }

// String is "ddsm1" and the base32 of the key and of the first three bytes of
// its SHA-256. Spreadsheets leave such text alone, and a typing slip is caught.
func (k Key) String() string {
	sum := sha256.Sum256(k[:])
	return keyPrefix + keyEncoding.EncodeToString(append(k[:], sum[:keyChecksum]...))
}

// ParseKey reads [Key.String] in any letter case. Its errors never repeat the
// text, which may be a secret key pasted by mistake.
func ParseKey(text string) (Key, error) {
	text = strings.ToLower(strings.TrimSpace(text))
	body, ok := strings.CutPrefix(text, keyPrefix)
	if !ok {
		return Key{}, errors.New(`not a public key: it must start with "` + keyPrefix +
			`", as printed by ddsm-bidder keygen`)
	}
	raw, err := keyEncoding.DecodeString(body)
	if err != nil || len(raw) != len(Key{})+keyChecksum || Key(raw).String() != text {
		return Key{}, errors.New("the public key is mistyped or cut short: copy it again")
	}
	return Key(raw), nil
}

// MarshalText is [Key.String].
func (k Key) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText is [ParseKey].
func (k *Key) UnmarshalText(text []byte) (err error) {
	*k, err = ParseKey(string(text))
	return err
}
