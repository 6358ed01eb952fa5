package wire

import (
	"context"

	"auctioneer/internal/market"
)

// maxPoolTermsBytes is the size of a pool's terms with the longest name and description.
const maxPoolTermsBytes = 700

// PoolTerms asks for the terms that the pools of an unfinished auction have of their
// own. Anyone may call it, and [protocol.Proposal.CheckPoolTerms] checks the answer.
var PoolTerms = Call[PoolTermsRequest, []market.PoolTerms]{kind: 23, extraSize: PageEntries * maxPoolTermsBytes}

// A PoolTermsRequest asks for a page, as an [EntriesRequest] does.
type PoolTermsRequest struct {
	Auction string
	Skip    uint16 `cbor:",omitempty"`
}

// FetchPoolTerms gets one node's word on the terms of all pools.
func (c *Caller) FetchPoolTerms(ctx context.Context, from int, auction string) ([]market.PoolTerms, error) {
	request := func(skip uint16) PoolTermsRequest { return PoolTermsRequest{auction, skip} }
	return fetchPages(ctx, c, from, PoolTerms, request, market.MaxPools, "pools than an auction may have")
}
