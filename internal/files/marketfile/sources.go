package marketfile

import (
	"slices"
	"strings"

	"auctioneer/internal/files/textfile"
)

// sources puts together the columns of each coordinate. It leaves the headings
// that it does not use in t.unread.
func (t *participantTable) sources() (all []source, err error) {
	var parts []heading
	for _, h := range t.headings {
		sample := t.sample(h.column)
		if h.topic == aboutAxis && h.part == hemisphere && len(notDigit.ReplaceAllString(sample, "")) > 1 {
			h.part = whole // "Latitude (N/S)"
		}
		c := source{heading: h, minutes: none, seconds: none, hemisphere: none}
		switch {
		case h.topic == aboutPair:
			other := c
			c.axis = max(h.axis, axisLon)
			other.axis, other.second = c.axis.partner(), true
			if _, err := c.half(sample); err == nil {
				all = append(all, c, other)
			} else {
				t.unread = append(t.unread, h)
			}
		case h.topic != aboutAxis && h.topic != aboutPart:
		case h.unclear:
			t.unread = append(t.unread, h)
		case h.part <= degrees:
			all = append(all, c)
		case sample != "":
			parts = append(parts, h)
		}
	}
	slices.SortStableFunc(parts, func(a, b heading) int { return int(a.part - b.part) })
	for _, h := range parts {
		if err := t.attach(all, h); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// attach gives a column of minutes, seconds or hemispheres to the sources that
// it completes: those of the same qualifier, or failing that those of any.
func (t *participantTable) attach(all []source, h heading) error {
	if h.topic == aboutPart && (h.part != hemisphere || h.weak) {
		t.unread = append(t.unread, h)
		return nil
	}
	var fitting []*source
	for i := range all {
		c := &all[i]
		s, _ := c.axis.parseDirection(t.sample(h.column))
		if c.topic == aboutAxis && c.axis.onEarth() && c.rank() < 2 && (h.topic == aboutAxis && c.axis == h.axis || h.topic == aboutPart && s != noDirection && s.axis() == c.axis) {
			fitting = append(fitting, c)
		}
	}
	prefer := func(good func(*source) bool) {
		if slices.ContainsFunc(fitting, good) {
			fitting = slices.DeleteFunc(fitting, func(c *source) bool { return !good(c) })
		}
	}
	prefer(func(c *source) bool { return c.qualifier == h.qualifier })
	prefer(func(c *source) bool { return c.grid == h.grid })
	if h.part != hemisphere {
		prefer(func(c *source) bool { return c.part == degrees })
		prefer(func(c *source) bool { return !strings.ContainsAny(t.sample(c.column), ".,") })
	}
	if len(fitting) == 0 {
		t.unread = append(t.unread, h)
	}
	for _, c := range fitting {
		slot := map[part]*int{minutes: &c.minutes, seconds: &c.seconds, hemisphere: &c.hemisphere}[h.part]
		switch {
		case *slot != none:
			return t.Errorf(0, "columns %s could both be the same part of the %v: remove or rename one",
				t.names(*slot, h.column), c.axis)
		case h.part == seconds && c.minutes == none:
			if strings.ContainsAny(t.sample(c.column), ".,°") { // the same place again, all in seconds
				t.unread = append(t.unread, h)
				continue
			}
			return t.Errorf(0, "column %s has seconds, but no column has the minutes: name that one %v_min",
				t.Name(h.column), c.axis)
		}
		*slot = h.column
		c.mixedDirections = c.mixedDirections || h.part == hemisphere && slices.ContainsFunc(t.Rows, func(row textfile.Row) bool {
			s, _ := c.axis.parseDirection(row.Cell(h.column))
			return s.negative()
		})
	}
	return nil
}
