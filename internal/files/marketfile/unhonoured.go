package marketfile

import "slices"

// classifyUnread reads the names of columns that are never read, although their writer may count on it.
func classifyUnread(name words) heading {
	name = slices.DeleteFunc(slices.Clone(name), isNumber)
	switch {
	case name.some(bandWords) && name.only(bandWords, regionWords, besideRegion):
		return heading{topic: aboutBand}
	case name.some(regionWords) && name.only(regionWords, besideRegion):
		return heading{topic: aboutRegion}
	case name.some(wishWords):
		return heading{topic: aboutWish}
	}
	return heading{}
}

// warnOfPossiblePools names the columns that may be meant to keep a channel to some of the buyers.
// Where there are pools, that leaves a band which differs within one.
func (t *participantTable) warnOfPossiblePools() {
	pooled := slices.ContainsFunc(t.sites, func(s *site) bool { return s.Pool != "" })
	for _, h := range t.headings {
		switch {
		case h.topic != aboutRegion && h.topic != aboutBand, !t.saysSomething(h):
		case !pooled:
			t.warnf(`column %s is not read, although it may be a pool: any buyer may get any channel. `+
				`If it is one, name it "pool"`, t.Name(h.column))
		case h.topic == aboutBand && t.differsWithinAPool(h.column):
			t.warnf("column %s is not read, although it may be a pool: any buyer may get any channel of its pool. "+
				"If it is one, add it to the pools' names", t.Name(h.column))
		}
	}
}

func (t *participantTable) differsWithinAPool(column int) bool {
	seen := map[string]string{}
	for _, s := range t.sites {
		cell, first := s.row.Cell(column), seen[s.Pool]
		if first == "" {
			seen[s.Pool] = cell
		} else if cell != "" && cell != first {
			return true
		}
	}
	return false
}

// warnOfUnhonoured names the columns that are c or look like it, where the rules know nothing of c.
func (t *participantTable) warnOfUnhonoured(c *column) {
	for _, h := range t.headings {
		if h.of != c || !t.saysSomething(h) {
			continue
		}
		counts := ""
		if c == channelsColumn && headerWords(t.Heading(h.column)).is(c.name()) {
			counts = `. If it counts channels, name it "quantity"`
		}
		t.warnf(`column %s is not read: it looks like %s, and these rules will not honour it. `+
			`Only mechanism = "per-site" knows one channel from another%s`, t.Name(h.column), c.meaning, counts)
	}
}

func (t *participantTable) warnOfWishes() {
	for _, h := range t.headings {
		if h.topic == aboutWish && t.saysSomething(h) {
			t.warnf("column %s is not read, and these rules will not honour it: a row may win all that it bids for, "+
				"whatever other rows win or pay", t.Name(h.column))
		}
	}
}
