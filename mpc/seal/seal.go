package seal

import (
	"crypto/hpke"
	"encoding/binary"
	"errors"
	"fmt"
)

const padSize = 4

// A Context is what a sealed price is bound to. In any other context its
// capsules give unrelated pads, so a copy of another's bid is a random number.
type Context struct {
	Announcement [32]byte // its digest
	Bidder       [32]byte // the public key that signs the bid
	Sequence     uint64
}

func (c Context) info() []byte {
	info := append([]byte("ddsm/1 pad"), c.Announcement[:]...)
	return binary.BigEndian.AppendUint64(append(info, c.Bidder[:]...), c.Sequence)
}

// A Capsule is an HPKE encapsulation, from which one share key gets its pad.
type Capsule [32]byte

// Seal returns price XOR a fresh pad for each key, and the pads' capsules in the
// order of the keys. Both may be made public.
func Seal(price uint32, keys []PublicKey, c Context) (masked uint32, capsules []Capsule, err error) {
	if len(keys) == 0 {
		return 0, nil, errors.New("no share keys to seal to")
	}
	masked, capsules = price, make([]Capsule, len(keys))
	info := c.info()
	for i, key := range keys {
		var pad uint32
		if capsules[i], pad, err = newPad(key, info); err != nil {
			return 0, nil, fmt.Errorf("share key %d is unusable: %w", i, err)
		}
		masked ^= pad
	}
	return masked, capsules, nil
}

func newPad(key PublicKey, info []byte) (Capsule, uint32, error) {
	public, err := kem.NewPublicKey(key[:])
	if err != nil {
		return Capsule{}, 0, err
	}
	capsule, sender, err := hpke.NewSender(public, hpke.HKDFSHA256(), hpke.ExportOnly(), info)
	if err != nil {
		return Capsule{}, 0, err
	}
	pad, err := sender.Export("", padSize)
	if err != nil {
		return Capsule{}, 0, err
	}
	return Capsule(capsule), binary.BigEndian.Uint32(pad), nil
}

// Pad returns this key's share of a sealed price, at the cost of one X25519
// multiplication. A capsule that does not open gives zero, at every holder alike.
func (k *Key) Pad(capsule Capsule, c Context) uint32 {
	recipient, err := hpke.NewRecipient(capsule[:], k.private, hpke.HKDFSHA256(), hpke.ExportOnly(), c.info())
	if err != nil {
		return 0
	}
	pad, err := recipient.Export("", padSize)
	if err != nil {
		return 0
	}
	return binary.BigEndian.Uint32(pad)
}
