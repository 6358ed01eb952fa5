package textfile

import (
	"encoding/json"
	"io"
	"path/filepath"
	"slices"
	"strings"
)

func isGeoJSON(path string) bool { return strings.EqualFold(filepath.Ext(path), ".geojson") }

type writtenPoint struct {
	Type        string         `json:"type"`
	Coordinates [2]json.Number `json:"coordinates"`
}

type writtenFeature struct {
	Type       string                     `json:"type"`
	Geometry   *writtenPoint              `json:"geometry"`
	Properties map[string]json.RawMessage `json:"properties"`
}

// writePoints writes GeoJSON with a feature for each row. The columns lat and lon give its
// point, and the others its properties, which are null where a cell is empty.
func (s Sheet) writePoints(w io.Writer) error {
	features := make([]writtenFeature, len(s.Rows)-1)
	for i, row := range s.Rows[1:] {
		feature, err := s.feature(row)
		if err != nil {
			return err
		}
		features[i] = feature
	}
	return json.NewEncoder(w).Encode(struct {
		Type     string           `json:"type"`
		Features []writtenFeature `json:"features"`
	}{"FeatureCollection", features})
}

func (s Sheet) feature(row []string) (f writtenFeature, err error) {
	f = writtenFeature{Type: "Feature", Properties: map[string]json.RawMessage{}}
	var lat, lon json.Number
	for i, name := range s.Rows[0] {
		cell := row[i]
		switch {
		case name == "lat":
			lat = json.Number(cell)
		case name == "lon":
			lon = json.Number(cell)
		case cell == "":
			f.Properties[name] = nil
		case slices.Contains(s.Numbers, name):
			f.Properties[name], err = json.Marshal(json.Number(cell))
		default:
			f.Properties[name], err = json.Marshal(cell)
		}
		if err != nil {
			return f, err
		}
	}
	if lat != "" {
		f.Geometry = &writtenPoint{"Point", [2]json.Number{lon, lat}}
	}
	return f, nil
}
