package marketfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"auctioneer/ddsm"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

var errTwoSurfaces = errors.New("places are given both as x,y and as lat,lon: keep one kind")

// readPlaces sets the place of every site that has one, if [participantTable.locates] it.
func (t *participantTable) readPlaces() error {
	all, err := t.sources()
	if err != nil {
		return err
	}
	var byAxis [axisLat + 1][]source
	for _, c := range all {
		byAxis[c.axis] = append(byAxis[c.axis], c)
	}
	if err := t.checkBothAxes(byAxis); err != nil {
		return err
	}
	for _, s := range t.sites {
		if !t.locates(s) && slices.ContainsFunc(all, func(c source) bool { return strings.ContainsAny(s.row.Cell(c.column), "123456789") }) {
			t.ignored.add(s.ID)
		}
	}
	for a := range byAxis {
		byAxis[a] = slices.DeleteFunc(byAxis[a], func(c source) bool { return t.firstBuyer(c.filled) == nil })
		slices.SortStableFunc(byAxis[a], func(c, d source) int { return cmp.Compare(d.rank(), c.rank()) })
	}
	first, err := t.chooseSurface(byAxis)
	if err != nil || first == none {
		return err
	}
	var columns []int
	for _, c := range slices.Concat(byAxis[axisX], byAxis[axisY]) {
		columns = append(columns, c.column)
	}
	for a, notation := first, t.LikelyNotation(columns...); a <= first+1; a++ {
		for i := range byAxis[a] {
			byAxis[a][i].notation = notation
		}
		if err := t.readAxis(byAxis[a]); err != nil {
			return err
		}
	}
	t.read = [2]source{byAxis[first][0], byAxis[first+1][0]}
	return nil
}

// checkBothAxes refuses a row with half a place. It does so for a seller too:
// this is how a price of 1,000 without quotes shows.
func (t *participantTable) checkBothAxes(byAxis [axisLat + 1][]source) error {
	return t.eachSite(func(s *site) error {
		for _, a := range []axis{axisX, axisLon} {
			filled := func(c source) bool { return c.filled(s.row) }
			if slices.ContainsFunc(byAxis[a], filled) == slices.ContainsFunc(byAxis[a+1], filled) {
				continue
			}
			if len(byAxis[a]) == 0 || len(byAxis[a+1]) == 0 {
				if lone := slices.Concat(byAxis[a], byAxis[a+1]); s.Role == market.Buyer && slices.ContainsFunc(lone, func(c source) bool { return c.plain }) {
					return t.Errorf(s.row.Line, "only one of %v and %v is given, in column %s: add or rename the other",
						a, a+1, t.Name(lone[0].column))
				}
				continue
			}
			return t.Errorf(s.row.Line, "only one of %v and %v is given: give both or neither, "+
				"and write numbers with no comma, which is ambiguous", a, a+1)
		}
		return nil
	})
}

// chooseSurface is axisX, axisLon or none. The columns that it passes over are unread.
func (t *participantTable) chooseSurface(byAxis [axisLat + 1][]source) (axis, error) {
	rank := func(a axis) int {
		if len(byAxis[a]) == 0 || len(byAxis[a+1]) == 0 {
			return none
		}
		return min(byAxis[a][0].rank(), byAxis[a+1][0].rank())
	}
	chosen, other := axisLon, axisX
	if rank(axisX) > rank(axisLon) {
		chosen, other = other, chosen
	}
	if rank(other) != none {
		in := func(a axis, row textfile.Row) bool {
			return slices.ContainsFunc(byAxis[a], func(c source) bool { return c.filled(row) })
		}
		if s := t.firstBuyer(func(row textfile.Row) bool {
			return in(other, row) && (!in(chosen, row) || rank(other) == 1 && rank(chosen) == 1)
		}); s != nil {
			later := t.firstBuyer(func(row textfile.Row) bool { return in(chosen, row) })
			return none, t.Errorf(max(s.row.Line, later.row.Line), "%w", errTwoSurfaces)
		}
	}
	if rank(chosen) == none {
		chosen = none
	}
	for a, sources := range byAxis {
		for _, c := range sources {
			if chosen == none || axis(a) != chosen && axis(a) != chosen+1 {
				t.unread = append(t.unread, c.heading)
			}
		}
	}
	return chosen, nil
}

// readAxis reads the first source. Another one that agrees with it fills its
// gaps. One that differs is passed over if it is of a lower rank and no buyer needs it.
func (t *participantTable) readAxis(sources []source) error {
	main := sources[0]
	values := make(map[*site]int64, len(t.sites))
	for i, c := range sources {
		differs, adds, err := t.merge(values, c, i == 0)
		switch {
		case err != nil:
			return err
		case differs == nil:
			t.use(main.purpose(), c.columns()...)
		case c.rank() == main.rank() && main.axis.onEarth() && !strings.ContainsAny(t.sample(main.column), ".,° "):
			return t.Errorf(differs.row.Line, "columns %s could both be the %v, and they differ: "+
				"if they are its parts, name them %[2]v_deg, %[2]v_min and %[2]v_sec",
				t.names(main.column, c.column), main.axis)
		case c.rank() == main.rank() || adds:
			return t.Errorf(differs.row.Line, "columns %s could both be the %v, and they differ: "+
				"remove or rename the one that is not the site's",
				t.names(main.column, c.column), main.axis)
		default:
			t.unread = append(t.unread, c.heading)
		}
	}
	for s, v := range values {
		if s.Place.On = market.Plane; main.axis.onEarth() {
			s.Place.On = market.Earth
		}
		if main.axis == axisX || main.axis == axisLon {
			s.Place.X = v
		} else {
			s.Place.Y = v
		}
	}
	return nil
}

// merge adds c's values for the buyers that have none, and finds the first
// buyer on whom c differs from what is there.
func (t *participantTable) merge(values map[*site]int64, c source, first bool) (differs *site, adds bool, err error) {
	tolerance := ddsm.Metre
	if c.axis.onEarth() {
		tolerance = int64(ddsm.One) / 3000 // a little over the second to which registers round
	}
	var faults textfile.Faults
	for _, s := range t.sites {
		if !t.locates(s) || !c.filled(s.row) {
			continue
		}
		v, err := c.read(s.row)
		switch before, known := values[s]; {
		case err != nil && (first || !known):
			faults.Add(s.errorf("%w", err))
		case !known:
			values[s], adds = v, true
		case differs == nil && (err != nil || v < before-tolerance || v > before+tolerance):
			differs = s
		}
	}
	return differs, adds, faults.Err()
}

func (c source) purpose() string {
	switch c.axis {
	case axisLon:
		return "longitude"
	case axisLat:
		return "latitude"
	}
	return fmt.Sprintf("%v in %s", c.axis, unitOf(c.heading).name)
}

func (t *participantTable) firstBuyer(has func(textfile.Row) bool) *site {
	for _, s := range t.sites {
		if t.locates(s) && has(s.row) {
			return s
		}
	}
	return nil
}
