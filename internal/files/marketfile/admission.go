package marketfile

import (
	"slices"
	"strings"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// Amendments reads tables of participants as [Reader.Listing] does, for an auction that has this list.
// Each key's rows in them stand for all its rows. Conflicts, in a column or in the file if one is named,
// may name anyone on the list. The tables may repeat the list's sellers, but not change them.
func (r Reader) Amendments(
	list *market.Listing, conflictsPath string, paths ...string,
) (amendments []market.Amendment, err error) {
	all, err := r.newSiteList()
	if err != nil {
		return nil, err
	}
	all.conflictsNamed = "with --conflicts"
	defer func() { r.reportAll(all, err) }()
	if err := r.readTables(all, list.Terms, paths, keyColumns, owners{}.read); err != nil {
		return nil, err
	}
	late := newLateRows(all, list)
	if err := textfile.CheckAll(all.sites, late.fit); err != nil {
		return nil, err
	}
	all.warnOfOutliers()
	if list.Terms.PerSite() {
		if err := r.planChannels(all, list.Terms, late.others); err != nil {
			return nil, err
		}
	}
	entries := all.market(list.Terms).Participants
	merged := late.with(entries)
	rows, err := late.ofBuyers(entries)
	if err != nil {
		return nil, err
	}
	if err := all.checkSites(merged); err != nil {
		return nil, err
	}
	merged.Conflicts, err = r.conflicts(all, merged, conflictsPath)
	if err != nil {
		return nil, err
	}
	return market.NewAmendments(rows, late.conflicts(merged, rows))
}

// lateRows are the sites of some tables, beside the list of an open auction.
type lateRows struct {
	*siteList
	list   *market.Listing
	pools  []string
	listed map[market.Key][]market.Participant // what the list has for each key of the tables
	others []market.Participant                // the entries of all other keys
	taken  map[string]bool                     // their ids and those of their rows, in lower case
}

func newLateRows(all *siteList, list *market.Listing) *lateRows {
	late := &lateRows{
		siteList: all, list: list, pools: list.Pools(),
		listed: map[market.Key][]market.Participant{}, taken: map[string]bool{},
	}
	for _, s := range all.sites {
		late.listed[s.Key] = nil
	}
	for _, p := range list.Participants {
		own, inTables := late.listed[p.Key]
		if inTables {
			late.listed[p.Key] = append(own, p)
		} else {
			late.others = append(late.others, p)
			late.taken[strings.ToLower(p.ID)] = true
		}
	}
	for _, row := range PriceRows(late.others) {
		late.taken[strings.ToLower(row.ID)] = true
	}
	return late
}

// fit holds a site to the auction's ids and pools. It keeps the name of its firm, unless it has another.
func (late *lateRows) fit(s *site) error {
	for _, id := range append(s.ids(), s.ID) {
		if late.taken[strings.ToLower(id)] {
			return s.errorf("the id %q is that of another key in the auction: "+
				"choose another id, or correct the key", id)
		}
	}
	switch {
	case s.Pool == "" && len(late.pools) > 0:
		return s.errorf("%q has no pool, and the auction has pools: name a pool in every row, "+
			"or give the pools' borders with --areas", s.ID)
	case s.Pool != "" && !slices.Contains(late.pools, s.Pool):
		return s.errorf("%q is in the pool %q, which the auction does not have: "+
			"check the spelling, since an admission cannot add a pool", s.ID, s.Pool)
	}
	if s.Firm == "" && late.listed[s.Key] != nil {
		s.Firm = late.listed[s.Key][0].Firm
	}
	return nil
}

// ofBuyers leaves out the entries of keys that sell, which must be as the list has them.
func (late *lateRows) ofBuyers(entries []market.Participant) ([]market.Participant, error) {
	byKey := map[market.Key][]market.Participant{}
	for _, p := range entries {
		byKey[p.Key] = append(byKey[p.Key], p)
	}
	sells := map[market.Key]bool{}
	for _, s := range late.sites {
		if s.Role != market.Seller || sells[s.Key] {
			continue
		}
		sells[s.Key] = true
		if !slices.Equal(byKey[s.Key], late.listed[s.Key]) {
			return nil, s.errorf("%q sells, and only keys that just buy can be admitted or get new rows: "+
				"a change of the sellers takes a new auction", s.ID)
		}
	}
	return slices.DeleteFunc(entries, func(p market.Participant) bool { return sells[p.Key] }), nil
}

// with is the list in which the keys of the tables have these entries. It has no conflicts.
func (late *lateRows) with(entries []market.Participant) *market.Listing {
	merged := &market.Listing{Terms: late.list.Terms, PoolTerms: late.list.PoolTerms}
	merged.Participants = slices.SortedFunc(
		slices.Values(slices.Concat(late.others, entries)),
		func(p, q market.Participant) int { return strings.Compare(p.ID, q.ID) },
	)
	return merged
}

// conflicts are those of the merged list that the auction does not have yet, and those that rows inherit.
func (late *lateRows) conflicts(merged *market.Listing, rows []market.Participant) []market.SiteConflict {
	known := separations{}
	for _, c := range byID(late.list) {
		known.add(c)
	}
	added := slices.DeleteFunc(byID(merged), func(c market.SiteConflict) bool {
		return c.Separation <= known[c.Site][c.Rival]
	})
	if late.list.Terms.PerSite() {
		return added
	}
	return append(added, late.inherited(rows, known)...)
}

// inherited gives a row's further entries the conflicts of its first. Unless the mechanism is per-site,
// conflicts are listed by entry, and a larger quantity would otherwise escape them.
func (late *lateRows) inherited(rows []market.Participant, known separations) (conflicts []market.SiteConflict) {
	for _, row := range PriceRows(rows) {
		first := rows[row.Entries[0]]
		for _, i := range row.Entries[1:] {
			_, wasListed := market.Find(late.listed[first.Key], rows[i].ID)
			if wasListed {
				continue
			}
			for rival, separation := range known[first.ID] {
				c := market.SiteConflict{Site: rows[i].ID, Rival: rival, Separation: separation}
				conflicts = append(conflicts, c)
			}
		}
	}
	return conflicts
}

// separations are listed conflicts, under each of their two sites.
type separations map[string]map[string]int

func (s separations) add(c market.SiteConflict) {
	for site, rival := range map[string]string{c.Site: c.Rival, c.Rival: c.Site} {
		if s[site] == nil {
			s[site] = map[string]int{}
		}
		s[site][rival] = c.Separation
	}
}

// byID names the sites of a list's conflicts.
func byID(l *market.Listing) []market.SiteConflict {
	named := make([]market.SiteConflict, len(l.Conflicts))
	for i, c := range l.Conflicts {
		site, rival := l.Participants[c.A].SiteID(), l.Participants[c.B].SiteID()
		named[i] = market.SiteConflict{Site: site, Rival: rival, Separation: c.Gap()}
	}
	return named
}
