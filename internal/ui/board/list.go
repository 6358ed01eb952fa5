package board

import (
	"errors"
	"net/http"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

// shownChannels is how many channels stand above the list, which has the rest.
const shownChannels = 12

// bidList is an auction's list with the bids at this node or, once it is cleared,
// those that counted.
func (b *board) bidList(r *http.Request, a overview) (bidList, error) {
	if a.State == protocol.Opening {
		return bidList{}, errNoList
	}
	index, err := b.lists.get(r.Context(), a.ID)
	if err != nil {
		return bidList{}, err
	}
	standing, err := b.source.Standing(a.ID)
	switch {
	case errors.Is(err, protocol.ErrCancelled):
		standing, err = market.NewStanding(len(index.points)), nil
	case errors.Is(err, protocol.ErrCleared):
		var result *result
		if result, err = b.results.get(r.Context(), a.ID); err == nil {
			standing = index.listing.StandingOn(result.roster)
		}
	}
	return bidList{index, standing}, err
}

// A listView is the part of a bidList that one request asks for.
type listView struct {
	Filter   filter
	Channels []entry // the first
	Entries  []entry
	Pager    pager
	Map      siteMap
}

func (b *board) listView(r *http.Request, a overview) (*listView, error) {
	bids, err := b.bidList(r, a)
	if err != nil {
		return nil, err
	}
	f := filterOf(r)
	wanted := f
	if f.Search == "" && f.Role == "" {
		wanted.Role = market.Buyer
	}
	found := bids.find(wanted)
	shown, page, err := paginate(r, found, pageRows)
	if err != nil {
		return nil, err
	}
	channels := bids.sellers[:min(len(bids.sellers), shownChannels)]
	return &listView{f, bids.entries(channels), bids.entries(shown), newPager(page, f, "list"), bids.siteMap(found)}, nil
}

// listPage is there for a cleared auction, whose own page shows the outcome.
func (b *board) listPage(w http.ResponseWriter, r *http.Request) error {
	d, _, err := b.details(r)
	if err != nil {
		return err
	}
	list, err := b.listView(r, d.overview)
	if err != nil {
		return err
	}
	return render(w, http.StatusOK, "participants.html", auctionView{details: d, Cluster: b.cluster(), List: list})
}

func (b *board) participantsAPI(w http.ResponseWriter, r *http.Request) error {
	a, err := b.source.Auction(r.PathValue("id"))
	if err != nil {
		return err
	}
	bids, err := b.bidList(r, publicAuction(a))
	if err != nil {
		return err
	}
	shown, page, err := paginate(r, bids.find(filterOf(r)), apiRows)
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, struct {
		versioned
		paging
		Participants []entry `json:"participants"`
	}{v1, page, bids.entries(shown)})
}
