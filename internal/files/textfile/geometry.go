package textfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"github.com/paulmach/orb"
)

// A geometry is that of one feature.
type geometry struct {
	Type        string
	Coordinates coordinates
	CRS         json.RawMessage
	Geometries  []geometry // of a collection
}

func (g geometry) isNull() bool {
	return g.Type == "" && g.Coordinates.vertices == 0 && g.Coordinates.err == nil
}

func (g geometry) point() (orb.Point, error) {
	c, depth := g.Coordinates, pointDepth
	if g.Type == "MultiPoint" && c.vertices == 1 {
		depth = multiPointDepth
	} else if g.Type != "Point" {
		return orb.Point{}, fmt.Errorf("the geometry is a %.40q, and only single points are read: "+
			"give each site a Point, and a radius for its extent", g.Type)
	}
	if c.err != nil || c.depth != depth {
		return orb.Point{}, errors.New("the point does not have two numbers, longitude and then latitude")
	}
	p := c.lists[0][0][0]
	if math.Abs(p.Lon()) > 180 || math.Abs(p.Lat()) > 90 {
		return p, errors.New("the point is not a longitude and then a latitude in degrees: " + exportHint)
	}
	return p, nil
}

// A Shape is what a geometry encloses.
type Shape struct {
	// Polygons have closed rings of three corners or more. Their longitudes may run past ±180.
	Polygons orb.MultiPolygon
	// Strays counts the points, lines and collapsed rings, which enclose nothing and are left out.
	Strays int

	vertices int
}

func (s *Shape) add(g geometry) error {
	s.vertices += g.Coordinates.vertices
	switch g.Type {
	case "Polygon":
		return s.addPolygons(g, polygonDepth)
	case "MultiPolygon":
		return s.addPolygons(g, multiPolygonDepth)
	case "GeometryCollection":
		for _, member := range g.Geometries {
			if err := s.add(member); err != nil {
				return err
			}
		}
	case "Point", "MultiPoint", "LineString", "MultiLineString":
		s.Strays++
	default:
		if !g.isNull() {
			return fmt.Errorf("the geometry is a %.40q: an area must be a Polygon or a MultiPolygon", g.Type)
		}
	}
	return nil
}

func (s *Shape) addPolygons(g geometry, depth int) error {
	c := g.Coordinates
	switch {
	case c.err != nil:
		return c.err
	case c.vertices > 0 && c.depth != depth:
		return fmt.Errorf("the coordinates are not those of a %s: export the layer again", g.Type)
	}
	for _, rings := range c.lists {
		if err := s.addPolygon(rings); err != nil {
			return err
		}
	}
	return nil
}

// addPolygon closes the rings that were left open.
func (s *Shape) addPolygon(rings orb.Polygon) error {
	var polygon orb.Polygon
	for i, ring := range rings {
		if ring[0] != ring[len(ring)-1] {
			ring = append(ring, ring[0])
		}
		if err := checkRing(ring); err != nil {
			return err
		}
		if len(ring) >= 4 {
			polygon = append(polygon, ring)
			continue
		}
		s.Strays++
		if i == 0 {
			return nil // its holes go with it
		}
	}
	s.Polygons = append(s.Polygons, polygon)
	return nil
}

// rimSlack is how far, in degrees, maps of the world miss its rim through rounding.
const rimSlack = 1e-4

func checkRing(ring orb.Ring) error {
	for _, p := range ring {
		if math.Abs(p.Lon()) > 360+rimSlack || math.Abs(p.Lat()) > 90+rimSlack {
			return errors.New("a corner is not a longitude and then a latitude in degrees: " + exportHint)
		}
	}
	for i, to := range ring[1:] {
		from := ring[i]
		span := math.Abs(to.Lon() - from.Lon())
		alongRim := math.Abs(span-360) <= rimSlack || min(math.Abs(from.Lat()), math.Abs(to.Lat())) >= 90-rimSlack
		if span > 180 && !alongRim {
			return wideEdgeError(from.Lon(), to.Lon())
		}
	}
	return nil
}

// wideEdgeError gives the remedy for each of the edge's two readings.
func wideEdgeError(from, to float64) error {
	west, east := min(from, to), max(from, to)
	return fmt.Errorf("an edge spans over 180°, from longitude %.9g to %.9g, and could go either way round the Earth. "+
		"If it runs through longitude %.9g, add a corner there. If it takes the short way, write %.9g for %.9g",
		from, to, (west+east)/2, west+360, west)
}
