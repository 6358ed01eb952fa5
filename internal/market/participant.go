package market

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"auctioneer/ddsm"
)

// MaxIDBytes bounds a participant's id.
const MaxIDBytes = 128

// Role is a participant's side of the market.
type Role string

// The roles.
const (
	Buyer  Role = "buyer"
	Seller Role = "seller"
)

// A Participant may bid in an auction. All of it is public.
type Participant struct {
	_     struct{} `cbor:",toarray"`
	ID    string
	Role  Role
	Place Place // a seller has none
	Key   Key   // zero in a market that is only studied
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

func (p Place) point() ddsm.Point {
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
	}
	return p.Place.validate()
}

// plainText reports whether s is one trimmed line that cannot steer a terminal
// or reorder the text around it.
func plainText(s string) bool {
	return utf8.ValidString(s) && s == strings.TrimSpace(s) && !strings.ContainsFunc(s, func(r rune) bool {
		return unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control)
	})
}
