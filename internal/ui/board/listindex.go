package board

import (
	"auctioneer/internal/changes"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/sitemap"
	"auctioneer/internal/ui/turnout"
)

// About what a listIndex takes for an entry, its texts aside, and for a listed conflict.
const (
	bytesPerEntry    = 330
	bytesPerConflict = 12
)

// A listIndex is an auction's list made ready to show. It never changes.
type listIndex struct {
	listing *market.Listing
	folded  []string                // by entry: its id, description, pool and firm
	pools   []turnout.Group[string] // none in an auction without pools
	owners  []turnout.Group[turnout.Owner]
	areas   *file // as GeoJSON; nil if none are published
	bytes   int

	admissions []changes.Admission
	positions  []int // of the entries among all rows, old and new; nil without admissions
}

func (b *board) makeListIndex(id string) (*listIndex, error) {
	listing, err := b.source.Listing(id)
	if err != nil {
		return nil, err
	}
	return b.newListIndex(listing), nil
}

// newAmendedIndex gives each key the rows of its bid, or else its latest.
func (b *board) newAmendedIndex(list market.Amended, standing market.Standing) *listIndex {
	present := list.Present(standing)
	r := b.newListIndex(present.Listing)
	r.admissions, r.positions = briefAdmissions(present.Changes), present.Positions
	r.bytes += bytesPerEntry * (list.Rows() - len(list.Listing.Participants))
	return r
}

func (b *board) newListIndex(listing *market.Listing) *listIndex {
	entries := listing.Participants
	r := &listIndex{listing: listing, folded: make([]string, len(entries)), owners: turnout.ByOwner(entries)}
	r.bytes = bytesPerConflict * len(listing.Conflicts)
	if len(entries) > 0 && entries[0].Pool != "" {
		r.pools = turnout.ByPool(entries)
	}
	for i, p := range entries {
		r.folded[i] = fold(p.ID, p.Description, p.Pool, p.Firm)
		r.bytes += bytesPerEntry + 2*len(r.folded[i])
	}
	var err error
	r.areas, err = areasFile(listing)
	if err != nil {
		b.log.Warn("the board shows no borders", "auction", listing.Terms.ID, "error", err)
	}
	if r.areas != nil {
		r.bytes += len(listing.Areas) + r.areas.size()
	}
	return r
}

// standingOf picks the entries' bids from those of all rows.
func (r *listIndex) standingOf(all market.Standing) market.Standing {
	standing := market.NewStanding(len(r.positions))
	for i, position := range r.positions {
		if all.Has(position) {
			standing.Set(i)
		}
	}
	return standing
}

func (r *listIndex) size() int { return r.bytes }

// A bidList is a listIndex with the bids that stand now.
type bidList struct {
	*listIndex
	standing market.Standing
	result   *result // once the auction is cleared
}

func (r bidList) find(f filter) (found []int) {
	matches := f.matcher()
	for i := range r.listing.Participants {
		p := &r.listing.Participants[i]
		if allows(f.Role, p.Role) && (!f.Missing || !r.standing.Has(i)) && matches(p, r.folded[i]) {
			found = append(found, i)
		}
	}
	return found
}

// An entry is one row of the list. It names the cells of the API's first version, to keep their order.
type entry struct {
	ID          string      `json:"id"`
	Role        market.Role `json:"role"`
	Key         market.Key  `json:"key"`
	Firm        string      `json:"firm,omitempty"`
	Pool        string      `json:"pool,omitempty"`
	Description string      `json:"description,omitempty"`
	market.Cells
	HasBid bool `json:"has_bid"`
}

func (r bidList) entries(positions []int) []entry {
	entries := make([]entry, len(positions))
	for k, i := range positions {
		p := r.listing.Participants[i]
		entries[k] = entry{p.ID, p.Role, p.Key, p.Firm, p.Pool, p.Description, p.Cells(), r.standing.Has(i)}
	}
	return entries
}

func (r bidList) look(i int) sitemap.Look {
	if r.standing.Has(i) {
		return sitemap.Look{Mark: sitemap.Filled, Note: "with a bid"}
	}
	return sitemap.Look{Mark: sitemap.Empty, Note: "with no bid"}
}
