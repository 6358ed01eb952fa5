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
	readPrices := func(t *participantTable) error { return t.readPrices(terms.Terms) }
	m, err := r.assemble(terms, []string{path}, priceColumns(terms.Terms), readPrices)
	if err != nil {
		return nil, err
	}
	if err := m.CheckTable(); err != nil {
		return nil, err
	}
	if err := m.CheckSites(); err != nil {
		return nil, err
	}
	return m, nil
}

// Listing reads a terms file, its conflicts file, and tables of participants
// with their keys. Each table has columns of its own. The result has passed
// [market.Listing.Validate].
func (r Reader) Listing(termsPath string, participantsPaths ...string) (*market.Listing, error) {
	if r.PublishAreas && r.Areas == "" {
		return nil, errors.New("there are no areas to publish: give --areas too")
	}
	terms, err := ReadTerms(termsPath)
	if err != nil {
		return nil, err
	}
	l, err := r.listing(terms, participantsPaths)
	if err != nil {
		return nil, err
	}
	if r.PublishAreas {
		l.Areas, err = r.drawAreas(l.Pools())
		if err != nil {
			return nil, err
		}
	}
	if err := l.Validate(); err != nil {
		return nil, fmt.Errorf("%s: %w", termsPath, err)
	}
	return l, nil
}

func (r Reader) listing(terms Terms, paths []string) (*market.Listing, error) {
	m, err := r.assemble(terms, paths, keyColumns, owners{}.read)
	if err != nil {
		return nil, err
	}
	return &m.Listing, nil
}

// An owner is what the rows so far say of one key.
type owner struct {
	entries int
	sites   []*site // the first one stands for all in the firm's name
}

type owners map[market.Key]owner

// read takes the keys of a table that is to be published.
func (owned owners) read(t *participantTable) error {
	t.warnOfPrices()
	return t.readKeys(owned)
}

// add gives the firm that one row of a key names to all its rows.
func (owned owners) add(s *site) error {
	o := owned[s.Key]
	o.entries, o.sites = o.entries+s.quantity, append(o.sites, s)
	switch first := o.sites[0]; {
	case o.entries > market.MaxEntriesPerKey:
		return s.errorf("%q: its key now has over %d entries, which is the limit: give the firm a second key",
			s.ID, market.MaxEntriesPerKey)
	case s.Firm == "" || s.Firm == first.Firm:
		s.Firm = first.Firm
	case first.Firm != "":
		return s.errorf("%q names the firm %q, but its key is that of %q, first listed %s: correct the name or the key",
			s.ID, s.Firm, first.Firm, first.location(s))
	default:
		for _, earlier := range o.sites {
			earlier.Firm = s.Firm
		}
	}
	owned[s.Key] = o
	return nil
}

func (t *participantTable) readKeys(owned owners) error {
	t.use("key", colOwn)
	return t.eachSite(func(s *site) (err error) {
		s.Key, err = market.ParseKey(s.row.Cells[colOwn])
		if err != nil {
			return s.errorf("%q: %w", s.ID, err)
		}
		return owned.add(s)
	})
}

// assemble reads tables in which readOwn understands the columns own.
func (r Reader) assemble(
	terms Terms, paths []string, own []textfile.Column, readOwn func(*participantTable) error,
) (m *market.Market, err error) {
	all, err := r.newSiteList()
	if err != nil {
		return nil, err
	}
	defer func() { r.reportAll(all, err) }()
	if err := r.readTables(all, terms.Terms, paths, own, readOwn); err != nil {
		return nil, err
	}
	if err := all.checkPools(); err != nil {
		return nil, err
	}
	all.warnOfSellersPlaces()
	all.warnOfOutliers()
	if terms.PerSite() {
		if err := r.planChannels(all, terms.Terms, nil); err != nil {
			return nil, err
		}
	}
	m = all.market(terms.Terms)
	m.PoolTerms = r.poolTerms(terms.Pools, m.Pools())
	if err := all.checkSites(&m.Listing); err != nil {
		return nil, err
	}
	m.Conflicts, err = r.conflicts(all, &m.Listing, terms.ConflictsPath)
	if err != nil {
		return nil, err
	}
	return m, nil
}

// distinct reports whether every row has an id of its own.
func distinct(ids []string) bool {
	return !slices.Contains(ids, "") && len(slices.Compact(slices.Sorted(slices.Values(ids)))) == len(ids)
}
