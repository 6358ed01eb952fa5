package textfile

import (
	"encoding/json"
	"errors"
	"io"
	"regexp"
	"strings"
)

var (
	jsonStart = regexp.MustCompile(`^\s*(\[\s*)?\{\s*"`)
	errJSON   = errors.New("this is not valid GeoJSON: export the layer again")
)

// eachFeature walks a FeatureCollection, or one Feature. It holds one feature at a time, and numbers them from 1.
func eachFeature(file, text string, most int, visit func(number int, f feature) error) error {
	c := collection{file: file, most: most, visit: visit}
	d := json.NewDecoder(strings.NewReader(text))
	err := c.read(d, text)
	switch {
	case err == errJSON: //nolint:errorlint // a wrapped one already says where it is
		// The parser's own message would quote the text, which may be a price.
		at := d.InputOffset()
		if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(text), &struct{}{})); ok {
			at = syntax.Offset
		}
		return &Error{file, 1 + strings.Count(text[:at], "\n"), errJSON}
	case err == nil && c.count == 0:
		return errorAt(file, 0, "the file has no features")
	}
	return err
}

// A collection is a GeoJSON file that is being walked.
type collection struct {
	file        string
	count, most int // of features
	visit       func(number int, f feature) error
}

// skipped is a value that is passed over without a copy.
type skipped struct{}

func (*skipped) UnmarshalJSON([]byte) error { return nil }

func (c *collection) read(d *json.Decoder, text string) error {
	var kind string
	err := eachMember(d, func(name string) error {
		switch name {
		case "features":
			return c.readFeatures(d)
		case "type":
			return decodeValue(d, &kind)
		case "crs":
			return c.readCRS(d)
		case "geometryType", "spatialReference":
			return errorAt(c.file, 0, "this is Esri JSON, which is not read: export the layer as GeoJSON (f=geojson)")
		}
		return decodeValue(d, new(skipped))
	})
	if err != nil {
		return err
	}
	if _, err := d.Token(); !errors.Is(err, io.EOF) {
		return errJSON
	}
	switch {
	case kind == "Feature" && c.count == 0:
		return c.readFeature(json.NewDecoder(strings.NewReader(text)))
	case kind == "Topology":
		return errorAt(c.file, 0, `the file's type is "Topology", and TopoJSON is not read: `+
			"export the layer as GeoJSON, for example with mapshaper or QGIS")
	case kind != "FeatureCollection":
		return errorAt(c.file, 0, "the file's type is %.40q: export the layer as a GeoJSON FeatureCollection", kind)
	}
	return nil
}

func (c *collection) readCRS(d *json.Decoder) error {
	var member json.RawMessage
	if err := decodeValue(d, &member); err != nil {
		return err
	}
	if err := checkCRS(member); err != nil {
		return &Error{File: c.file, Err: err}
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
	if c.count == c.most {
		return errorAt(c.file, 0, "the file is over the limit of %d features", c.most)
	}
	var f feature
	if err := decodeValue(d, &f); err != nil {
		return err
	}
	c.count++
	return c.visit(c.count, f)
}

func decodeValue[T any](d *json.Decoder, into *T) error {
	if d.Decode(into) != nil {
		return errJSON
	}
	return nil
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
