package textfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
)

// The columns in which a GeoJSON file's points appear, beside the properties.
// A feature's own id is the column FeatureID, or "id" if it is text and no
// property has that name.
const (
	GeometryLon = "geometry longitude"
	GeometryLat = "geometry latitude"
	FeatureID   = "feature id"
)

const maxProperties = 1000 // different names in one file

var (
	jsonStart = regexp.MustCompile(`^\s*(\[\s*)?\{\s*"`)
	errJSON   = errors.New("this is not valid GeoJSON: export the layer again")
)

// parseGeoJSON fills t from a FeatureCollection of points or of polygons, or from one Feature.
func parseGeoJSON(t *Table, text string) (*Table, error) {
	c := collection{table: t, header: []string{GeometryLon, GeometryLat, FeatureID}, columns: map[string]int{}}
	d := json.NewDecoder(strings.NewReader(text))
	if err := c.read(d, text); errors.Is(err, errJSON) {
		// The parser's own message would quote the text, which may be a price.
		at := d.InputOffset()
		if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(text), &struct{}{})); ok {
			at = syntax.Offset
		}
		return nil, &Error{t.file, 1 + strings.Count(text[:at], "\n"), errJSON}
	} else if err != nil {
		return nil, err
	}
	if len(c.features) == 0 {
		return nil, t.Errorf(0, "the file has no features")
	}
	if id := (Column{Names: []string{"id"}}); c.namedIDs && id.matches(c.header) == nil {
		c.header[atFeatureID] = "id"
	} else if !c.anyID {
		c.header[atFeatureID] = ""
	}
	t.findHeader(func(yield func(record) bool) { yield(record{cells: c.header}) })
	if err := t.fill(c.records); err != nil {
		return nil, err
	}
	return t, nil
}

// A collection is the features of a file as sparse rows.
type collection struct {
	table           *Table
	header          []string
	columns         map[string]int // of the properties, in header
	features        [][]property
	anyID, namedIDs bool // whether a feature has an id of its own, and one that is text
}

func (c *collection) read(d *json.Decoder, text string) error {
	var kind string
	err := eachMember(d, func(name string) error {
		var value json.RawMessage
		switch {
		case name == "features":
			return c.readFeatures(d)
		case d.Decode(&value) != nil, name == "type" && json.Unmarshal(value, &kind) != nil:
			return errJSON
		case name == "crs":
			if err := checkCRS(value); err != nil {
				return c.table.Errorf(0, "%w", err)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	if _, err := d.Token(); !errors.Is(err, io.EOF) {
		return errJSON
	}
	switch {
	case kind == "Feature" && c.features == nil:
		return c.readFeature(json.NewDecoder(strings.NewReader(text)))
	case kind != "FeatureCollection":
		return c.table.Errorf(0, "the file's type is %.40q: it must be a GeoJSON FeatureCollection", kind)
	}
	return nil
}

func (c *collection) readFeatures(d *json.Decoder) error {
	if open, _ := d.Token(); open != json.Delim('[') {
		return errJSON
	}
	for d.More() {
		if err := c.readFeature(d); err != nil {
			return err
		}
	}
	if _, err := d.Token(); err != nil {
		return errJSON
	}
	return nil
}

func (c *collection) readFeature(d *json.Decoder) error {
	if len(c.features) == c.table.layout.MaxRows {
		return c.table.Errorf(0, "the file is over the limit of %d features", c.table.layout.MaxRows)
	}
	var f feature
	if d.Decode(&f) != nil {
		return errJSON
	}
	cells, err := f.cells(c.column, c.geometry)
	if err != nil {
		return c.table.Errorf(len(c.features)+1, "%w", err)
	}
	c.anyID, c.namedIDs = c.anyID || !isNull(f.ID), c.namedIDs || strings.HasPrefix(string(f.ID), `"`)
	c.features = append(c.features, cells)
	return nil
}

// geometry puts a point in its cells, and polygons in the table's shapes.
func (c *collection) geometry(g geometry) ([]property, error) {
	switch {
	case c.table.layout.Polygons:
		shape, err := g.polygons()
		c.table.Shapes = append(c.table.Shapes, shape)
		return []property{{atLon, g.Type}}, err // no row of a shape is empty
	case g.Type == "" && g.Coordinates == nil:
		return nil, nil
	}
	p, err := g.point()
	return []property{{atLon, strconv.FormatFloat(p.Lon(), 'f', 12, 64)}, {atLat, strconv.FormatFloat(p.Lat(), 'f', 12, 64)}}, err
}

func (c *collection) column(property string) (int, error) {
	if _, known := c.columns[property]; !known {
		if len(c.columns) == maxProperties {
			return 0, fmt.Errorf("the features have over %d different properties", maxProperties)
		}
		c.columns[property], c.header = len(c.header), append(c.header, tidy(property))
	}
	return c.columns[property], nil
}

func (c *collection) records(yield func(record) bool) {
	cells := make([]string, len(c.header))
	for i, f := range c.features {
		clear(cells)
		for _, p := range f {
			cells[p.at] = p.text
		}
		if !yield(record{line: i + 1, cells: cells}) {
			return
		}
	}
}

// eachMember walks the object that d is at. visit reads the member's value.
func eachMember(d *json.Decoder, visit func(name string) error) error {
	if open, _ := d.Token(); open != json.Delim('{') {
		return errJSON
	}
	for d.More() {
		token, _ := d.Token()
		name, ok := token.(string)
		if !ok {
			return errJSON
		}
		if err := visit(name); err != nil {
			return err
		}
	}
	if _, err := d.Token(); err != nil {
		return errJSON
	}
	return nil
}
