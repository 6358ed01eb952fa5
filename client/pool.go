package client

import "auctioneer/internal/market"

// A Pool is a set of channels that are alike, such as those of one band in one county,
// with the buyers who want one of them. It has its own groups and prices.
type Pool struct {
	_           extensible
	Name        string
	Description string // the organiser's, for this pool alone; may be empty
	// MinPrice and MaxPrice bound the price that can be drawn for a channel. Either may be empty.
	MinPrice, MaxPrice string
}

// poolsOf lists the pools that the entries are in, in the order of their names.
func poolsOf(entries []market.Participant, terms market.Terms, own []market.PoolTerms) (pools []Pool) {
	terms.Description = ""
	for _, name := range (&market.Listing{Participants: entries}).Pools() {
		t := terms.In(name, own)
		pool := Pool{Name: name, Description: t.Description}
		if t.ListMin != 0 {
			pool.MinPrice = t.Amount(t.ListMin)
		}
		if t.ListMax != 0 {
			pool.MaxPrice = t.Amount(t.ListMax)
		}
		pools = append(pools, pool)
	}
	return pools
}
