package textfile

import (
	"bytes"
	"fmt"
	"slices"
)

// A Map is a GeoJSON file of areas.
type Map struct {
	File       string
	Properties []string // the names that any feature has, in the order of the file
	Features   []MapFeature
	Guessed    bool // whether the text was taken for Windows-1252 without being told so
}

// A MapFeature is one feature of a [Map].
type MapFeature struct {
	Shape
	Number int    // in the file, from 1
	ID     string // its own, which is not a property

	properties []property // at their places in [Map.Properties], in that order
}

// Value is the text of one of [Map.Properties]. It is empty if the feature has none.
func (f *MapFeature) Value(index int) string {
	i, found := slices.BinarySearchFunc(f.properties, index, func(p property, at int) int { return p.at - at })
	if !found {
		return ""
	}
	return f.properties[i].text
}

// ReadMap reads a FeatureCollection of at most maxFeatures areas and [MaxVertices], or one Feature.
// The encoding is as in a [Layout].
func ReadMap(path, encoding string, maxFeatures int) (*Map, error) {
	m := &Map{File: path}
	text, err := m.readText(encoding)
	if err != nil {
		return nil, err
	}
	var names propertyNames
	var faults Faults
	vertices := 0
	err = eachFeature(path, text, maxFeatures, func(number int, f feature) error {
		area, err := newMapFeature(number, f, &names)
		vertices += area.vertices
		if vertices > MaxVertices {
			return &Error{File: path, Err: errVertices}
		}
		if err != nil {
			faults.Add(featureError(path, number, err))
		}
		m.Features = append(m.Features, area)
		return nil
	})
	if err != nil {
		return nil, err
	}
	if err := faults.Err(); err != nil {
		return nil, err
	}
	m.Properties = names.list
	return m, nil
}

func (m *Map) readText(encoding string) (text string, err error) {
	data, err := readBytes(m.File, maxTableBytes)
	if err != nil {
		return "", err
	}
	if err := checkFormat(m.File, data); err != nil {
		return "", err
	}
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) {
		return "", errorAt(m.File, 0, "this is not GeoJSON, but an archive or a workbook: unpack it, or export GeoJSON")
	}
	text, m.Guessed, err = decodeAs(data, encoding)
	switch {
	case err != nil:
		return "", &Error{File: m.File, Err: err}
	case !jsonStart.MatchString(text):
		return "", errorAt(m.File, 0, "this is not GeoJSON, which starts with {: export the layer of polygons as GeoJSON")
	}
	return text, nil
}

func newMapFeature(number int, f feature, names *propertyNames) (area MapFeature, err error) {
	area = MapFeature{Number: number, ID: valueText(f.ID)}
	area.properties, err = f.cells(names)
	if err != nil {
		return area, err
	}
	slices.SortFunc(area.properties, func(p, q property) int { return p.at - q.at })
	err = area.add(f.Geometry)
	return area, err
}

// CheckText refuses a value of the map that cannot be in the code page that was guessed.
func (m *Map) CheckText(value string) error {
	if m.Guessed && !looksWestern(value) {
		return fmt.Errorf("%w, or name its code page with --encoding", errCodePage)
	}
	return nil
}

// Errorf is an [*Error] at a feature, or for number 0 in the file as a whole.
func (m *Map) Errorf(number int, format string, args ...any) error {
	if number == 0 {
		return errorAt(m.File, 0, format, args...)
	}
	return featureError(m.File, number, fmt.Errorf(format, args...))
}
