package node_test

import (
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
)

// fetchListing gets from one node the listing that the organiser signed.
func (w *world) fetchListing(member int, p protocol.Proposal) (*market.Listing, error) {
	encoded, err := w.caller.Download(w.ctx, member, p.Terms.ID, wire.Listing, p.ListingBytes)
	if err != nil {
		return nil, err
	}
	return p.DecodeListing(encoded)
}
