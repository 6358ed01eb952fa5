package textfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geojson"
)

// A feature keeps its values as text, so that no price passes through a float.
type feature struct {
	Type                          string
	ID, CRS, Geometry, Properties json.RawMessage
}

// A property is one cell of a feature.
type property struct {
	at   int
	text string
}

// The positions of the cells that are not properties.
const (
	atLon = iota
	atLat
	atFeatureID
)

func (f feature) cells(column func(property string) (int, error)) ([]property, error) {
	if f.Type != "Feature" {
		return nil, fmt.Errorf("the type is %.40q: it must be \"Feature\"", f.Type)
	}
	if err := checkCRS(f.CRS); err != nil {
		return nil, err
	}
	cells := []property{{atFeatureID, valueText(f.ID)}}
	if !isNull(f.Geometry) {
		p, err := readPoint(f.Geometry)
		if err != nil {
			return nil, err
		}
		cells = append(cells, property{atLon, strconv.FormatFloat(p.Lon(), 'f', 12, 64)}, property{atLat, strconv.FormatFloat(p.Lat(), 'f', 12, 64)})
	}
	if isNull(f.Properties) {
		return cells, nil
	}
	d, seen := json.NewDecoder(bytes.NewReader(f.Properties)), map[string]bool{}
	err := eachMember(d, func(name string) error {
		var value json.RawMessage
		if d.Decode(&value) != nil {
			return errJSON
		}
		if seen[name] {
			return fmt.Errorf("the property %.60q is given twice", name)
		}
		at, err := column(name)
		seen[name], cells = true, append(cells, property{at, valueText(value)})
		return err
	})
	return cells, err
}

func isNull(value json.RawMessage) bool { return len(value) == 0 || string(value) == "null" }

// valueText writes a number as a workbook stores it, and a list of texts with
// semicolons between them.
func valueText(value json.RawMessage) string {
	var text string
	var list []string
	switch {
	case isNull(value):
		return ""
	case value[0] == '"' && json.Unmarshal(value, &text) == nil:
		return tidy(text)
	case value[0] == '[' && json.Unmarshal(value, &list) == nil:
		return tidy(strings.Join(list, "; "))
	}
	if text = string(value); storedFloat.MatchString(text) && !strings.ContainsAny(text, "eE") {
		text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	return cellText(text, "")
}

// position matches two or three numbers. A missing one would be read as 0.
var position = regexp.MustCompile(`^\[\s*[-\d][^\s,]*\s*,\s*[-\d]`)

func readPoint(geometry json.RawMessage) (orb.Point, error) {
	var head struct {
		Type             string
		Coordinates, CRS json.RawMessage
	}
	if json.Unmarshal(geometry, &head) != nil {
		return orb.Point{}, errJSON
	}
	if err := checkCRS(head.CRS); err != nil {
		return orb.Point{}, err
	}
	var points []json.RawMessage
	if head.Type == geojson.TypeMultiPoint && json.Unmarshal(head.Coordinates, &points) == nil && len(points) == 1 {
		head.Coordinates = points[0]
	} else if head.Type != geojson.TypePoint {
		return orb.Point{}, fmt.Errorf("the geometry is a %.40q, and only single points are read: give each site a Point, and a radius for its extent", head.Type)
	}
	var p orb.Point
	if json.Unmarshal(head.Coordinates, &p) != nil || !position.Match(head.Coordinates) {
		return orb.Point{}, errors.New("the point does not have two numbers, longitude and then latitude")
	}
	if earth := (orb.Bound{Min: orb.Point{-180, -90}, Max: orb.Point{180, 90}}); !earth.Contains(p) {
		return p, errors.New("the point is not a longitude and then a latitude in degrees: " + exportHint)
	}
	return p, nil
}

const exportHint = "export the layer in WGS 84 (EPSG:4326)"

// NearWGS84 is a pattern of the EPSG codes of degrees on WGS 84, or on a datum within about 2 m of it:
// ETRS89, RGF93, SWEREF99, NAD83, SIRGAS 2000, GDA94, GDA2020, NZGD2000, JGD2000, JGD2011 and CGCS2000.
const NearWGS84 = "4326|4979|4258|4937|4171|4619|4269|4617|6318|4674|4283|7843|7844|4167|4612|6668|4490"

var wgs84 = regexp.MustCompile(`(?i)(CRS:?8[34]h?|EPSG[:/\d.]*[:/](` + NearWGS84 + `))$`)

// checkCRS refuses the "crs" member of GeoJSON before RFC 7946, unless it is [NearWGS84].
func checkCRS(member json.RawMessage) error {
	if isNull(member) {
		return nil
	}
	var crs struct {
		Properties struct {
			Name, Href string
			Code       json.Number
		}
	}
	var name string
	if json.Unmarshal(member, &name) != nil && json.Unmarshal(member, &crs) == nil {
		if name = crs.Properties.Name + crs.Properties.Href; crs.Properties.Code != "" {
			name = "EPSG:" + crs.Properties.Code.String()
		}
	}
	if wgs84.MatchString(name) {
		return nil
	}
	return fmt.Errorf("the coordinate system (crs) is %.80q: %s", name, exportHint)
}
