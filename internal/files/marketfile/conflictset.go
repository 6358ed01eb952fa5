package marketfile

import (
	"fmt"
	"strings"

	"auctioneer/internal/market"
)

// conflicts gathers those of the participants' tables and of the file at path, if any.
func (r Reader) conflicts(all *siteList, l *market.Listing, path string) ([]market.Conflict, error) {
	set := newConflictSet(all, l)
	for _, t := range all.tables {
		listed, err := set.readColumn(t)
		if err != nil {
			return nil, err
		}
		if err := t.checkUnplaced(listed || path != "", all); err != nil {
			return nil, err
		}
	}
	if path != "" {
		s, err := r.open(path, conflictsLayout)
		if err != nil {
			return nil, err
		}
		all.sheets = append(all.sheets, s)
		if err := set.readFile(s); err != nil {
			return nil, err
		}
	}
	if set.across.n > 0 {
		r.warnf("", "sites in different pools are not kept apart, which leaves out %s: "+
			"see that such sites' channels differ", set.across.of("conflict", "conflicts"))
	}
	return set.list()
}

// A conflictSet collects conflicts between names. A name is an entry's id, or
// the id of a site, which stands for all its entries.
type conflictSet struct {
	perSite bool // if so, all of a site's names stand for its first entry
	entries []market.Participant
	names   map[string]uint32 // in lower case; an entry's index, or a site's after those
	sites   [][]uint32        // the entries of each site that has several
	pairs   []market.Conflict // of names
	across  tally             // the pairs that were left out, being in two pools
}

// maxNamedPairs bounds the work. A pair of entries can be named in four ways.
const maxNamedPairs = 4 * market.MaxConflicts

var errTooManyConflicts = fmt.Errorf("the listed conflicts are over the limit of %d pairs of entries: "+
	"give the buyers places, or lower the quantities", market.MaxConflicts)

func newConflictSet(all *siteList, l *market.Listing) *conflictSet {
	entries := l.Participants
	set := &conflictSet{perSite: l.Terms.PerSite(), entries: entries, names: make(map[string]uint32, len(entries))}
	for i, p := range entries {
		set.names[strings.ToLower(p.ID)] = uint32(i)
	}
	for _, s := range all.sites {
		if s.quantity == 1 {
			continue
		}
		name := set.addSite(s.ID, s.ids())
		// Entries with a place conflict by being 0 m apart.
		if !set.perSite && s.Role == market.Buyer && s.Place.On == market.Nowhere {
			set.pairs = append(set.pairs, market.Conflict{A: name, B: name})
		}
	}
	set.addListedSites(all)
	return set
}

// addSite gives a name to a site with several entries.
func (set *conflictSet) addSite(id string, entryIDs []string) (name uint32) {
	members := make([]uint32, len(entryIDs))
	for i, entry := range entryIDs {
		members[i] = set.names[strings.ToLower(entry)]
	}
	if set.perSite {
		name = members[0]
		for _, entry := range entryIDs {
			set.names[strings.ToLower(entry)] = name
		}
	} else {
		name = uint32(len(set.entries) + len(set.sites))
		set.sites = append(set.sites, members)
	}
	set.names[strings.ToLower(id)] = name
	return name
}

// addListedSites names the sites that an open auction has besides those of the tables.
func (set *conflictSet) addListedSites(all *siteList) {
	if len(set.entries) == all.entries {
		return
	}
	for _, row := range PriceRows(set.entries) {
		var ids []string
		for _, i := range row.Entries {
			ids = append(ids, set.entries[i].ID)
		}
		if len(ids) > 1 && all.byName[strings.ToLower(ids[0])] == nil {
			set.addSite(row.ID, ids)
		}
	}
}

func (set *conflictSet) members(name uint32) []uint32 {
	if n := uint32(len(set.entries)); name >= n {
		return set.sites[name-n]
	}
	return []uint32{name}
}

func (set *conflictSet) knows(id string) bool {
	_, known := set.names[strings.ToLower(id)]
	return known
}

func (set *conflictSet) buyer(id string) (uint32, error) {
	name, known := set.names[strings.ToLower(id)]
	switch {
	case !known:
		return 0, fmt.Errorf("%.80q is not among the participants: correct the id or remove it", id)
	case set.entries[set.members(name)[0]].Role != market.Buyer:
		return 0, fmt.Errorf("%q is a seller: only buyers conflict", id)
	}
	return name, nil
}

// add makes a buyer conflict with each of some others.
func (set *conflictSet) add(id string, others []string, separation int) error {
	a, err := set.buyer(id)
	if err != nil {
		return err
	}
	first := set.entries[set.members(a)[0]]
	for _, other := range others {
		b, err := set.buyer(other)
		if err != nil {
			return err
		}
		switch {
		case a == b && len(others) == 1 && len(set.members(a)) == 1 && first.Site == "":
			return fmt.Errorf("%q is paired with itself: a conflict takes two buyers", id)
		case !set.perSite && first.Pool != set.entries[set.members(b)[0]].Pool:
			set.across.add(id + " with " + other)
		case len(set.pairs) >= maxNamedPairs:
			return errTooManyConflicts
		default:
			set.pairs = append(set.pairs, market.NewConflict(a, b, separation))
		}
	}
	return nil
}

// list is the conflicts between entries, as a listing holds them.
func (set *conflictSet) list() (conflicts []market.Conflict, err error) {
	for _, pair := range market.Widest(set.pairs) {
		for _, a := range set.members(pair.A) {
			for _, b := range set.members(pair.B) {
				if a < b || a > b && pair.A != pair.B {
					conflicts = append(conflicts, market.NewConflict(a, b, pair.Gap()))
				}
			}
		}
		if len(conflicts) > maxNamedPairs {
			return nil, errTooManyConflicts
		}
	}
	conflicts = market.Widest(conflicts)
	if len(conflicts) > market.MaxConflicts {
		return nil, errTooManyConflicts
	}
	return conflicts, nil
}
