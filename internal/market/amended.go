package market

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
)

// Amended is an auction's list with its amendments, in the order of their numbers.
//
// Its rows are those of the list, and then those of each amendment. A row keeps its
// position there whatever follows, so a [Standing] can mark it.
type Amended struct {
	Listing    *Listing
	Amendments []Amendment
}

// Rows counts the rows.
func (a Amended) Rows() int {
	rows := len(a.Listing.Participants)
	for _, m := range a.Amendments {
		rows += len(m.Rows)
	}
	return rows
}

// placed yields each amendment with the position of its first row.
func (a Amended) placed() iter.Seq2[int, Amendment] {
	return func(yield func(int, Amendment) bool) {
		first := len(a.Listing.Participants)
		for _, m := range a.Amendments {
			if !yield(first, m) {
				return
			}
			first += len(m.Rows)
		}
	}
}

// A RowChoice gives some keys the number of an amendment. The others keep what the list has for them.
type RowChoice map[Key]int

// Latest chooses each key's last amendment.
func (a Amended) Latest() RowChoice {
	latest := RowChoice{}
	for _, m := range a.Amendments {
		latest[m.Key()] = m.Number
	}
	return latest
}

// With is the list in which each key has its chosen rows, and the position in a of each entry.
// Its conflicts are those of the list and of the chosen amendments. No other amendment bears on it.
func (a Amended) With(choice RowChoice) (*Listing, []int) {
	type placedRow struct {
		*Participant
		position int
	}
	var rows []placedRow
	for i := range a.Listing.Participants {
		p := &a.Listing.Participants[i]
		if choice[p.Key] == 0 {
			rows = append(rows, placedRow{p, i})
		}
	}
	var conflicts []SiteConflict
	for first, m := range a.placed() {
		if choice[m.Key()] != m.Number {
			continue
		}
		for i := range m.Rows {
			rows = append(rows, placedRow{&m.Rows[i], first + i})
		}
		conflicts = append(conflicts, m.Conflicts...)
	}
	slices.SortFunc(rows, func(p, q placedRow) int { return cmp.Compare(p.ID, q.ID) })
	positions := make([]int, len(rows))
	for i, row := range rows {
		positions[i] = row.position
	}
	if len(choice) == 0 {
		return a.Listing, positions
	}

	l := *a.Listing
	l.Participants = make([]Participant, len(rows))
	for i, row := range rows {
		l.Participants[i] = *row.Participant
	}
	l.Conflicts = l.byPosition(append(conflicts, a.Listing.siteConflicts()...))
	l.PoolTerms = l.ListedOf(l.PoolTerms)
	return &l, positions
}

// siteConflicts are the listed conflicts by id.
func (l *Listing) siteConflicts() []SiteConflict {
	named := make([]SiteConflict, len(l.Conflicts))
	for i, c := range l.Conflicts {
		site, rival := l.Participants[c.A].SiteID(), l.Participants[c.B].SiteID()
		named[i] = SiteConflict{Site: site, Rival: rival, Separation: c.Gap()}
	}
	return named
}

// byPosition keeps the conflicts whose two sites are in l.
func (l *Listing) byPosition(named []SiteConflict) (conflicts []Conflict) {
	first := firstEntries(l.Participants, 0)
	for _, c := range named {
		a, hasA := first[c.Site]
		b, hasB := first[c.Rival]
		if hasA && hasB && l.mayConflict(a, b) {
			conflicts = append(conflicts, NewConflict(a, b, c.Separation))
		}
	}
	return Widest(conflicts)
}

// Keeps reports whether l, as [Listing.Among] makes it, lists all of these conflicts that are between its sites.
func (l *Listing) Keeps(named []SiteConflict) bool {
	for _, c := range l.byPosition(named) {
		i, listed := slices.BinarySearchFunc(l.Conflicts, c, Conflict.Compare)
		if !listed || l.Conflicts[i].Gap() < c.Gap() {
			return false
		}
	}
	return true
}

// firstEntries finds each buying site's first entry, among rows that start at a position.
func firstEntries(rows []Participant, start int) map[string]uint32 {
	first := make(map[string]uint32, len(rows))
	for i, row := range slices.Backward(rows) {
		if row.Role == Buyer {
			first[row.SiteID()] = uint32(start + i)
		}
	}
	return first
}

// mayConflict is false for one site, and for pools that know nothing of each other.
func (l *Listing) mayConflict(a, b uint32) bool {
	return a != b && (l.Terms.PerSite() || l.Participants[a].Pool == l.Participants[b].Pool)
}

// SideBySide is a list of all rows, as if each amendment were of another firm. Two of them
// have a listed conflict just if they would have one in [Amended.With].
//
// So whichever rows the keys choose, the roster is that of this list with some entries
// staying away, under other ids. What bounds all rosters of a list then bounds it too.
// The ids are not valid, and the list serves for such bounds alone.
func (a Amended) SideBySide() (*Listing, error) {
	l := *a.Listing
	l.Participants = slices.Clone(l.Participants)
	copies := map[string][]uint32{} // the first entry of each version of a site
	for site, entry := range firstEntries(l.Participants, 0) {
		copies[site] = []uint32{entry}
	}
	for first, m := range a.placed() {
		for site, entry := range firstEntries(m.Rows, first) {
			copies[site] = append(copies[site], entry)
		}
		for _, row := range m.Rows {
			version := fmt.Sprintf("\n%d", m.Number)
			row.ID, row.Site = row.ID+version, row.SiteID()+version
			l.Participants = append(l.Participants, row)
		}
	}

	l.Conflicts = nil
	join := func(entries []uint32, c SiteConflict) {
		for _, entry := range entries {
			for _, rival := range copies[c.Rival] {
				if l.mayConflict(entry, rival) && len(l.Conflicts) <= MaxConflicts {
					l.Conflicts = append(l.Conflicts, NewConflict(entry, rival, c.Separation))
				}
			}
		}
	}
	for _, c := range a.Listing.siteConflicts() {
		join(copies[c.Site], c)
	}
	for first, m := range a.placed() {
		own := firstEntries(m.Rows, first)
		for _, c := range m.Conflicts {
			join([]uint32{own[c.Site]}, c)
		}
	}
	switch {
	case len(l.Participants) > l.Terms.MostEntries():
		return nil, fmt.Errorf("there are %d entries, and the limit is %d", len(l.Participants), l.Terms.MostEntries())
	case len(l.Conflicts) > MaxConflicts:
		return nil, fmt.Errorf("over %d conflicts are listed, which is the limit", MaxConflicts)
	}
	l.Conflicts = Widest(l.Conflicts)
	return &l, nil
}
