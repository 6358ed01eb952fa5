package client

import (
	"cmp"
	"fmt"
	"slices"

	"auctioneer/internal/market"
	"auctioneer/internal/market/describe"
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
	// Privacy says in words, which may change, what the auction can reveal of these prices.
	Privacy []string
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
	review, own, owed := new(Review), f.sortPrices(ticks), uint64(0)
	rising := f.risingPrices(ticks)
	for i, p := range entries {
		e, price := ReviewedEntry{Entry: newEntry(p)}, uint64(ticks[i])
		if price != 0 {
			inPool := terms.In(p.Pool, f.poolTerms)
			hasOwnRange := inPool.ListMax != terms.ListMax && inPool.ListMin != 0
			inOwnRange := hasOwnRange && inPool.ListMin <= price && price <= inPool.ListMax
			e.Amount = terms.Amount(price)
			e.Mark = cmp.Or(own.mark(p, price, inOwnRange), markRange(inPool, p.Role, price), rising[i])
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
	review.Privacy = describe.Exposure(terms, f.mostInARow(ticks), review.Bids+review.Quotes)
	return review, nil
}

// mostInARow is the largest number of entries with a price in one row.
func (f *Form) mostInARow(ticks []uint32) (most int) {
	for _, row := range f.Rows {
		priced := 0
		for _, i := range f.named[row.ID] {
			if ticks[i] != 0 {
				priced++
			}
		}
		most = max(most, priced)
	}
	return most
}

// risingPrices marks, by entry, a site's price that is above an earlier one. A frequency plan only counts
// the prices that reach the drawn one, so this would not say that two channels are worth more together.
func (f *Form) risingPrices(ticks []uint32) map[int]string {
	marks := map[int]string{}
	for _, row := range f.Rows {
		if !f.Terms.PerSite || row.Entries[0].Role != Buyer {
			continue
		}
		last := uint32(0)
		for _, i := range f.named[row.ID] {
			if last != 0 && ticks[i] > last {
				marks[i] = "above the site's earlier price: you could pay this for a single channel"
			}
			last = cmp.Or(ticks[i], last)
		}
	}
	return marks
}

// A side is one role in one pool or, with no pool, in the whole auction.
type side struct {
	role market.Role
	pool string
}

// sortedPrices has a key's prices on each side, in rising order.
type sortedPrices map[side][]uint64

// sortPrices counts a frequency plan's price once in each row, so that a slip for many channels
// cannot outvote the other rows.
func (f *Form) sortPrices(ticks []uint32) sortedPrices {
	sorted := sortedPrices{}
	for _, row := range f.Rows {
		counted := map[uint32]bool{0: true}
		for _, i := range f.named[row.ID] {
			if counted[ticks[i]] {
				continue
			}
			counted[ticks[i]] = f.Terms.PerSite
			p := f.sender.Entries[i]
			for _, s := range slices.Compact([]side{{p.Role, p.Pool}, {p.Role, ""}}) {
				sorted[s] = append(sorted[s], uint64(ticks[i]))
			}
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
	case t.PerSite() && role == market.Seller && t.ListMax != 0 && price > t.ListMax:
		// All the sites on a channel pay the price, so it can earn many times the highest.
	case t.PerSite() && role == market.Buyer && price < t.ListMin:
		return "cannot win: no channel is priced below " + t.Money(t.ListMin)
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
