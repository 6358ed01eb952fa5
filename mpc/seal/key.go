// Package seal turns a price into XOR shares that only the holders of an
// auction's share keys can read, and derives the auction's secret coins.
//
// A sealed price is the price XORed with one pad per share key, and one capsule
// per key from which that key's holders work out the pad: HPKE (RFC 9180) with
// X25519 and HKDF-SHA256, used for export only. Whoever lacks one key learns
// nothing of the price. One set of capsules serves all of a bidder's prices, each
// with pads of its own. Opening cannot fail, so any bytes stand for some number
// and no bidder can stop an auction. Sealing does not authenticate: the bidder
// must sign the result.
package seal

import (
	"crypto/ecdh"
	"crypto/hpke"
	"crypto/rand"
	"crypto/sha3"
	"errors"
	"fmt"
)

const (
	keyVersion = 1
	seedSize   = 32
)

var kem = hpke.DHKEM(ecdh.X25519())

// A PublicKey is the public half of a share key.
type PublicKey [32]byte

// A Key is a private share key. It serves one auction, and is safe for
// concurrent use.
type Key struct {
	seed    [seedSize]byte
	private hpke.PrivateKey
}

// NewKey makes a key for a single holder.
func NewKey() *Key { return keyFromSeed(NewContribution()) }

// A Contribution is one holder's secret part of a joint key.
type Contribution [seedSize]byte

// NewContribution draws a fresh contribution.
func NewContribution() (c Contribution) {
	_, _ = rand.Read(c[:]) // never fails
	return c
}

// JointKey makes the key of two holders, who have swapped contributions in
// private and pass them in the same order. To everyone else the key is random
// if either contribution is. context names the auction and the key's place in it.
func JointKey(context []byte, first, second Contribution) *Key {
	return keyFromSeed([seedSize]byte(derive("joint key", seedSize, first[:], second[:], context)))
}

func keyFromSeed(seed [seedSize]byte) *Key {
	private, err := kem.DeriveKeyPair(derive("hpke key", seedSize, seed[:]))
	if err != nil {
		panic("seal: X25519 is unavailable: " + err.Error()) // every seed gives a key
	}
	return &Key{seed: seed, private: private}
}

// Public returns the key that bidders seal to.
func (k *Key) Public() PublicKey { return PublicKey(k.private.PublicKey().Bytes()) }

// Coins returns this key's share of an auction's coins: n bytes that depend on
// the private key and the roster's digest alone, so every attempt gets the same.
func (k *Key) Coins(roster [32]byte, n int) []byte {
	return derive("coins", n, k.seed[:], roster[:])
}

// Bytes returns the key's stored form, which is secret: a version, the seed, and
// the public key as a check against damage.
func (k *Key) Bytes() []byte {
	public := k.Public()
	return append(append([]byte{keyVersion}, k.seed[:]...), public[:]...)
}

// ParseKey reads what [Key.Bytes] wrote.
func ParseKey(b []byte) (*Key, error) {
	if len(b) > 0 && b[0] != keyVersion {
		return nil, fmt.Errorf("the share key has version %d, and this program reads version %d", b[0], keyVersion)
	}
	if len(b) == 1+seedSize+len(PublicKey{}) {
		k := keyFromSeed([seedSize]byte(b[1:]))
		if k.Public() == PublicKey(b[1+seedSize:]) {
			return k, nil
		}
	}
	return nil, errors.New("the share key is damaged")
}

// Format prints the public half only, whatever the verb.
func (k Key) Format(f fmt.State, _ rune) { fmt.Fprintf(f, "share key %x", k.Public()) }

// derive is cSHAKE256 of the parts, of which only the last may vary in length.
func derive(purpose string, n int, parts ...[]byte) []byte {
	xof := sha3.NewCSHAKE256(nil, []byte("ddsm/1 "+purpose))
	for _, part := range parts {
		_, _ = xof.Write(part) // never fails
	}
	out := make([]byte, n)
	_, _ = xof.Read(out)
	return out
}
