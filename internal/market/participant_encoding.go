package market

import (
	"errors"
	"fmt"

	"github.com/fxamacker/cbor/v2"
)

// MaxParticipantBytes bounds the encoding of a valid participant.
const MaxParticipantBytes = 2*MaxIDBytes + MaxEntryDescriptionBytes + 2*MaxNameBytes +
	MaxChannelRanges*len("65534-65535 ") + 144

// participantV1 is the CBOR form of a participant with no more than these fields.
// Digests and signatures depend on its bytes.
type participantV1 struct {
	_     struct{} `cbor:",toarray"`
	ID    string
	Role  Role
	Place Place
	Key   Key
}

// participantV2 adds a radius and a description. A program that knows only version 1
// refuses it for its length.
type participantV2 struct {
	_           struct{} `cbor:",toarray"`
	Version     int
	ID          string
	Role        Role
	Place       Place
	Key         Key
	Radius      *int64
	Description string
}

// participantV3 adds a pool and a firm.
type participantV3 struct {
	_           struct{} `cbor:",toarray"`
	Version     int
	ID          string
	Role        Role
	Place       Place
	Key         Key
	Radius      *int64
	Description string
	Pool, Firm  string
}

// keyedParticipant is version 4, and the last. It is a map, with the keys in the tags of [Participant].
type keyedParticipant struct {
	Version int `cbor:"0,keyasint"`
	participantFields
}

// participantFields is a participant without its methods.
type participantFields Participant

const keyedVersion = 4

// The first bytes of arrays of seven and nine items, and the top three bits of a map's.
const (
	participantV2Head = 0x87
	participantV3Head = 0x89
	mapType           = 5
)

// Neither can fail with these options.
var (
	keyedEncoder, _ = cbor.CoreDetEncOptions().EncMode()
	keyedDecoder, _ = cbor.DecOptions{
		DupMapKey:         cbor.DupMapKeyEnforcedAPF,
		ExtraReturnErrors: cbor.ExtraDecErrorUnknownField,
	}.DecMode()
)

// version is that of the oldest form that holds p.
func (p Participant) version() int {
	held := Participant{ID: p.ID, Role: p.Role, Place: p.Place, Key: p.Key}
	if p == held {
		return 1
	}
	held.Radius, held.Description = p.Radius, p.Description
	if p == held {
		return 2
	}
	held.Pool, held.Firm = p.Pool, p.Firm
	if p == held {
		return 3
	}
	return keyedVersion
}

// MarshalCBOR writes the oldest form that holds p.
func (p Participant) MarshalCBOR() ([]byte, error) {
	var radius *int64
	if p.Radius.Given {
		radius = new(p.Radius.Millimetres)
	}
	switch p.version() {
	case 1:
		return cbor.Marshal(&participantV1{ID: p.ID, Role: p.Role, Place: p.Place, Key: p.Key})
	case 2:
		return cbor.Marshal(&participantV2{
			Version: 2, ID: p.ID, Role: p.Role, Place: p.Place, Key: p.Key, Radius: radius, Description: p.Description,
		})
	case 3:
		return cbor.Marshal(&participantV3{
			Version: 3, ID: p.ID, Role: p.Role, Place: p.Place, Key: p.Key, Radius: radius, Description: p.Description,
			Pool: p.Pool, Firm: p.Firm,
		})
	}
	return keyedEncoder.Marshal(&keyedParticipant{keyedVersion, participantFields(p)})
}

// UnmarshalCBOR reads [Participant.MarshalCBOR], and refuses a newer form than
// the participant needs. It does not validate.
func (p *Participant) UnmarshalCBOR(data []byte) error {
	form := formOf(data)
	stated, err := p.read(form, data)
	switch {
	case errors.As(err, new(*cbor.UnknownFieldError)):
		return errUnknownKey
	case err != nil:
		return err
	case stated != form:
		return fmt.Errorf("a participant is written in version %d, which this program does not know: "+
			"install a newer release", stated)
	case p.version() != form:
		return fmt.Errorf("a participant with no newer field is not written in version %d", p.version())
	}
	return nil
}

var errUnknownKey = fmt.Errorf("a participant has an unknown field: %w", ErrLaterRelease)

// formOf is the version that an encoding's shape stands for.
func formOf(data []byte) int {
	switch {
	case len(data) == 0:
		return 1
	case data[0] == participantV2Head:
		return 2
	case data[0] == participantV3Head:
		return 3
	case data[0]>>5 == mapType:
		return keyedVersion
	}
	return 1
}

// read fills p from data in one form, and returns the version that the data state.
func (p *Participant) read(form int, data []byte) (stated int, err error) {
	var radius *int64
	switch form {
	case 1:
		var v participantV1
		err = cbor.Unmarshal(data, &v)
		*p = Participant{ID: v.ID, Role: v.Role, Place: v.Place, Key: v.Key}
		stated = 1
	case 2:
		var v participantV2
		err = cbor.Unmarshal(data, &v)
		*p = Participant{ID: v.ID, Role: v.Role, Place: v.Place, Key: v.Key, Description: v.Description}
		stated, radius = v.Version, v.Radius
	case 3:
		var v participantV3
		err = cbor.Unmarshal(data, &v)
		*p = Participant{ID: v.ID, Role: v.Role, Place: v.Place, Key: v.Key, Description: v.Description}
		p.Pool, p.Firm = v.Pool, v.Firm
		stated, radius = v.Version, v.Radius
	default:
		var v keyedParticipant
		err = keyedDecoder.Unmarshal(data, &v)
		*p = Participant(v.participantFields)
		stated = v.Version
	}
	if radius != nil {
		p.Radius = RadiusOf(*radius)
	}
	return stated, err
}
