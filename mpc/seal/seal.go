package seal

import (
	"crypto/hpke"
	"crypto/subtle"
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

// Pads are the pads that some capsules stand for, XORed together: all of them for
// the bidder, and one capsule's for a key's holder. They are secret.
type Pads struct{ exporters []exporter }

// An exporter is either end of an HPKE context.
type exporter interface {
	Export(label string, length int) ([]byte, error)
}

// NewPads draws fresh pads for each key. Their capsules, in the order of the keys,
// may be made public. No pad may mask two prices.
func NewPads(keys []PublicKey, c Context) (p Pads, capsules []Capsule, err error) {
	if len(keys) == 0 {
		return Pads{}, nil, errors.New("no share keys to seal to")
	}
	for i, key := range keys {
		capsule, sender, err := encapsulate(key, c)
		if err != nil {
			return Pads{}, nil, fmt.Errorf("share key %d is unusable: %w", i, err)
		}
		p.exporters = append(p.exporters, sender)
		capsules = append(capsules, Capsule(capsule))
	}
	return p, capsules, nil
}

func encapsulate(key PublicKey, c Context) ([]byte, *hpke.Sender, error) {
	public, err := kem.NewPublicKey(key[:])
	if err != nil {
		return nil, nil, err
	}
	return hpke.NewSender(public, hpke.HKDFSHA256(), hpke.ExportOnly(), c.info())
}

// Open returns this key's shares of the pads, at the cost of one X25519
// multiplication. A capsule that does not open gives zeros, at every holder alike.
func (k *Key) Open(capsule Capsule, c Context) Pads {
	recipient, err := hpke.NewRecipient(capsule[:], k.private, hpke.HKDFSHA256(), hpke.ExportOnly(), c.info())
	if err != nil {
		return Pads{}
	}
	return Pads{[]exporter{recipient}}
}

// Sole is the pad of a bidder that has one entry.
func (p Pads) Sole() uint32 { return p.word("") }

// Entry is the pad for one of a bidder's several entries. HPKE's exports under
// different labels are independent, so one price says nothing of another.
func (p Pads) Entry(entry uint16) uint32 {
	return p.word(string(binary.BigEndian.AppendUint16([]byte("entry "), entry)))
}

// Seed masks a secret that is for the holders of one share key alone. It comes from
// the i-th of the capsules, so i is 0 for a holder.
func (p Pads) Seed(i int) (mask [seedSize]byte) {
	if i < len(p.exporters) {
		copy(mask[:], export(p.exporters[i], "seed", seedSize))
	}
	return mask
}

func export(e exporter, label string, size int) []byte {
	part, err := e.Export(label, size)
	if err != nil {
		panic("seal: " + err.Error()) // only thousands of bytes are too many
	}
	return part
}

func (p Pads) word(label string) uint32 {
	var pad [padSize]byte
	for _, e := range p.exporters {
		subtle.XORBytes(pad[:], pad[:], export(e, label, padSize))
	}
	return binary.BigEndian.Uint32(pad[:])
}

// Seal returns a sole price XOR fresh pads, and their capsules. Both may be made public.
func Seal(price uint32, keys []PublicKey, c Context) (masked uint32, capsules []Capsule, err error) {
	pads, capsules, err := NewPads(keys, c)
	if err != nil {
		return 0, nil, err
	}
	return price ^ pads.Sole(), capsules, nil
}

// Pad returns this key's share of what [Seal] sealed.
func (k *Key) Pad(capsule Capsule, c Context) uint32 { return k.Open(capsule, c).Sole() }
