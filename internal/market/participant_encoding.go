package market

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/fxamacker/cbor/v2"
)

// participantV1 is the CBOR form of a participant with no radius and no
// description. Digests and signatures depend on its bytes.
type participantV1 struct {
	_     struct{} `cbor:",toarray"`
	ID    string
	Role  Role
	Place Place
	Key   Key
}

// participantV2 is the form of all others. A program that knows only version 1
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

const participantV2Head = 0x87 // an array of seven items

func (p Participant) fitsV1() bool { return !p.Radius.Given && p.Description == "" }

// MarshalCBOR writes the oldest form that holds p.
func (p Participant) MarshalCBOR() ([]byte, error) {
	if p.fitsV1() {
		return cbor.Marshal(&participantV1{ID: p.ID, Role: p.Role, Place: p.Place, Key: p.Key})
	}
	v := participantV2{Version: 2, ID: p.ID, Role: p.Role, Place: p.Place, Key: p.Key, Description: p.Description}
	if p.Radius.Given {
		v.Radius = new(p.Radius.Millimetres)
	}
	return cbor.Marshal(&v)
}

// UnmarshalCBOR reads [Participant.MarshalCBOR], and refuses a newer form than
// the participant needs. It does not validate.
func (p *Participant) UnmarshalCBOR(data []byte) error {
	if len(data) == 0 || data[0] != participantV2Head {
		var v participantV1
		err := cbor.Unmarshal(data, &v)
		*p = Participant{ID: v.ID, Role: v.Role, Place: v.Place, Key: v.Key}
		return err
	}
	var v participantV2
	if err := cbor.Unmarshal(data, &v); err != nil {
		return err
	}
	*p = Participant{ID: v.ID, Role: v.Role, Place: v.Place, Key: v.Key, Description: v.Description}
	if v.Radius != nil {
		p.Radius = RadiusOf(*v.Radius)
	}
	switch {
	case v.Version != 2:
		return fmt.Errorf("a participant is written in version %d, which this program does not know: install a newer release", v.Version)
	case p.fitsV1():
		return errors.New("a participant with no radius and no description is not written in version 1")
	}
	return nil
}

// participantJSON has the columns of a participants file.
type participantJSON struct {
	ID          string `json:"id"`
	Role        Role   `json:"role"`
	Key         Key    `json:"key,omitzero"`
	X           string `json:"x,omitempty"`
	Y           string `json:"y,omitempty"`
	Lat         string `json:"lat,omitempty"`
	Lon         string `json:"lon,omitempty"`
	Radius      string `json:"radius,omitempty"`
	Description string `json:"description,omitempty"`
}

// MarshalJSON writes the participant with the columns of a participants file.
func (p Participant) MarshalJSON() ([]byte, error) {
	j := participantJSON{ID: p.ID, Role: p.Role, Key: p.Key, Radius: p.Radius.String(), Description: p.Description}
	if p.Place.On == Earth {
		j.Lon, j.Lat = p.Place.Coordinates()
	} else {
		j.X, j.Y = p.Place.Coordinates()
	}
	return json.Marshal(j)
}

// UnmarshalJSON reads [Participant.MarshalJSON] and rounds nothing. It does not validate.
func (p *Participant) UnmarshalJSON(data []byte) error {
	var j participantJSON
	if err := unmarshalStrictly(data, &j); err != nil {
		return err
	}
	var e exactReader
	*p = Participant{ID: j.ID, Role: j.Role, Key: j.Key, Description: j.Description}
	switch plane, earth := j.X+j.Y != "", j.Lat+j.Lon != ""; {
	case plane && earth:
		return fmt.Errorf("participant %.80q has both x,y and lat,lon", j.ID)
	case plane:
		p.Place = Place{On: Plane, X: e.scaled(j.X, MetrePlaces), Y: e.scaled(j.Y, MetrePlaces)}
	case earth:
		p.Place = Place{On: Earth, X: e.scaled(j.Lon, NanoPlaces), Y: e.scaled(j.Lat, NanoPlaces)}
	}
	if j.Radius != "" {
		p.Radius = RadiusOf(e.scaled(j.Radius, MetrePlaces))
	}
	return e.err
}
