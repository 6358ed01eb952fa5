package market

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"
)

// ErrNotAmendable refuses an admission under terms that do not allow any.
var ErrNotAmendable = errors.New("the auction's terms allow no admissions, " +
	"since it was opened without amendable = true. To change its list, cancel it and open another")

// Then is a with one more amendment.
func (a Amended) Then(m Amendment) Amended {
	a.Amendments = append(slices.Clip(a.Amendments), m)
	return a
}

// Offered is what was last offered to a key. It has number 0 for the rows in the list,
// and no rows for a key that has none.
func (a Amended) Offered(key Key) Amendment {
	for _, m := range slices.Backward(a.Amendments) {
		if m.Key() == key {
			return m
		}
	}
	var listed Amendment
	for _, p := range a.Listing.Participants {
		if p.Key == key {
			listed.Rows = append(listed.Rows, p)
		}
	}
	return listed
}

// Next makes m the amendment that follows a's. It takes over the conflicts of its key's last one,
// and gives a row's further entries those of its earlier ones.
func (a Amended) Next(m Amendment) Amendment {
	m.Number = len(a.Amendments) + 1
	m.Conflicts = slices.Clone(m.Conflicts)
	sites := siteSet(m.Rows)
	last := a.Offered(m.Key())
	for _, c := range last.Conflicts {
		if sites[c.Site] {
			m.Conflicts = append(m.Conflicts, c)
		}
	}
	m.Conflicts = widestBySite(append(m.Conflicts, a.inherited(last.Rows, m.Rows)...))
	return m
}

// inherited are the conflicts with other keys' buyers that a raised quantity must bring along.
// Without per-site, "mast/3" is a buyer of its own, and would escape those of "mast/1".
func (a Amended) inherited(before, after []Participant) (conflicts []SiteConflict) {
	if a.Listing.Terms.PerSite() {
		return nil
	}
	had, has := siteSet(before), siteSet(after)
	heirs := furtherEntries(after, had)
	if len(heirs) == 0 {
		return nil
	}
	for _, c := range a.conflicts() {
		if has[c.Rival] {
			c.Site, c.Rival = c.Rival, c.Site
		}
		for _, heir := range heirs[c.Site] {
			if !had[c.Rival] && !has[c.Rival] && len(conflicts) <= MaxConflicts {
				conflicts = append(conflicts, SiteConflict{Site: heir, Rival: c.Rival, Separation: c.Separation})
			}
		}
	}
	return conflicts
}

// furtherEntries gives the first old entry of each row the ids of the row's new ones. Entries are
// of one row if they differ only in the number that ends their ids.
func furtherEntries(entries []Participant, old map[string]bool) map[string][]string {
	first, added := map[Participant]string{}, map[Participant][]string{}
	for _, p := range slices.Backward(entries) {
		row := p
		row.ID = p.ID[:max(0, strings.LastIndex(p.ID, "/"))]
		switch {
		case !isEntryOf(p.ID, row.ID):
		case old[p.ID]:
			first[row] = p.ID
		default:
			added[row] = append(added[row], p.ID)
		}
	}
	further := map[string][]string{}
	for row, ids := range added {
		if first[row] != "" {
			further[first[row]] = ids
		}
	}
	return further
}

// Check reports why m may not follow a's amendments, each of which has passed this check.
// Otherwise [Amended.With] passes [Listing.ValidateStanding] for every choice, if
// [Amended.SideBySide] keeps to the limits.
func (a Amended) Check(m Amendment) error {
	if !a.Listing.Terms.Amendable {
		return ErrNotAmendable
	}
	if err := m.Validate(); err != nil {
		return err
	}
	for _, check := range []func(Amendment) error{a.checkOwners, a.checkPlaces, a.checkProtection, a.checkUnderTerms} {
		if err := check(m); err != nil {
			return err
		}
	}
	return nil
}

// everyRow yields the rows of the list and of all amendments.
func (a Amended) everyRow() iter.Seq[*Participant] {
	parts := [][]Participant{a.Listing.Participants}
	for _, m := range a.Amendments {
		parts = append(parts, m.Rows)
	}
	return func(yield func(*Participant) bool) {
		for _, rows := range parts {
			for i := range rows {
				if !yield(&rows[i]) {
					return
				}
			}
		}
	}
}

// checkOwners keeps every id with the key that first had it, since that key may still bid on it.
func (a Amended) checkOwners(m Amendment) error {
	ids := siteSet(m.Rows)
	for _, row := range m.Rows {
		ids[row.ID] = true
	}
	for p := range a.everyRow() {
		if p.Key == m.Key() && p.Role == Seller {
			return fmt.Errorf("the key of participant %q sells %q, and only a key that just buys can get new rows",
				m.Rows[0].ID, p.ID)
		}
		for _, id := range []string{p.ID, p.SiteID()} {
			if p.Key != m.Key() && ids[id] {
				return fmt.Errorf("the id %q is or was that of another key, and stays so: "+
					"choose another id, or correct the key", id)
			}
		}
	}
	return nil
}

