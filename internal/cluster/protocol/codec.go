package protocol

import (
	"bytes"
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"

	"github.com/fxamacker/cbor/v2"

	"auctioneer/internal/market"
)

// Version is that of the wire messages and stored records. Inside an
// announcement it also pins the ladder and the order in which coins are used.
const Version = 1

// The bounds on any document. The longest array is a list of conflicts.
const (
	maxItems   = market.MaxConflicts
	maxNesting = 12
	maxFields  = 32
)

var (
	encoder = must(func() cbor.EncOptions {
		options := cbor.CoreDetEncOptions()
		options.NilContainers = cbor.NilContainerAsEmpty
		return options
	}().EncMode())
	decoder = must(cbor.DecOptions{
		DupMapKey:         cbor.DupMapKeyEnforcedAPF,
		IndefLength:       cbor.IndefLengthForbidden,
		TagsMd:            cbor.TagsForbidden,
		ExtraReturnErrors: cbor.ExtraDecErrorUnknownField,
		FieldNameMatching: cbor.FieldNameMatchingCaseSensitive,
		MaxNestedLevels:   maxNesting,
		MaxArrayElements:  maxItems,
		MaxMapPairs:       maxFields,
	}.DecMode())
)

// must is for what fails only if a type in this program cannot be encoded.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A VersionError says that the other side wrote in another [Version].
type VersionError struct{ Theirs int }

func (e *VersionError) Error() string {
	return fmt.Sprintf("it uses protocol version %d and this program uses version %d: "+
		"install the same release on both sides", e.Theirs, Version)
}

// ErrLaterRelease marks a field, or a value of the terms, that this program does not know.
var ErrLaterRelease = market.ErrLaterRelease

// Encode writes v as the version byte followed by deterministic CBOR.
func Encode[T any](v T) []byte {
	return append([]byte{Version}, must(encoder.Marshal(v))...)
}

// Decode reads what [Encode] wrote. The result shares no memory with data, and takes
// at most a small multiple of its size.
func Decode[T any](data []byte) (T, error) {
	var v T
	if len(data) == 0 {
		return v, errors.New("empty message")
	}
	if data[0] != Version {
		return v, &VersionError{int(data[0])}
	}
	err := checkLimits[T](data[1:])
	if err == nil {
		err = decoder.Unmarshal(data[1:], &v)
	}
	if errors.As(err, new(*cbor.UnknownFieldError)) {
		return v, fmt.Errorf("a message has an unknown field: %w", ErrLaterRelease)
	}
	if errors.Is(err, ErrLaterRelease) {
		return v, err
	}
	if err != nil {
		return v, fmt.Errorf("malformed message: %w", err)
	}
	return v, nil
}

// A Digest is a SHA-256 hash. Its text form is hexadecimal.
type Digest [sha256.Size]byte

// Sum hashes v under a label that says what kind of thing it is.
func Sum[T any](label string, v T) Digest {
	h := sha256.New()
	h.Write([]byte("ddsm/" + label + "\x00"))
	h.Write([]byte{Version})
	must(0, encoder.NewEncoder(h).Encode(v))
	return Digest(h.Sum(nil))
}

func (d Digest) String() string { return hex.EncodeToString(d[:]) }

// MarshalText implements [encoding.TextMarshaler].
func (d Digest) MarshalText() ([]byte, error) { return Hex(d[:]).MarshalText() }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (d *Digest) UnmarshalText(text []byte) error {
	var h Hex
	if err := h.UnmarshalText(text); err != nil {
		return err
	}
	if len(h) != len(d) {
		return fmt.Errorf("a digest has %d hexadecimal digits, not %d", 2*len(d), len(text))
	}
	*d = Digest(h)
	return nil
}

// Hex is a byte string whose text form is lower-case hexadecimal.
type Hex []byte

// MarshalText implements [encoding.TextMarshaler].
func (h Hex) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, h), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (h *Hex) UnmarshalText(text []byte) (err error) {
	if bytes.ContainsAny(text, "ABCDEF") {
		return errors.New("hexadecimal digits must be in lower case")
	}
	*h, err = hex.AppendDecode(nil, text)
	return err
}

// ErrSignature is the error of every document that its signer did not sign.
var ErrSignature = errors.New("invalid signature")

func sign(key ed25519.PrivateKey, d Digest) Hex { return ed25519.Sign(key, d[:]) }

func verify(key market.Key, d Digest, signature []byte) error {
	if !ed25519.Verify(key[:], d[:], signature) {
		return ErrSignature
	}
	return nil
}
