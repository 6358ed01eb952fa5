// Package borders is the drawing of the pools' areas that an organiser may publish with an auction.
//
// [Draw] makes it from polygons of any detail, and [market.Listing.Areas] holds its bytes. It is for
// maps alone: the pool of each site is in the list, and was found from the full polygons.
package borders

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/words"
)

// version is that of a drawing's bytes.
const version = 1

// MaxPoints bounds the corners of all borders together, so that a browser can draw them.
const MaxPoints = 100_000

// A drawing counts in units of about a metre.
const (
	unitsInDegree = 100_000
	metresInUnit  = 1.12 // at most
)

// A Drawing is the borders of some pools.
type Drawing struct {
	Version int
	Metres  int // how far a border may lie from the true one
	Areas   []Area
}

// An Area is one pool's border. A place is in the area if it is inside an odd number of the rings.
type Area struct {
	_    struct{} `cbor:",toarray"`
	Pool string
	// A ring has each corner once, as the steps east and north from the one before, or from 0, 0.
	Rings [][]int32
}

// Encode gives the bytes for a listing.
func (d *Drawing) Encode() []byte { return protocol.Encode(d) }

// Decode reads a listing's areas. With no bytes, the drawing has no areas.
func Decode(encoded []byte) (*Drawing, error) {
	if len(encoded) == 0 {
		return &Drawing{Version: version}, nil
	}
	d, err := protocol.Decode[Drawing](encoded)
	if err == nil {
		err = d.check()
	}
	if err != nil {
		return nil, fmt.Errorf("the published areas cannot be read: %w", err)
	}
	return &d, nil
}

func (d *Drawing) check() error {
	if d.Version != version {
		return fmt.Errorf("they have version %d: %w", d.Version, market.ErrLaterRelease)
	}
	if d.Points() > MaxPoints || len(d.Areas) > market.MaxPools {
		return fmt.Errorf("they are over the limit of %d points or %d pools", MaxPoints, market.MaxPools)
	}
	for _, area := range d.Areas {
		for _, steps := range area.Rings {
			if len(steps) < 2*leastCorners || len(steps)%2 != 0 {
				return errors.New("a border is no ring")
			}
		}
	}
	return nil
}

// Points counts the corners.
func (d *Drawing) Points() (points int) {
	for _, area := range d.Areas {
		for _, steps := range area.Rings {
			points += len(steps) / 2
		}
	}
	return points
}

// String is like "the borders of 3 pools, simplified to within 12 m: 16 points in 160 bytes".
func (d *Drawing) String() string {
	return fmt.Sprintf("the borders of %s, simplified to within %d m: %s in %s", words.Count(len(d.Areas), "pool"),
		d.Metres, words.Count(d.Points(), "point"), words.Bytes(int64(len(d.Encode()))))
}

type collection struct {
	Type     string    `json:"type"`
	Metres   int       `json:"within_metres"`
	Features []feature `json:"features"`
}

type feature struct {
	Type       string `json:"type"`
	Properties struct {
		Pool string `json:"pool"`
	} `json:"properties"`
	Geometry struct {
		Type        string         `json:"type"`
		Coordinates [][][2]float64 `json:"coordinates"`
	} `json:"geometry"`
}

// WriteGeoJSON writes each pool's border as closed lines. Simplified ones may cross, which a polygon's may not.
func (d *Drawing) WriteGeoJSON(w io.Writer) error {
	all := collection{Type: "FeatureCollection", Metres: d.Metres, Features: []feature{}}
	for _, area := range d.Areas {
		f := feature{Type: "Feature"}
		f.Properties.Pool = area.Pool
		f.Geometry.Type = "MultiLineString"
		f.Geometry.Coordinates = make([][][2]float64, len(area.Rings))
		for i, steps := range area.Rings {
			f.Geometry.Coordinates[i] = inDegrees(steps)
		}
		all.Features = append(all.Features, f)
	}
	return json.NewEncoder(w).Encode(all)
}

func inDegrees(steps []int32) (line [][2]float64) {
	var east, north float64
	for i := 0; i < len(steps); i += 2 {
		east += float64(steps[i])
		north += float64(steps[i+1])
		line = append(line, [2]float64{east / unitsInDegree, north / unitsInDegree})
	}
	return append(line, line[0])
}