// checkPlaces holds the rows to the auction's pools, and to its kind of coordinates.
func (a Amended) checkPlaces(m Amendment) error {
	pools, surface := a.Listing.poolNames(), Nowhere
	for p := range a.everyRow() {
		surface = max(surface, p.Place.On)
	}
	for _, row := range m.Rows {
		_, listed := slices.BinarySearch(pools, row.Pool)
		switch {
		case !listed && row.Pool == "":
			return fmt.Errorf("participant %q has no pool, and the auction has pools", row.ID)
		case !listed:
			return fmt.Errorf("participant %q is in the pool %q, which the auction does not have: "+
				"an admission cannot add a pool", row.ID, row.Pool)
		case surface != Nowhere && row.Place.On != Nowhere && row.Place.On != surface:
			return fmt.Errorf("participant %q and the auction's buyers differ in their kind of place: "+
				"use x,y for all, or lat,lon", row.ID)
		}
	}
	return nil
}

// checkProtection lets no new row shed a listed conflict with another key's site.
func (a Amended) checkProtection(m Amendment) error {
	if !slices.Equal(a.Next(m).Conflicts, m.Conflicts) {
		return errors.New("the admission drops a conflict of its key's last one, and listed conflicts only accumulate")
	}
	own := map[string]bool{}
	for p := range a.everyRow() {
		if p.Key == m.Key() {
			own[p.SiteID()] = true
		}
	}
	before, after := siteSet(a.Offered(m.Key()).Rows), siteSet(m.Rows)
	for _, c := range a.conflicts() {
		if own[c.Rival] {
			c.Site, c.Rival = c.Rival, c.Site
		}
		if before[c.Site] && !after[c.Site] && !own[c.Rival] {
			return fmt.Errorf("%q has a listed conflict with %q, so it must stay among its key's rows, "+
				"under that id. Its firm need not bid for it", c.Site, c.Rival)
		}
	}
	return nil
}

// conflicts are those of the list and of all amendments.
func (a Amended) conflicts() []SiteConflict {
	conflicts := a.Listing.siteConflicts()
	for _, m := range a.Amendments {
		conflicts = append(conflicts, m.Conflicts...)
	}
	return conflicts
}

// checkUnderTerms applies the opening's rules of single sites.
func (a Amended) checkUnderTerms(m Amendment) error {
	for _, c := range m.Conflicts {
		if c.Separation > 1 && !a.Listing.Terms.PerSite() {
			return fmt.Errorf(`the conflict of %q and %.80q has a separation, which needs mechanism = "per-site"`,
				c.Site, c.Rival)
		}
	}
	l, _ := a.Then(m).With(RowChoice{m.Key(): m.Number})
	if err := l.ValidateStanding(); err != nil {
		return err
	}
	return firstFault(l.demandFaults())
}

// CheckRivals refuses a conflict that could have no effect, as one with a misspelt id.
func (a Amended) CheckRivals(m Amendment) error {
	pools := map[string][]string{} // in which each site has been
	for p := range a.everyRow() {
		if p.Role == Buyer {
			pools[p.SiteID()] = append(pools[p.SiteID()], p.Pool)
		}
	}
	for _, c := range m.Conflicts {
		hasRival := func(pool string) bool { return slices.Contains(pools[c.Rival], pool) }
		shared := slices.ContainsFunc(pools[c.Site], hasRival)
		switch {
		case len(pools[c.Rival]) == 0:
			return fmt.Errorf("%q has a conflict with %.80q, which is no buyer in the auction", c.Site, c.Rival)
		case !shared && !a.Listing.Terms.PerSite():
			return fmt.Errorf("%q and %q are in two pools, which know nothing of each other", c.Site, c.Rival)
		}
	}
	return nil
}

// Repeats reports whether m has the rows that its key was last offered, and no further conflict.
func (a Amended) Repeats(m Amendment) bool {
	last := a.Offered(m.Key())
	if !slices.Equal(last.Rows, m.Rows) {
		return false
	}
	separations := map[[2]string]int{}
	for _, c := range slices.Concat(a.Listing.siteConflicts(), last.Conflicts) {
		for _, pair := range [][2]string{{c.Site, c.Rival}, {c.Rival, c.Site}} {
			separations[pair] = max(separations[pair], c.Separation)
		}
	}
	adds := func(c SiteConflict) bool { return c.Separation > separations[[2]string{c.Site, c.Rival}] }
	return !slices.ContainsFunc(m.Conflicts, adds)
}
