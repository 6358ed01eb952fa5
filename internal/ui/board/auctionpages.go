package board

import (
	"net/http"

	"auctioneer/internal/changes"
	"auctioneer/internal/cluster/protocol"
)

// An auctionView is one of an auction's pages. It has the parts that the page shows.
type auctionView struct {
	details
	Cluster cluster
	Page    string // the template's name
	Filter  filter

	Pool      *poolRow // the one that the filter names
	PoolTable *poolTable
	FirmTable *firmTable
	List      *listView
	View      *outcomeView

	AdmissionTable *admissionTable
	Unaccepted     []string // the firms that have no bid on their new rows
}

// auctionPage renders a template, once fill has added its parts. The result is nil until the auction is cleared.
func (b *board) auctionPage(name string, fill func(*auctionView, *http.Request, *result) error) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		d, result, err := b.details(r)
		if err != nil {
			return err
		}
		v := auctionView{details: d, Cluster: b.cluster(), Page: name, Filter: filterOf(r)}
		if err := fill(&v, r, result); err != nil {
			return err
		}
		return render(w, http.StatusOK, name, v)
	}
}

// fillOverview shows the list until there is an outcome.
func (b *board) fillOverview(v *auctionView, r *http.Request, result *result) error {
	if v.State == protocol.Opening {
		return nil
	}
	var bids bidList
	var err error
	if result == nil || v.Pools > 0 {
		bids, err = b.bidList(r)
	}
	if err != nil && r.Context().Err() != nil {
		return err
	}
	if err != nil { // the state, the terms and the outcome are worth showing without it
		b.log.Error("the board cannot show a list", "auction", v.ID, "error", err)
		bids = bidList{}
	}
	listed := bids.listIndex != nil
	if listed {
		v.choosePool(bids)
		v.Unaccepted = changes.Unaccepted(bids.admissions)
	}
	if listed && v.Pools > 0 && !v.Filter.Narrows() {
		v.PoolTable = &poolTable{Rows: bids.poolRows(bids.pools[:min(len(bids.pools), shownPools)])}
	}
	if result != nil {
		v.View, err = result.view(r, bids.areasAddress())
		return err
	}
	if listed {
		return v.showList(r, bids)
	}
	return nil
}

func (v *auctionView) showList(r *http.Request, bids bidList) (err error) {
	v.List, err = bids.view(r)
	if err == nil {
		v.List.Map.Areas = bids.areasAddress()
	}
	return err
}

func (v *auctionView) choosePool(bids bidList) {
	if v.Filter.Pool == "" {
		return
	}
	if rows := bids.poolRows(bids.findPools(filter{Pool: v.Filter.Pool})); len(rows) > 0 {
		v.Pool = &rows[0]
	}
}

// fillList is there for a cleared auction, whose own page shows the outcome.
func (b *board) fillList(v *auctionView, r *http.Request, _ *result) error {
	bids, err := b.bidList(r)
	if err == nil {
		v.choosePool(bids)
		err = v.showList(r, bids)
	}
	return err
}

func (b *board) fillPools(v *auctionView, r *http.Request, _ *result) error {
	bids, err := b.bidList(r)
	if err == nil {
		v.PoolTable, err = bids.poolTable(r, pageRows)
	}
	return err
}

func (b *board) fillFirms(v *auctionView, r *http.Request, _ *result) error {
	bids, err := b.bidList(r)
	if err == nil {
		v.FirmTable, err = bids.firmTable(r, pageRows)
	}
	return err
}
