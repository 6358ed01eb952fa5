package client

import (
	"cmp"
	"fmt"
	"slices"

	"auctioneer/internal/market"
)

// A price is marked if it is this many times above or below what it is compared with.
const (
	farFromOthers   = 4
	farAboveHighest = 2    // for a bid; no quote above the highest price can win
	farBelowLowest  = 10   // a bid is for one part of a channel's price
	farBelowCap     = 1000 // where the terms name no lowest price
)

// A Review is what to show a person before prices are sealed. It holds them, so keep it out of logs.
type Review struct {
	_ extensible
	// MostOwed is the sum of the bids. Whatever is drawn, the key owes no more.
	MostOwed string
	Entries  []ReviewedEntry // all the key's, in the order of their ids
	// Bids and Quotes count the buyers and the sellers that have a price, and Marks those that are marked.
	Bids, Quotes, Marks int
}

// A ReviewedEntry is an entry with the price that would be sealed for it.
type ReviewedEntry struct {
	_ extensible
	Entry
	Amount string // empty if it stays out
	Mark   string // says in words why the price may be a slip; empty for most
}

// Review checks prices as [Form.Submit] would, and sends nothing. It marks a price that is
// far from the key's others in the same role, or from the range of the auction or its pool.
// A mark stops nothing, and a slip may go unmarked.
func (f *Form) Review(prices ...Price) (*Review, error) {
	ticks, err := f.ticks(prices)
	if err != nil {
		return nil, err
	}
	terms, entries := f.terms(), f.sender.Entries
	review, own, owed := new(Review), sortPrices(entries, ticks), uint64(0)
	for i, p := range entries {
		e, price := ReviewedEntry{Entry: newEntry(p)}, uint64(ticks[i])
		if price != 0 {
			inPool := terms.In(p.Pool, f.poolTerms)
			inOwnRange := inPool.ListMax != terms.ListMax && inPool.ListMin != 0 && inPool.ListMin <= price && price <= inPool.ListMax
			e.Amount, e.Mark = terms.Amount(price), cmp.Or(own.mark(p, price, inOwnRange), markRange(inPool, p.Role, price))
			if e.Mark != "" {
				review.Marks++
			}
			if p.Role == market.Buyer {
				review.Bids, owed = review.Bids+1, owed+price
			} else {
				review.Quotes++
			}
		}
		review.Entries = append(review.Entries, e)
	}
	review.MostOwed = terms.Amount(owed)
	return review, nil
}

// A side is one role in one pool or, with no pool, in the whole auction.
type side struct {
	role market.Role
	pool string
}

// sortedPrices has a key's prices on each side, in rising order.
type sortedPrices map[side][]uint64

func sortPrices(entries []market.Participant, ticks []uint32) sortedPrices {
	sorted := sortedPrices{}
	for i, p := range entries {
		if ticks[i] == 0 {
			continue
		}
		for _, s := range slices.Compact([]side{{p.Role, p.Pool}, {p.Role, ""}}) {
			sorted[s] = append(sorted[s], uint64(ticks[i]))
		}
	}
	for _, prices := range sorted {
		slices.Sort(prices)
	}
	return sorted
}

// mark compares a price with the median of the others in its pool. Prices rightly differ
// between pools, so one that is alone in its pool must be far from all the others,
// unless it lies within a range that the pool has of its own.
func (s sortedPrices) mark(p market.Participant, price uint64, inOwnRange bool) string {
	prices := s[side{p.Role, p.Pool}]
	// In the list, a high price follows the others' median, and a low one goes before it.
	below, above := (len(prices)-1)/2, len(prices)/2
	if len(prices) == 1 && !inOwnRange {
		prices = s[side{p.Role, ""}]
		below, above = len(prices)-2, 1
	}
	switch {
	case len(prices) == 1:
	case price >= farFromOthers*prices[below]:
		return fmt.Sprintf("%d times as high as your other prices", price/prices[below])
	case price*farFromOthers <= prices[above]:
		return fmt.Sprintf("your other prices are %d times as high", prices[above]/price)
	}
	return ""
}

func markRange(t market.Terms, role market.Role, price uint64) string {
	most := cmp.Or(t.ListMax, uint64(t.MaxPrice(role)))
	switch {
	case t.ListMax != 0 && role == market.Seller && price > t.ListMax:
		return "cannot win: no channel is priced above " + t.Money(t.ListMax)
	case t.ListMax != 0 && price >= farAboveHighest*t.ListMax:
		return "far above the highest price of a channel, " + t.Money(t.ListMax)
	case t.ListMin != 0 && price*farBelowLowest <= t.ListMin:
		return "far below the lowest price of a channel, " + t.Money(t.ListMin)
	case t.ListMin == 0 && price*farBelowCap <= most:
		return "very low, where prices go up to " + t.Money(most)
	}
	return ""
}
