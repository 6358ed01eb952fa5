package market

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// An Amendment is all the rows that the organiser offers one key after the opening. They add the
// key to the auction, or replace its rows, once the key bids on them.
type Amendment struct {
	Number    int            `json:"number"`              // among the auction's amendments, from 1
	Rows      []Participant  `json:"rows"`                // buyers, in id order
	Conflicts []SiteConflict `json:"conflicts,omitempty"` // in increasing order
}

// A SiteConflict is a listed conflict by [Participant.SiteID], since an amendment moves the positions.
type SiteConflict struct {
	_          struct{} `cbor:",toarray"`
	Site       string   `json:"site"` // in an amendment, one of its own
	Rival      string   `json:"rival"`
	Separation int      `json:"separation"` // from 1 to [MaxSeparation]
}

// Key is the one that the rows are for. There must be a row.
func (m Amendment) Key() Key { return m.Rows[0].Key }

// NewAmendments sorts rows by their keys, and gives each key the conflicts of its sites.
// The amendments have no numbers yet.
func NewAmendments(rows []Participant, conflicts []SiteConflict) ([]Amendment, error) {
	var all []Amendment
	ofKey, ofSite := map[Key]int{}, map[string]int{}
	byID := func(p, q Participant) int { return cmp.Compare(p.ID, q.ID) }
	for _, row := range slices.SortedFunc(slices.Values(rows), byID) {
		i, known := ofKey[row.Key]
		if !known {
			i = len(all)
			all = append(all, Amendment{})
		}
		ofKey[row.Key], ofSite[row.SiteID()] = i, i
		all[i].Rows = append(all[i].Rows, row)
	}
	for _, c := range conflicts {
		first, hasFirst := ofSite[c.Site]
		second, hasSecond := ofSite[c.Rival]
		if !hasFirst && !hasSecond {
			return nil, fmt.Errorf("the conflict of %.80q and %.80q names none of the new rows: "+
				"to add it, admit the rows of one of the two again", c.Site, c.Rival)
		}
		if hasFirst {
			all[first].Conflicts = append(all[first].Conflicts, c)
		}
		if hasSecond {
			c.Site, c.Rival = c.Rival, c.Site
			all[second].Conflicts = append(all[second].Conflicts, c)
		}
	}
	for i := range all {
		all[i].Conflicts = widestBySite(all[i].Conflicts)
	}
	return all, nil
}

// widestBySite is [Widest] for conflicts by id. It drops that of a site with itself.
func widestBySite(conflicts []SiteConflict) []SiteConflict {
	conflicts = slices.DeleteFunc(conflicts, func(c SiteConflict) bool { return c.Site == c.Rival })
	slices.SortFunc(conflicts, func(c, d SiteConflict) int {
		return cmp.Or(cmp.Compare(c.Site, d.Site), cmp.Compare(c.Rival, d.Rival), d.Separation-c.Separation)
	})
	return slices.CompactFunc(conflicts, func(c, d SiteConflict) bool { return c.Site == d.Site && c.Rival == d.Rival })
}

// Validate reports what is wrong with m in any auction. It accepts the canonical form only.
func (m Amendment) Validate() error {
	if len(m.Rows) == 0 {
		return errors.New("an admission needs at least one row")
	}
	own := &Listing{Participants: m.Rows}
	err := firstError(own.checkRows, own.checkKeys)
	if err != nil {
		return err
	}
	for _, row := range m.Rows {
		if row.Role != Buyer {
			return fmt.Errorf("participant %q sells, and only buyers can be admitted: "+
				"another seller takes a new auction", row.ID)
		}
		if row.Key != m.Key() {
			return fmt.Errorf("participant %q has another key, and an admission is for one", row.ID)
		}
	}
	sites := siteSet(m.Rows)
	for _, c := range m.Conflicts {
		if c.Rival == "" || len(c.Rival) > MaxIDBytes || !plainText(c.Rival) {
			return fmt.Errorf("%.80q has a conflict with %.80q, which cannot be an id", c.Site, c.Rival)
		}
		if !sites[c.Site] || c.Separation < 1 || c.Separation > MaxSeparation {
			return fmt.Errorf("the conflict of %.80q and %.80q must be that of one of the rows, "+
				"with a separation from 1 to %d", c.Site, c.Rival, MaxSeparation)
		}
	}
	if !slices.Equal(m.Conflicts, widestBySite(slices.Clone(m.Conflicts))) {
		return errors.New("a conflict is listed twice, out of order, or of a site with itself")
	}
	return nil
}

func siteSet(rows []Participant) map[string]bool {
	sites := make(map[string]bool, len(rows))
	for _, row := range rows {
		sites[row.SiteID()] = true
	}
	return sites
}
