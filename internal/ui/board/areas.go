package board

import (
	"bytes"
	"net/http"

	"auctioneer/internal/market"
	"auctioneer/internal/market/borders"
)

// areasFile is nil if the listing has no areas.
func areasFile(listing *market.Listing) (*file, error) {
	if len(listing.Areas) == 0 {
		return nil, nil
	}
	drawing, err := borders.Decode(listing.Areas)
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	if err := drawing.WriteGeoJSON(&text); err != nil {
		return nil, err
	}
	return new(newFile(text.Bytes())), nil
}

// areasAddress is where a map finds the borders. It is empty if there are none, or no list was read.
func (r *listIndex) areasAddress() string {
	if r == nil || r.areas == nil {
		return ""
	}
	return "/api/v1/auctions/" + r.listing.Terms.ID + "/areas.geojson"
}

func (b *board) areasAPI(w http.ResponseWriter, r *http.Request) error {
	bids, err := b.bidList(r)
	if err != nil {
		return err
	}
	if bids.areas == nil {
		return errNoAreas
	}
	bids.areas.serve(w, r, "application/geo+json")
	return nil
}
