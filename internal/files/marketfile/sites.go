package marketfile

import (
	"slices"
	"strings"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// Sites reads one firm's table of participants as [Reader.Listing] would, and lists its
// entries in id order. Conflicts are not read, since they may name other firms' sites.
// What the organiser could still supply, a key or a buyer's conflicts, is only warned of.
func (r Reader) Sites(path string) (entries []market.Participant, err error) {
	own := slices.Concat([]textfile.Column{{Names: keyColumns[0].Names, Optional: true}}, keyColumns[1:])
	t := new(participantTable)
	if t.sheet, err = r.openByID(path, t.layout(own), distinct); err != nil {
		return nil, err
	}
	defer func() { r.report(t.sheet, err) }()
	all, err := r.newSiteList()
	if err != nil {
		return nil, err
	}
	if err := all.add(t); err != nil {
		return nil, err
	}
	t.warnOfPrices()
	if t.sample(colOwn) == "" {
		t.warnf("no key is given, so the organiser cannot use the table yet: " +
			"put the line that ddsm-bidder pubkey prints in a column named key")
	} else if err := t.readKeys(owners{}); err != nil {
		return nil, err
	}
	unplaced := func(s *site) bool { return s.Role == market.Buyer && s.Place.On == market.Nowhere }
	if slices.ContainsFunc(t.sites, unplaced) {
		t.warnf("a buyer has no place, which is refused unless conflicts are listed: " +
			"give columns lat,lon in degrees or x,y in metres")
	}
	all.warnOfOutliers()
	for _, s := range t.sites {
		if err := s.foldLimits(nil, nil); err != nil {
			t.warnOfRefusal(err)
		}
	}
	return all.market(market.Terms{}).Participants, nil
}

// warnOfRefusal is for a fault that counts only under per-site, while the auction's rules are not known.
func (t *participantTable) warnOfRefusal(err error) {
	t.warnf(`under mechanism = "per-site" the table would be refused: %s`, strings.ReplaceAll(err.Error(), "\n", "; "))
}
