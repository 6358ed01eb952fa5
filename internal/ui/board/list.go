package board

import (
	"context"
	"errors"
	"net/http"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

// shownChannels is how many channels stand above the list, which has the rest.
const shownChannels = 12

// bidList is the list of the auction in the request's path, with the bids at this node
// or, once it is cleared, those that counted.
func (b *board) bidList(r *http.Request) (bids bidList, _ error) {
	id := r.PathValue("id")
	a, err := b.source.Auction(id)
	if err != nil {
		return bids, err
	}
	if a.State == protocol.Opening {
		return bids, errNoList
	}
	bids, err = b.liveList(r.Context(), id)
	switch {
	case errors.Is(err, protocol.ErrCancelled):
		index, err := b.lists.get(r.Context(), id)
		return bidList{listIndex: index}, err
	case errors.Is(err, protocol.ErrCleared):
		return b.clearedList(r.Context(), id)
	}
	return bids, err
}

// liveList fails with [protocol.ErrCleared] or [protocol.ErrCancelled] once the auction is over.
func (b *board) liveList(ctx context.Context, id string) (bidList, error) {
	standing, err := b.source.Standing(id)
	if err != nil {
		return bidList{}, err
	}
	// The admissions come second, so that they hold every row on which a bid was seen.
	amendments, err := b.source.Amendments(id)
	if err != nil {
		return bidList{}, err
	}
	if len(amendments) == 0 {
		index, err := b.lists.get(ctx, id)
		return bidList{listIndex: index, standing: standing}, err
	}
	listing, err := b.source.Listing(id)
	if err != nil {
		return bidList{}, err
	}
	list := market.Amended{Listing: listing, Amendments: amendments}
	index, err := b.lists.getBy(ctx, presentKey(list, standing), func() (*listIndex, error) {
		return b.newAmendedIndex(list, standing), nil
	})
	if err != nil {
		return bidList{}, err
	}
	return bidList{listIndex: index, standing: index.standingOf(standing)}, nil
}

func (b *board) clearedList(ctx context.Context, id string) (bids bidList, err error) {
	bids.result, err = b.results.get(ctx, id)
	if err != nil {
		return bids, err
	}
	outcome := bids.result.outcome
	if len(outcome.Admissions) == 0 {
		bids.listIndex, err = b.lists.get(ctx, id)
	} else {
		bids.listIndex, err = b.lists.getBy(ctx, id+"/cleared", func() (*listIndex, error) {
			listing, err := b.source.Listing(id)
			if err != nil {
				return nil, err
			}
			list := outcome.Admissions.Of(listing)
			return b.newAmendedIndex(list, list.StandingOn(outcome.RosterIDs())), nil
		})
	}
	if err == nil {
		bids.standing = bids.listing.StandingOn(outcome.RosterIDs())
	}
	return bids, err
}

// A listView is the part of a bidList that one request asks for.
type listView struct {
	Channels []entry // the first; with pools, only once one is chosen
	Sellers  int     // of which Channels are the first
	Role     market.Role
	Entries  []entry
	Pager    pager
	Map      mapView
}

// view shows the buyers, unless the request asks for more than a pool.
func (r bidList) view(request *http.Request) (*listView, error) {
	f := filterOf(request)
	wanted := f
	if f == (filter{Pool: f.Pool}) {
		wanted.Role = market.Buyer
	}
	found := r.find(wanted)
	shown, page, err := paginate(request, found, pageRows)
	if err != nil {
		return nil, err
	}
	v := &listView{Role: wanted.Role, Entries: r.entries(shown), Pager: newPager(page, f, "list")}
	v.Map = newMapView(r.listing.Terms, r.listing.Participants, f, found, r.look)
	if r.pools == nil || f.Pool != "" {
		sellers := r.find(filter{Role: market.Seller, Pool: f.Pool})
		v.Channels, v.Sellers = r.entries(sellers[:min(len(sellers), shownChannels)]), len(sellers)
	}
	return v, nil
}

func (b *board) participantsAPI(w http.ResponseWriter, r *http.Request) error {
	bids, err := b.bidList(r)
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
