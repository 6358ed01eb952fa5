package market

import (
	"encoding/json"
	"fmt"
)

// Cells are a participant in the columns of a participants file. They are its JSON.
type Cells struct {
	ID          string     `json:"id"`
	Role        Role       `json:"role"`
	Key         Key        `json:"key,omitzero"`
	X           string     `json:"x,omitempty"`
	Y           string     `json:"y,omitempty"`
	Lat         string     `json:"lat,omitempty"`
	Lon         string     `json:"lon,omitempty"`
	Radius      string     `json:"radius,omitempty"`
	Description string     `json:"description,omitempty"`
	Pool        string     `json:"pool,omitempty"`
	Firm        string     `json:"firm,omitempty"`
	Channel     int        `json:"channel,omitempty"`
	Site        string     `json:"site,omitempty"`
	Channels    ChannelSet `json:"channels,omitempty"`
	Least       int        `json:"least,omitempty"`
}

// Cells writes p in metres and degrees.
func (p Participant) Cells() Cells {
	c := Cells{
		ID: p.ID, Role: p.Role, Key: p.Key, Radius: p.Radius.String(), Description: p.Description,
		Pool: p.Pool, Firm: p.Firm, Channel: p.Channel, Site: p.Site, Channels: p.Channels, Least: p.Least,
	}
	if p.Place.On == Earth {
		c.Lon, c.Lat = p.Place.Coordinates()
	} else {
		c.X, c.Y = p.Place.Coordinates()
	}
	return c
}

// MarshalJSON writes [Participant.Cells].
func (p Participant) MarshalJSON() ([]byte, error) { return json.Marshal(p.Cells()) }

// UnmarshalJSON reads [Participant.MarshalJSON] and rounds nothing. It does not validate.
func (p *Participant) UnmarshalJSON(data []byte) error {
	var c Cells
	if err := unmarshalStrictly(data, &c); err != nil {
		return err
	}
	*p = Participant{
		ID: c.ID, Role: c.Role, Key: c.Key, Description: c.Description,
		Pool: c.Pool, Firm: c.Firm, Channel: c.Channel, Site: c.Site, Channels: c.Channels, Least: c.Least,
	}
	var e exactReader
	plane, earth := c.X+c.Y != "", c.Lat+c.Lon != ""
	switch {
	case plane && earth:
		return fmt.Errorf("participant %.80q has both x,y and lat,lon", c.ID)
	case plane:
		p.Place = Place{On: Plane, X: e.scaled(c.X, MetrePlaces), Y: e.scaled(c.Y, MetrePlaces)}
	case earth:
		p.Place = Place{On: Earth, X: e.scaled(c.Lon, NanoPlaces), Y: e.scaled(c.Lat, NanoPlaces)}
	}
	if c.Radius != "" {
		p.Radius = RadiusOf(e.scaled(c.Radius, MetrePlaces))
	}
	return e.err
}
