package marketfile

import (
	"errors"
	"fmt"
	"slices"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// Market reads a table of participants with their prices, and the terms'
// conflicts file.
func (r Reader) Market(terms Terms, path string) (*market.Market, error) {
	m, err := r.assemble(terms, []string{path}, priceColumns(terms.Terms), func(t *participantTable) error { return t.readPrices(terms.Terms) })
	if err != nil {
		return nil, err
	}
	if err := m.CheckTable(); err != nil {
		return nil, err
	}
	return m, nil
}

// Listing reads a terms file, its conflicts file, and tables of participants
// with their keys. Each table has columns of its own. The result has passed
// [market.Listing.Validate].
func (r Reader) Listing(termsPath string, participantsPaths ...string) (*market.Listing, error) {
	terms, err := ReadTerms(termsPath)
	if err != nil {
		return nil, err
	}
	l, err := r.listing(terms, participantsPaths)
	if err != nil {
		return nil, err
	}
	if err := l.Validate(); err != nil {
		return nil, fmt.Errorf("%s: %w", termsPath, err)
	}
	return l, nil
}

func (r Reader) listing(terms Terms, paths []string) (*market.Listing, error) {
	owned := map[market.Key]int{}
	m, err := r.assemble(terms, paths, keyColumns, func(t *participantTable) error { return t.readKeys(owned) })
	if err != nil {
		return nil, err
	}
	return &m.Listing, nil
}

// readKeys adds to owned how many entries each key has.
func (t *participantTable) readKeys(owned map[market.Key]int) (err error) {
	for _, s := range t.sites {
		if s.Key, err = market.ParseKey(s.row.Cells[colOwn]); err != nil {
			return s.errorf("%q: %w", s.ID, err)
		}
		if owned[s.Key] += s.quantity; owned[s.Key] > market.MaxEntriesPerKey {
			return s.errorf("%q: its key now has over %d entries, which is the limit: give the firm a second key", s.ID, market.MaxEntriesPerKey)
		}
	}
	t.use("key", colOwn)
	return nil
}

// assemble reads tables in which readOwn understands the columns own.
func (r Reader) assemble(terms Terms, paths []string, own []textfile.Column, readOwn func(*participantTable) error) (m *market.Market, err error) {
	if len(paths) == 0 {
		return nil, errors.New("no file of participants is named")
	}
	all := siteList{byName: map[string]*site{}, grids: map[string]gridSeen{}}
	defer func() {
		for _, s := range all.sheets {
			r.report(s, err)
		}
	}()
	for _, path := range paths {
		t := new(participantTable)
		s, err := r.openByID(path, t.layout(own), distinct)
		if err != nil {
			return nil, err
		}
		t.sheet, all.sheets = s, append(all.sheets, s)
		if err := all.add(t); err != nil {
			return nil, err
		}
		if err := readOwn(t); err != nil {
			return nil, err
		}
	}
	all.warnOfOutliers()
	m = all.market(terms.Terms)
	if m.Conflicts, err = r.conflicts(&all, m.Participants, terms.ConflictsPath); err != nil {
		return nil, err
	}
	return m, nil
}

// distinct reports whether every row has an id of its own.
func distinct(ids []string) bool {
	return !slices.Contains(ids, "") && len(slices.Compact(slices.Sorted(slices.Values(ids)))) == len(ids)
}
