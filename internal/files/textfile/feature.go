package textfile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
)

// A feature keeps its values as text, so that no price passes through a float.
type feature struct {
	Type                string
	ID, CRS, Properties json.RawMessage
	Geometry            geometry // zero for null
}

// A property is one cell of a feature.
type property struct {
	at   int
	text string
}

const maxProperties = 1000 // different names in one file

// propertyNames numbers the names of a file's properties as they appear.
type propertyNames struct {
	list  []string
	index map[string]int
}

func (n *propertyNames) number(name string) (int, error) {
	if at, known := n.index[name]; known {
		return at, nil
	}
	if len(n.list) == maxProperties {
		return 0, fmt.Errorf("the features have over %d different properties", maxProperties)
	}
	if n.index == nil {
		n.index = map[string]int{}
	}
	n.index[name] = len(n.list)
	n.list = append(n.list, tidy(name))
	return n.index[name], nil
}

// cells checks the feature's type and coordinate system, and gives its properties.
func (f feature) cells(names *propertyNames) (cells []property, _ error) {
	if f.Type != "Feature" {
		return nil, fmt.Errorf("the type is %.40q: it must be \"Feature\"", f.Type)
	}
	if err := cmp.Or(checkCRS(f.CRS), checkCRS(f.Geometry.CRS)); err != nil {
		return nil, err
	}
	if isNull(f.Properties) || string(f.Properties) == "[]" { // as PHP writes an empty object
		return nil, nil
	}
	d := json.NewDecoder(bytes.NewReader(f.Properties))
	seen := map[string]bool{}
	err := eachMember(d, func(name string) error {
		var value json.RawMessage
		if d.Decode(&value) != nil {
			return errJSON
		}
		if seen[name] {
			return fmt.Errorf("the property %.60q is given twice", name)
		}
		seen[name] = true
		at, err := names.number(name)
		cells = append(cells, property{at, valueText(value)})
		return err
	})
	return cells, err
}

func featureError(file string, number int, err error) error {
	return errorAt(file, 0, "feature %d: %w", number, err)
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
