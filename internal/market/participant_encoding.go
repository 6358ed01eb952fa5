package market

import (
	"encoding/json"
	"fmt"

	"github.com/fxamacker/cbor/v2"
)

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

// The first bytes of arrays of seven and of nine items.
const participantV2Head, participantV3Head = 0x87, 0x89

// version is that of the oldest form that holds p.
func (p Participant) version() int {
	switch {
	case p.Pool != "" || p.Firm != "":
		return 3
	case p.Radius.Given || p.Description != "":
		return 2
	}
	return 1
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
		return cbor.Marshal(&participantV2{Version: 2, ID: p.ID, Role: p.Role, Place: p.Place, Key: p.Key, Radius: radius, Description: p.Description})
	}
	return cbor.Marshal(&participantV3{
		Version: 3, ID: p.ID, Role: p.Role, Place: p.Place, Key: p.Key, Radius: radius, Description: p.Description, Pool: p.Pool, Firm: p.Firm,
	})
}

// UnmarshalCBOR reads [Participant.MarshalCBOR], and refuses a newer form than
// the participant needs. It does not validate.
func (p *Participant) UnmarshalCBOR(data []byte) (err error) {
	var v participantV3
	form := 3
	switch {
	case len(data) > 0 && data[0] == participantV3Head:
		err = cbor.Unmarshal(data, &v)
	case len(data) > 0 && data[0] == participantV2Head:
		var old participantV2
		form, err = 2, cbor.Unmarshal(data, &old)
		v = participantV3{Version: old.Version, ID: old.ID, Role: old.Role, Place: old.Place, Key: old.Key, Radius: old.Radius, Description: old.Description}
	default:
		var old participantV1
		form, err = 1, cbor.Unmarshal(data, &old)
		v = participantV3{Version: 1, ID: old.ID, Role: old.Role, Place: old.Place, Key: old.Key}
	}
	*p = Participant{ID: v.ID, Role: v.Role, Place: v.Place, Key: v.Key, Description: v.Description, Pool: v.Pool, Firm: v.Firm}
	if v.Radius != nil {
		p.Radius = RadiusOf(*v.Radius)
	}
	switch {
	case err != nil:
		return err
	case v.Version != form:
		return fmt.Errorf("a participant is written in version %d, which this program does not know: install a newer release", v.Version)
	case p.version() != form:
		return fmt.Errorf("a participant with no newer field is not written in version %d", p.version())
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
	Pool        string `json:"pool,omitempty"`
	Firm        string `json:"firm,omitempty"`
}

// MarshalJSON writes the participant with the columns of a participants file.
func (p Participant) MarshalJSON() ([]byte, error) {
	j := participantJSON{ID: p.ID, Role: p.Role, Key: p.Key, Radius: p.Radius.String(), Description: p.Description, Pool: p.Pool, Firm: p.Firm}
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
	*p = Participant{ID: j.ID, Role: j.Role, Key: j.Key, Description: j.Description, Pool: j.Pool, Firm: j.Firm}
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
