package marketfile

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// A source is one statement of one coordinate, in one column or several.
type source struct {
	heading                          // of the column with the whole coordinate, or its degrees
	minutes, seconds, hemisphere int // columns, or none
	notation                     textfile.Notation
	second                       bool // whether it is the second of a pair in one cell
	mixedDirections              bool // whether the hemisphere's column names a negative one
}

// Of several sources of one coordinate, that of the highest rank counts.
func (c source) rank() int {
	switch {
	case c.qualifier == "geometry":
		return 2
	case c.plain:
		return 1
	}
	return 0
}

func (c source) columns() []int { return []int{c.column, c.minutes, c.seconds, c.hemisphere} }

func (c source) filled(row textfile.Row) bool {
	return row.Cell(c.column) != "" || row.Cell(c.minutes) != "" || row.Cell(c.seconds) != ""
}

// read gives millimetres, or billionths of a degree.
func (c source) read(row textfile.Row) (int64, error) {
	v, err := c.value(row)
	if err != nil {
		var cells []string
		for _, column := range c.columns() {
			if number, formatted := row.Formatted(column); formatted {
				cells = append(cells, number.Shown)
			} else if row.Cell(column) != "" {
				cells = append(cells, row.Cell(column))
			}
		}
		return 0, fmt.Errorf("%v %.40q %w", c.axis, strings.Join(cells, " "), err)
	}
	return v, nil
}

func (c source) value(row textfile.Row) (int64, error) {
	if !c.axis.onEarth() {
		return readLength(row, c.heading, c.notation)
	}
	a, err := c.angle(row)
	if err != nil {
		return 0, err
	}
	if c.direction.negative() && a.minus {
		return 0, errors.New("has a minus sign under a name that says south or west, which has two readings: " +
			"take the hemisphere out of the name")
	}
	if a.direction == noDirection && !a.minus {
		a.direction = c.direction
	}
	if err := c.placeAngle(&a, row.Cell(c.hemisphere)); err != nil {
		return 0, err
	}
	v, err := a.degrees(c.axis)
	if err != nil {
		return 0, err
	}
	if err := checkRunTogether(a, c.axis); err != nil {
		return 0, err
	}
	return rounded(v, market.NanoPlaces), nil
}

// runTogether matches degrees, minutes and perhaps seconds, with nothing between them.
var runTogether = regexp.MustCompile(`^(\d{1,3}?)[0-5]\d([0-5]\d)?$`)

// checkRunTogether explains an angle such as 341500, which is too large to be decimal degrees.
func checkRunTogether(a angle, on axis) error {
	limit := int64(180)
	if on == axisLat {
		limit = 90
	}
	digits, _, _ := strings.Cut(a.size.FloatString(market.NanoPlaces), ".")
	m := runTogether.FindStringSubmatch(digits)
	if m == nil || len(digits) < 4 || a.step != nil {
		return nil
	}
	if m[2] == "" {
		return fmt.Errorf(`is not within ±%d degrees, and looks like degrees and minutes run together: `+
			`write it like 48°06.5'N`, limit)
	}
	return fmt.Errorf(`is not within ±%d degrees, and looks like degrees, minutes and seconds run together: `+
		`if so, name the column "%v (DMS)", with a minus for south or west`, limit, on)
}

func (c source) angle(row textfile.Row) (angle, error) {
	if c.topic == aboutPair {
		return c.half(row.Cell(c.column))
	}
	a, err := cellAngle(row, c.column, c.packed)
	if err != nil || c.minutes == none {
		return a, err
	}
	parts := []string{a.size.FloatString(market.NanoPlaces)}
	for i, column := range []int{c.minutes, c.seconds} {
		cell, err := measure(row, column)
		if err != nil {
			return a, err
		}
		text, minus := strings.CutPrefix(strings.TrimRight(angleSigns.Replace(cell.Text), `'" `), "-")
		switch before := strings.Join(parts, ""); {
		case minus && !a.minus && strings.Trim(before, "0.,") != "":
			return a, errors.New("has a minus sign on its minutes or seconds alone: put it on the degrees")
		case text == "" && column != none && a.size.IsInt() && (i == 0 || !strings.ContainsAny(parts[1], ".,")):
			return a, errors.New("has no minutes or no seconds: write 0 if that is meant")
		}
		if text == "" {
			text = "0"
		}
		parts, a.minus = append(parts, text), a.minus || minus
	}
	return a, a.join(parts...)
}

func (c source) placeAngle(a *angle, cell string) error {
	s, err := c.axis.parseDirection(cell)
	switch {
	case err != nil:
		return err
	case s == noDirection && c.mixedDirections && a.direction == noDirection && !a.minus && a.size.Sign() != 0:
		return errors.New("has no hemisphere, while other rows have one: fill it in")
	}
	return a.place(s)
}

// parseDirection reads a cell of a hemisphere's column.
func (a axis) parseDirection(cell string) (direction, error) {
	positive := map[axis]direction{axisLat: north, axisLon: east}[a]
	switch cell {
	case "+", "1", "+1":
		return positive, nil
	case "-", "-1":
		return positive + 1, nil
	}
	if len(cell) == 2 && bothDirections.MatchString(cell) {
		cell = map[axis]string{axisLat: cell[:1], axisLon: cell[1:]}[a]
	}
	s, err := parseDirection(cell)
	if errors.Is(err, errAngle) {
		err = errors.New("has an unknown hemisphere: write N, S, E or W")
	}
	return s, err
}

var (
	bothDirections = regexp.MustCompile(`(?i)^[NS][EW]$`)
	// The ways to part two angles in one cell. None takes a decimal comma for the gap.
	pairForms = []*regexp.Regexp{
		regexp.MustCompile(`^([^;/]+?) *[;/] *([^;/]+)$`),
		regexp.MustCompile(`^(\d[^NSEW]*[NSEW]),? *(\d[^NSEW]*[NSEW])$`),
		regexp.MustCompile(`^([NSEW][^NSEW]*?),? *([NSEW][^NSEW]*)$`),
		regexp.MustCompile(`^(\S*[^\s,]),? +(\S+)$`),
		regexp.MustCompile(`^([^,]*\.[^,]*),([^,]+)$`),
	}
)

// half reads c's coordinate from a cell that holds both. Their hemispheres say
// which is which, or else the order in the column's name.
func (c source) half(cell string) (angle, error) {
	for _, form := range pairForms {
		m := form.FindStringSubmatch(strings.Trim(cell, "()[]"))
		if m == nil {
			continue
		}
		first, err1 := parseAngle(m[1], false)
		second, err2 := parseAngle(m[2], false)
		switch isFirst := !c.second; {
		case err1 != nil || err2 != nil:
			continue
		case first.direction != noDirection && second.direction != noDirection:
			isFirst = first.direction.axis() == c.axis
			fallthrough
		case !c.unclear:
			return map[bool]angle{true: first, false: second}[isFirst], nil
		}
	}
	return angle{}, errors.New("is not a latitude and a longitude in a known order: give each a column of its own")
}
