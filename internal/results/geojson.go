package results

import (
	"encoding/json"
	"errors"
	"io"
	"strings"

	"auctioneer/internal/market"
)

// ErrNotOnEarth is the error of writing GeoJSON for places on a plane.
var ErrNotOnEarth = errors.New("GeoJSON needs latitudes and longitudes, " +
	"and this auction's places are x and y on a map that it does not name")

// A layer is a FeatureCollection of points (RFC 7946).
type layer[Properties any] struct {
	Features []feature[Properties] `json:"features"`
	Name     string                `json:"name"`
	Type     string                `json:"type"`
}

type feature[Properties any] struct {
	Type       string     `json:"type"`
	Geometry   *point     `json:"geometry"` // null without a place
	Properties Properties `json:"properties"`
}

type point struct {
	Type        string         `json:"type"`
	Coordinates [2]json.Number `json:"coordinates"`
}

func newLayer[Properties any](name string) *layer[Properties] {
	return &layer[Properties]{Type: "FeatureCollection", Name: name, Features: []feature[Properties]{}}
}

func (l *layer[Properties]) add(place market.Place, properties Properties) {
	f := feature[Properties]{Type: "Feature", Properties: properties}
	if place.On == market.Earth {
		lon, lat := place.Coordinates()
		f.Geometry = &point{Type: "Point", Coordinates: [2]json.Number{json.Number(lon), json.Number(lat)}}
	}
	l.Features = append(l.Features, f)
}

// Surface is what the buyers' places refer to.
func (v *View) Surface() market.Surface {
	for _, site := range v.Sites {
		if site.Row().Place.On != market.Nowhere {
			return site.Row().Place.On
		}
	}
	return market.Nowhere
}

// entryProperties has every key for every entry, so that a GIS finds the same
// fields throughout. What does not apply, or is not known, is null.
type entryProperties struct {
	ID                 string       `json:"id"`
	Role               market.Role  `json:"role"`
	Description        *string      `json:"description"`
	Pool               *string      `json:"pool"`
	Firm               *string      `json:"firm"`
	Radius             *json.Number `json:"radius"` // metres
	Group              *int         `json:"group"`  // from 1, in the outcome's order within its pool
	Won                *bool        `json:"won"`
	Channel            *string      `json:"channel"` // the id of its seller
	ChannelDescription *string      `json:"channel_description"`
	*tuningProperties               // only under per-site
}

type tuningProperties struct {
	Site    *string      `json:"site"`
	Number  *int         `json:"channel_number"`
	LowMHz  *json.Number `json:"low_mhz"`
	HighMHz *json.Number `json:"high_mhz"`
}

// WriteGeoJSON writes a feature for each entry. It writes nothing if it returns [ErrNotOnEarth].
func (v *View) WriteGeoJSON(w io.Writer) error {
	if v.Surface() == market.Plane {
		return ErrNotOnEarth
	}
	groups := map[string]int{}
	for _, pool := range v.Pools {
		for g, members := range pool.Members {
			for _, id := range members {
				groups[id] = g + 1
			}
		}
	}
	entries := newLayer[entryProperties](v.Auction())
	for i := range v.Entries {
		e := &v.Entries[i]
		entries.add(e.Place, v.propertiesOf(e, groups[e.ID]))
	}
	return json.NewEncoder(w).Encode(entries)
}

func (v *View) propertiesOf(e *Entry, group int) entryProperties {
	p := entryProperties{
		ID: e.ID, Role: e.Role, Description: orNull(e.Description), Pool: orNull(e.Pool), Firm: orNull(e.Firm),
		Radius: orNull(json.Number(e.Radius.String())), Group: orNull(group),
		Channel: orNull(e.TradeOrNone().Seller.ID), ChannelDescription: orNull(e.TradeOrNone().Description),
	}
	if v.Complete {
		p.Won = new(e.Won())
	}
	if v.Terms.PerSite() {
		t := v.Tuning(e)
		p.tuningProperties = &tuningProperties{
			Site: orNull(t.Site), Number: orNull(t.Number),
			LowMHz: orNull(json.Number(t.LowMHz)), HighMHz: orNull(json.Number(t.HighMHz)),
		}
	}
	return p
}

func orNull[T comparable](value T) *T {
	var zero T
	if value == zero {
		return nil
	}
	return &value
}

// properties are a row's cells as a JSON object, in the order of the columns.
type properties[Row any] struct {
	columns []column[Row]
	row     Row
}

func (p properties[Row]) MarshalJSON() ([]byte, error) {
	var members []string
	for _, c := range p.columns {
		cell := c.cell(p.row)
		value, err := json.Marshal(orNull(cell))
		if c.number {
			value, err = json.Marshal(orNull(json.Number(cell)))
		}
		if err != nil {
			return nil, err
		}
		members = append(members, `"`+c.name+`":`+string(value))
	}
	return []byte("{" + strings.Join(members, ",") + "}"), nil
}
