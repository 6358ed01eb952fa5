package marketfile

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// A siteList is the sites of all tables.
type siteList struct {
	sheets  []*sheet // all that were opened
	tables  []*participantTable
	sites   []*site
	byName  map[string]*site // by its own id and by those of its entries, in lower case
	entries int
	surface market.Surface
	grids   map[string]gridSeen
	areas   *areas // nil if none are given

	conflictsNamed string // where the user names a conflicts file
}

func (r Reader) newSiteList() (*siteList, error) {
	areas, err := r.areas()
	return &siteList{
		byName: map[string]*site{}, grids: map[string]gridSeen{}, areas: areas, conflictsNamed: "in the terms",
	}, err
}

// readTables adds tables in which readOwn understands the columns own.
func (r Reader) readTables(
	all *siteList, terms market.Terms, paths []string, own []textfile.Column, readOwn func(*participantTable) error,
) error {
	if len(paths) == 0 {
		return errors.New("no file of participants is named")
	}
	for _, path := range paths {
		t := &participantTable{terms: &terms}
		s, err := r.openByID(path, t.layout(own), distinct)
		if err != nil {
			return err
		}
		t.sheet, all.sheets = s, append(all.sheets, s)
		if err := all.add(t); err != nil {
			return err
		}
		if err := readOwn(t); err != nil {
			return err
		}
	}
	return nil
}

func (r Reader) reportAll(all *siteList, err error) {
	for _, s := range all.sheets {
		r.report(s, err)
	}
}

// add parses a table, and checks it against those before it.
func (all *siteList) add(t *participantTable) error {
	t.areas = all.areas
	if err := t.parse(all.grids); err != nil {
		return err
	}
	for _, s := range t.sites {
		all.entries += s.quantity
		if all.entries > t.mostEntries() {
			return s.errorf("the market is over the limit of %d entries", t.mostEntries())
		}
	}
	all.tables, all.sites = append(all.tables, t), append(all.sites, t.sites...)
	return t.eachSite(all.admit)
}

// admit checks a site's ids and its kind of place against those before it.
func (all *siteList) admit(s *site) error {
	for _, id := range slices.Compact(append([]string{s.ID}, s.ids()...)) {
		other, taken := all.byName[strings.ToLower(id)]
		if taken {
			return s.errorf("duplicate id %q, already %s: column %s is read as the id, "+
				"and ids must differ by more than letter case%s",
				id, other.location(s), s.table.Name(colID), acrossPools(s, other))
		}
		all.byName[strings.ToLower(id)] = s
	}
	all.surface = cmp.Or(all.surface, s.Place.On)
	if s.Place.On != market.Nowhere && s.Place.On != all.surface {
		return s.errorf("%w in all the files", errTwoSurfaces)
	}
	return nil
}

// market lists the entries in id order, without conflicts.
func (all *siteList) market(terms market.Terms) *market.Market {
	type entry struct {
		id   string
		nth  int
		site *site
	}
	entries := make([]entry, 0, all.entries)
	for _, s := range all.sites {
		for nth, id := range s.ids() {
			entries = append(entries, entry{id, nth, s})
		}
	}
	slices.SortFunc(entries, func(a, b entry) int { return strings.Compare(a.id, b.id) })
	listing := market.Listing{Terms: terms, Participants: make([]market.Participant, len(entries))}
	m := &market.Market{Listing: listing, Prices: make([]uint32, len(entries))}
	for i, e := range entries {
		m.Participants[i], m.Prices[i] = e.site.Participant, e.site.price
		m.Participants[i].ID = e.id
		if e.site.Channel != 0 {
			m.Participants[i].Channel += e.nth
		}
	}
	return m
}

// checkUnplaced refuses buyers without a place, unless conflicts are listed.
func (t *participantTable) checkUnplaced(listed bool, all *siteList) error {
	var unplaced tally
	err := t.eachSite(func(s *site) error {
		if s.Role != market.Buyer || s.Place.On != market.Nowhere {
			return nil
		}
		if !listed {
			return s.errorf("the buyer has no place: give columns x,y in metres or lat,lon in degrees, "+
				"or name a conflicts file %s", all.conflictsNamed)
		}
		unplaced.add(s.ID)
		return nil
	})
	if err != nil {
		return err
	}
	if unplaced.n > 0 && all.surface != market.Nowhere {
		t.warnf("no place is given for %s, while others have one: "+
			"only listed conflicts keep such a buyer off another's channel", unplaced.buyers())
	}
	return nil
}
