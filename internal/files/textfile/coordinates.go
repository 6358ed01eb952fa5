package textfile

import (
	"bytes"
	"errors"
	"slices"
	"strconv"

	"github.com/paulmach/orb"
)

// MaxVertices is the most vertices that the areas of one file have together.
const MaxVertices = 5_000_000

// The depths at which the numbers of each type of geometry are nested in lists.
const (
	pointDepth = iota + 1
	multiPointDepth
	polygonDepth
	multiPolygonDepth
)

var (
	errNesting  = errors.New("the coordinates are not lists of longitude and latitude: export the layer again")
	errVertices = errors.New("the file is over the limit of 5,000,000 vertices: " +
		"simplify the borders, or export only the areas that the auction needs")
)

// coordinates are those of any geometry. Whatever is nested less deeply than a MultiPolygon
// is held as the first element of one. Empty lists are left out.
//
// They have a reader of their own, since encoding/json takes ten times the memory for nested
// lists, and reads a null or a missing latitude as 0.
type coordinates struct {
	depth    int // 0 if there is no number
	lists    orb.MultiPolygon
	vertices int
	err      error // a fault of the coordinates, in JSON that is sound
}

func (c *coordinates) UnmarshalJSON(data []byte) error {
	*c = coordinates{}
	if !isNull(data) {
		c.err = c.read(data)
	}
	return nil
}

// read relies on data being valid JSON.
func (c *coordinates) read(data []byte) error {
	var ring orb.Ring
	var polygon orb.Polygon
	endRing := func() {
		if len(ring) > 0 {
			polygon = append(polygon, slices.Clone(ring))
			ring = ring[:0]
		}
	}
	endPolygon := func() {
		if len(polygon) > 0 {
			c.lists = append(c.lists, polygon)
			polygon = nil
		}
	}
	for depth := 0; len(data) > 0; data = data[1:] {
		switch data[0] {
		case ' ', '\t', '\r', '\n', ',':
		case '[':
			depth++
		case ']':
			depth--
			switch c.depth - depth {
			case multiPointDepth:
				endRing()
			case polygonDepth:
				endPolygon()
			}
		default:
			end := bytes.IndexByte(data, ']')
			if end < 0 {
				return errNesting
			}
			p, err := c.position(data[:end], depth)
			if err != nil {
				return err
			}
			ring = append(ring, p)
			data = data[end-1:]
		}
	}
	endRing()
	endPolygon()
	return nil
}

// position reads the inside of an innermost list. It ignores a height.
func (c *coordinates) position(list []byte, depth int) (p orb.Point, err error) {
	if c.depth == 0 {
		c.depth = depth
	}
	c.vertices++
	switch {
	case depth != c.depth, depth == 0, bytes.ContainsAny(list, `[{"`):
		return p, errNesting
	case c.vertices > MaxVertices:
		return p, errVertices
	}
	for axis := range p {
		var number []byte
		number, list, _ = bytes.Cut(list, []byte(","))
		p[axis], err = strconv.ParseFloat(string(bytes.TrimSpace(number)), 64)
		if err != nil {
			return p, errNesting
		}
	}
	return p, nil
}
