package wire

import (
	"context"
	"fmt"

	"auctioneer/internal/market"
)

const (
	// PageEntries is the most items in an answer to [Entries] or [PoolTerms].
	PageEntries = 256

	maxEntryBytes       = market.MaxParticipantBytes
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
func (c *Caller) FetchEntries(
	ctx context.Context, from int, auction string, bidder market.Key,
) ([]market.Participant, error) {
	request := func(skip uint16) EntriesRequest { return EntriesRequest{auction, bidder, skip} }
	return fetchPages(ctx, c, from, Entries, request, market.MaxEntriesPerKey, "entries than a key may own")
}

func fetchPages[Q, T any](
	ctx context.Context, c *Caller, from int, call Call[Q, []T], request func(skip uint16) Q, most int, tooMany string,
) (all []T, _ error) {
	for {
		page, err := call.Do(ctx, c, from, request(uint16(len(all))))
		if err != nil {
			return nil, err
		}
		all = append(all, page...)
		if len(all) > most {
			return nil, fmt.Errorf("%s lists more %s", c.cluster.Members[from].Name, tooMany)
		}
		if len(page) < PageEntries {
			return all, nil
		}
	}
}
