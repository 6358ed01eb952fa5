package wire

import (
	"context"
	"fmt"

	"auctioneer/internal/market"
)

const (
	// PageEntries is the most entries in an answer to [Entries].
	PageEntries = 256

	maxEntryBytes       = 768  // a participant with the longest id, description and names
	maxEnvelopeBytes    = 1024 // without its list of prices
	maxMaskedPriceBytes = 9
	// maxPricesBytes is what the prices of the largest key add to a request or an answer.
	maxPricesBytes = market.MaxEntriesPerKey * maxMaskedPriceBytes
)

// Entries is for a key that owns several, which [Lookup] refuses with
// [protocol.ErrSeveralEntries]. Anyone may call it.
var Entries = Call[EntriesRequest, []market.Participant]{kind: 20, extraSize: PageEntries * maxEntryBytes}

// EntriesRequest asks for a page of a key's entries, in the order of the list.
// The last page is the first that is not full.
type EntriesRequest struct {
	Auction string
	Bidder  market.Key
	Skip    uint16
}

// FetchEntries gets one node's word on all of a key's entries.
func (c *Caller) FetchEntries(ctx context.Context, from int, auction string, bidder market.Key) (entries []market.Participant, _ error) {
	for {
		page, err := Entries.Do(ctx, c, from, EntriesRequest{Auction: auction, Bidder: bidder, Skip: uint16(len(entries))})
		if err != nil {
			return nil, err
		}
		if entries = append(entries, page...); len(entries) > market.MaxEntriesPerKey {
			return nil, fmt.Errorf("%s lists more entries than a key may own", c.cluster.Members[from].Name)
		}
		if len(page) < PageEntries {
			return entries, nil
		}
	}
}
