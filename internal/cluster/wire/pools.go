package wire

import "auctioneer/internal/market"

// maxPoolTermsBytes is the size of a pool's terms with the longest name and description.
const maxPoolTermsBytes = 700

// PoolTerms asks for the terms that the pools of an unfinished auction have of their
// own. Anyone may call it, and [protocol.Proposal.CheckPoolTerms] checks the answer.
var PoolTerms = Call[PoolTermsRequest, []market.PoolTerms]{kind: 23, extraSize: market.MaxPools * maxPoolTermsBytes}

// A PoolTermsRequest names the auction.
type PoolTermsRequest struct{ Auction string }
