package market

import (
	"cmp"
	"errors"
	"fmt"
	"sort"
	"strings"
	"unicode"
	"unicode/utf8"

	"auctioneer/ddsm"
)

// The limits of a participant.
const (
	MaxIDBytes = 128
	// MaxRadius keeps the sum of two radii within the largest conflict distance.
	MaxRadius = ddsm.MaxCoordinate / 2
	// MaxEntryDescriptionBytes bounds [Participant.Description].
	MaxEntryDescriptionBytes = 200
	// MaxEntriesPerKey bounds the participants that one key stands for.
	MaxEntriesPerKey = 32_000
	// MaxNameBytes bounds the name of a pool and of a firm.
	MaxNameBytes = 100
)

// Role is a participant's side of the market.
type Role string

// The roles.
const (
	Buyer  Role = "buyer"
	Seller Role = "seller"
)

// A Participant may bid in an auction. All of it is public.
//
// The tags are the keys of its encoding. A new field takes the next one, with omitzero, and a cell in [Cells].
type Participant struct {
	ID          string `cbor:"1,keyasint"`
	Role        Role   `cbor:"2,keyasint"`
	Place       Place  `cbor:"3,keyasint"`          // a seller has none
	Key         Key    `cbor:"4,keyasint"`          // zero in a market that is only studied
	Radius      Radius `cbor:"5,keyasint"`          // only with a place
	Description string `cbor:"6,keyasint,omitzero"` // one line of plain text; may be empty
	Pool        string `cbor:"7,keyasint,omitzero"` // empty in an auction without pools
	Firm        string `cbor:"8,keyasint,omitzero"` // the name of the key's owner; may be empty

	// The fields below are zero unless the mechanism is per-site.

	Channel  int        `cbor:"9,keyasint,omitzero"`  // the number that a seller offers
	Site     string     `cbor:"10,keyasint,omitzero"` // "mast" for "mast/1"; empty for a site of one entry
	Channels ChannelSet `cbor:"11,keyasint,omitzero"` // those that a buyer's site can use
	Least    int        `cbor:"12,keyasint,omitzero"` // the smallest block that the site takes; 0 for any
}

// SiteID names a buyer's site under per-site.
func (p Participant) SiteID() string { return cmp.Or(p.Site, p.ID) }

// Find looks an id up among participants that are in id order.
func Find(participants []Participant, id string) (Participant, bool) {
	i, found := indexOf(participants, id)
	if !found {
		return Participant{}, false
	}
	return participants[i], true
}

func indexOf(participants []Participant, id string) (i int, found bool) {
	i = sort.Search(len(participants), func(i int) bool { return participants[i].ID >= id })
	return i, i < len(participants) && participants[i].ID == id
}

// A Radius is how far a buyer's signal reaches. Two buyers conflict when they
// are at most the sum of their radii apart. The zero Radius is a missing one,
// which counts as half of the terms' conflict distance.
type Radius struct {
	_           struct{} `cbor:",toarray"`
	Given       bool
	Millimetres int64
}

// RadiusOf is a given radius, which may be 0.
func RadiusOf(millimetres int64) Radius { return Radius{Given: true, Millimetres: millimetres} }

// String is the radius in metres; empty if it is missing.
func (r Radius) String() string {
	if !r.Given {
		return ""
	}
	return decimal(r.Millimetres, MetrePlaces)
}

// Surface is what a place's coordinates refer to.
type Surface uint8

// The surfaces.
const (
	Nowhere Surface = iota // no place is given
	Plane                  // X and Y are millimetres
	Earth                  // X is longitude and Y latitude, in billionths of a degree
)

// A Place is where a buyer transmits.
type Place struct {
	_    struct{} `cbor:",toarray"`
	On   Surface
	X, Y int64
}

// Coordinates are X and Y as decimals, in metres or degrees; empty for Nowhere.
func (p Place) Coordinates() (x, y string) {
	switch p.On {
	case Plane:
		return decimal(p.X, MetrePlaces), decimal(p.Y, MetrePlaces)
	case Earth:
		return decimal(p.X, NanoPlaces), decimal(p.Y, NanoPlaces)
	}
	return "", ""
}

// Point is the place as package ddsm takes it.
func (p Place) Point() ddsm.Point {
	if p.On == Earth {
		return ddsm.OnEarth(ddsm.Nano(p.Y), ddsm.Nano(p.X))
	}
	return ddsm.Point{p.X, p.Y}
}

func (p Place) validate() error {
	within := func(v, limit int64) bool { return -limit <= v && v <= limit }
	switch {
	case p.On > Earth || p.On == Nowhere && p != Place{}:
		return errors.New("the place is of an unknown kind")
	case p.On == Plane && (!within(p.X, ddsm.MaxCoordinate) || !within(p.Y, ddsm.MaxCoordinate)):
		return fmt.Errorf("x and y must be within ±%d metres", ddsm.MaxCoordinate/ddsm.Metre)
	case p.On == Earth && !within(p.Y, int64(90*ddsm.One)):
		return errors.New("the latitude must be within ±90 degrees: are lat and lon swapped?")
	case p.On == Earth && !within(p.X, int64(180*ddsm.One)):
		return errors.New("the longitude must be within ±180 degrees")
	}
	return nil
}

// Validate reports what is wrong with p, its key aside.
func (p Participant) Validate() error {
	switch {
	case p.ID == "":
		return errors.New("the id is empty")
	case len(p.ID) > MaxIDBytes:
		return fmt.Errorf("the id is longer than %d bytes", MaxIDBytes)
	case !plainText(p.ID):
		return errors.New("the id has a line break, a control character or a space at one end")
	case p.Role != Buyer && p.Role != Seller:
		return fmt.Errorf("the role is %.40q: it must be %q or %q", p.Role, Buyer, Seller)
	case p.Role == Seller && p.Place != Place{}:
		return errors.New("a seller has no place")
	case p.Radius != Radius{} && p.Place.On == Nowhere:
		return errors.New("a radius needs a place")
	case p.Radius.Millimetres < 0 || p.Radius.Millimetres > MaxRadius || !p.Radius.Given && p.Radius != Radius{}:
		return fmt.Errorf("the radius must be from 0 to %d metres", MaxRadius/ddsm.Metre)
	case len(p.Description) > MaxEntryDescriptionBytes:
		return fmt.Errorf("the description is longer than %d bytes", MaxEntryDescriptionBytes)
	case !plainText(p.Description):
		return errors.New("the description has a line break, a control character or a space at one end")
	}
	return cmp.Or(CheckName("pool", p.Pool), CheckName("firm", p.Firm), p.Place.validate(), p.validateChannels())
}

// CheckName reports what is wrong with the name of a pool or a firm, as kind says.
func CheckName(kind, name string) error {
	switch {
	case len(name) > MaxNameBytes:
		return fmt.Errorf("the %s's name is longer than %d bytes", kind, MaxNameBytes)
	case !plainText(name):
		return fmt.Errorf("the %s's name has a line break, a control character or a space at one end", kind)
	}
	return nil
}

// plainText reports whether s is one trimmed line that cannot steer a terminal
// or reorder the text around it.
func plainText(s string) bool {
	return utf8.ValidString(s) && s == strings.TrimSpace(s) && !strings.ContainsFunc(s, func(r rune) bool {
		return unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control)
	})
}
