package protocol

import (
	"errors"
	"fmt"

	"auctioneer/internal/market"
	"auctioneer/mpc/seal"
)

// envelopeV1 is the CBOR form of a withdrawal, and of a bid from a key with one
// entry under public terms, if it names no admission. Digests and signatures depend on its bytes.
type envelopeV1 struct {
	_            struct{} `cbor:",toarray"`
	Announcement Digest
	Bidder       market.Key
	Sequence     uint64
	Withdrawal   bool
	Masked       uint32
	Capsules     []seal.Capsule
	Signature    Hex
}

// envelopeV2 is the form of all others. It is a map, which a program that knows
// only version 1 refuses, and in which a further optional field changes no other
// envelope's bytes. An unknown field is refused.
type envelopeV2 struct {
	Version      int            `cbor:"0,keyasint"`
	Announcement Digest         `cbor:"1,keyasint"`
	Bidder       market.Key     `cbor:"2,keyasint"`
	Sequence     uint64         `cbor:"3,keyasint"`
	Withdrawal   bool           `cbor:"4,keyasint,omitempty"`
	Masked       uint32         `cbor:"5,keyasint,omitempty"`
	Prices       []MaskedPrice  `cbor:"6,keyasint,omitempty"`
	Capsules     []seal.Capsule `cbor:"7,keyasint"`
	Signature    Hex            `cbor:"8,keyasint"`
	Seeds        []MaskedSeed   `cbor:"9,keyasint,omitempty"`
	Admission    Digest         `cbor:"10,keyasint,omitzero"`
}

func (e Envelope) fitsV1() bool {
	return len(e.Prices) == 0 && len(e.Seeds) == 0 && e.Admission == Digest{}
}

// MarshalCBOR writes the oldest form that holds e.
func (e Envelope) MarshalCBOR() ([]byte, error) {
	if e.fitsV1() {
		return encoder.Marshal(&envelopeV1{
			Announcement: e.Announcement, Bidder: e.Bidder, Sequence: e.Sequence, Withdrawal: e.Withdrawal,
			Masked: e.Masked, Capsules: e.Capsules, Signature: e.Signature,
		})
	}
	return encoder.Marshal(&envelopeV2{
		Version: 2, Announcement: e.Announcement, Bidder: e.Bidder, Sequence: e.Sequence, Withdrawal: e.Withdrawal,
		Masked: e.Masked, Prices: e.Prices, Capsules: e.Capsules, Seeds: e.Seeds, Signature: e.Signature,
		Admission: e.Admission,
	})
}

// UnmarshalCBOR reads [Envelope.MarshalCBOR], and refuses a newer form than the
// envelope needs. It does not verify.
func (e *Envelope) UnmarshalCBOR(data []byte) error {
	if len(data) == 0 || data[0]>>5 != cborMap {
		if err := checkLimits[envelopeV1](data); err != nil {
			return err
		}
		var v envelopeV1
		err := decoder.Unmarshal(data, &v)
		*e = Envelope{
			Announcement: v.Announcement, Bidder: v.Bidder, Sequence: v.Sequence, Withdrawal: v.Withdrawal,
			Masked: v.Masked, Capsules: v.Capsules, Signature: v.Signature,
		}
		return err
	}
	if err := checkLimits[envelopeV2](data); err != nil {
		return err
	}
	var v envelopeV2
	err := decoder.Unmarshal(data, &v)
	*e = Envelope{
		Announcement: v.Announcement, Bidder: v.Bidder, Sequence: v.Sequence, Withdrawal: v.Withdrawal,
		Masked: v.Masked, Prices: v.Prices, Capsules: v.Capsules, Seeds: v.Seeds, Signature: v.Signature,
		Admission: v.Admission,
	}
	switch {
	case v.Version != 2:
		return fmt.Errorf("an envelope is written in version %d, which this program does not know: "+
			"install a newer release", v.Version)
	case err == nil && e.fitsV1():
		return errors.New("an envelope that version 1 can hold is written in version 2")
	}
	return err
}
