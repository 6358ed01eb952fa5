package textfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geojson"
)

// A geometry is that of one feature.
type geometry struct {
	Type             string
	Coordinates, CRS json.RawMessage
	Geometries       []geometry // of a collection
}

// position matches two or three numbers. A missing one would be read as 0.
var position = regexp.MustCompile(`^\[\s*[-\d][^\s,]*\s*,\s*[-\d]`)

func (g geometry) point() (p orb.Point, _ error) {
	var points []json.RawMessage
	if g.Type == geojson.TypeMultiPoint && json.Unmarshal(g.Coordinates, &points) == nil && len(points) == 1 {
		g.Coordinates = points[0]
	} else if g.Type != geojson.TypePoint {
		return p, fmt.Errorf("the geometry is a %.40q, and only single points are read: give each site a Point, and a radius for its extent", g.Type)
	}
	if json.Unmarshal(g.Coordinates, &p) != nil || !position.Match(g.Coordinates) {
		return p, errors.New("the point does not have two numbers, longitude and then latitude")
	}
	if earth := (orb.Bound{Min: orb.Point{-180, -90}, Max: orb.Point{180, 90}}); !earth.Contains(p) {
		return p, errors.New("the point is not a longitude and then a latitude in degrees: " + exportHint)
	}
	return p, nil
}

// polygons have rings of three points or more. Their longitudes may run past ±180.
func (g geometry) polygons() (shape orb.MultiPolygon, _ error) {
	var parts [][][][]float64
	switch g.Type {
	case "GeometryCollection":
		for _, member := range g.Geometries {
			polygons, err := member.polygons()
			if err != nil {
				return nil, err
			}
			shape = append(shape, polygons...)
		}
		return shape, nil
	case geojson.TypePolygon:
		g.Coordinates = slices.Concat([]byte("["), g.Coordinates, []byte("]"))
	case geojson.TypeMultiPolygon:
	case "":
		return nil, errors.New("the feature has no geometry: give it a Polygon, or remove it")
	default:
		return nil, fmt.Errorf("the geometry is a %.40q: an area must be a Polygon or a MultiPolygon", g.Type)
	}
	if json.Unmarshal(g.Coordinates, &parts) != nil || bytes.Contains(g.Coordinates, []byte("null")) || len(parts) == 0 ||
		slices.ContainsFunc(parts, func(rings [][][]float64) bool { return len(rings) == 0 }) {
		return nil, fmt.Errorf("the coordinates are not those of a %s: export the layer again", g.Type)
	}
	for _, rings := range parts {
		polygon := make(orb.Polygon, len(rings))
		for i, positions := range rings {
			var err error
			if polygon[i], err = readRing(positions); err != nil {
				return nil, err
			}
		}
		shape = append(shape, polygon)
	}
	return shape, nil
}

// readRing closes a ring that was left open.
func readRing(positions [][]float64) (orb.Ring, error) {
	ring := make(orb.Ring, 0, len(positions)+1)
	for _, p := range positions {
		if len(p) < 2 || math.Abs(p[0]) > 360 || math.Abs(p[1]) > 90 {
			return nil, errors.New("a corner is not a longitude and then a latitude in degrees: " + exportHint)
		}
		ring = append(ring, orb.Point{p[0], p[1]})
	}
	if len(ring) > 0 && !ring.Closed() {
		ring = append(ring, ring[0])
	}
	if len(ring) < 4 {
		return nil, errors.New("a ring has fewer than three corners")
	}
	for i, p := range ring[1:] {
		// An edge of a whole turn is the rim of the map.
		if span := math.Abs(p.Lon() - ring[i].Lon()); span > 180 && span != 360 {
			return nil, errors.New("an edge spans over 180° of longitude, and could go either way round the Earth: " +
				"cut the polygon at the antimeridian, or write longitudes past it, such as 181 for -179")
		}
	}
	return ring, nil
}
