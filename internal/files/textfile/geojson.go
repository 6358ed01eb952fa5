package textfile

import (
	"slices"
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

// A layer is the points of a GeoJSON file as sparse rows.
type layer struct {
	names           propertyNames
	rows            []layerRow
	anyID, namedIDs bool // whether a feature has an id of its own, and one that is text
}

type layerRow struct {
	lon, lat, id string
	properties   []property
}

// parseGeoJSON fills t from a FeatureCollection of points, or from one Feature.
func parseGeoJSON(t *Table, text string) (*Table, error) {
	var l layer
	var faults Faults
	err := eachFeature(t.file, text, t.layout.MaxRows, func(number int, f feature) error {
		if err := l.add(f); err != nil {
			faults.Add(featureError(t.file, number, err))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if err := faults.Err(); err != nil {
		return nil, err
	}
	t.findHeader(slices.Values([]record{{cells: l.header()}}))
	if err := t.fill(l.records); err != nil {
		return nil, err
	}
	return t, nil
}

func (l *layer) add(f feature) error {
	properties, err := f.cells(&l.names)
	if err != nil {
		return err
	}
	row := layerRow{id: valueText(f.ID), properties: properties}
	if !f.Geometry.isNull() {
		p, err := f.Geometry.point()
		if err != nil {
			return err
		}
		row.lon = strconv.FormatFloat(p.Lon(), 'f', 12, 64)
		row.lat = strconv.FormatFloat(p.Lat(), 'f', 12, 64)
	}
	l.anyID = l.anyID || !isNull(f.ID)
	l.namedIDs = l.namedIDs || strings.HasPrefix(string(f.ID), `"`)
	l.rows = append(l.rows, row)
	return nil
}

func (l *layer) header() []string {
	id := FeatureID
	idProperties := Column{Names: []string{"id"}}.matches(l.names.list)
	switch {
	case !l.anyID:
		id = ""
	case l.namedIDs && idProperties == nil:
		id = "id"
	}
	return append([]string{GeometryLon, GeometryLat, id}, l.names.list...)
}

func (l *layer) records(yield func(record) bool) {
	cells := l.header()
	values := cells[len(cells)-len(l.names.list):]
	for i, row := range l.rows {
		copy(cells, []string{row.lon, row.lat, row.id})
		clear(values)
		for _, p := range row.properties {
			values[p.at] = p.text
		}
		if !yield(record{line: i + 1, cells: cells}) {
			return
		}
	}
}
