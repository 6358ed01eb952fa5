// Package priceform puts a key's rows and prices in words, for the bidder's page and
// commands alike. Users' text passes through unchanged, so callers must escape it.
package priceform

import (
	"fmt"

	"auctioneer/client"
	"auctioneer/internal/market"
	"auctioneer/internal/results"
	"auctioneer/internal/words"
)

// Entries is "3 entries". A frequency plan speaks only of channels.
func Entries(terms client.Terms, n int) string {
	if terms.PerSite {
		return words.Count(n, "channel")
	}
	return words.Count(n, "entry")
}

// Offered counts the channels that the key has to lease, and the rows that they are in.
func Offered(form *client.Form) (channels, rows int) {
	for _, row := range form.Rows {
		if row.Entries[0].Role == client.Seller {
			channels += len(row.Entries)
			rows++
		}
	}
	return channels, rows
}

// Channels says what a row offers, or how many channels it wants and which it can use, in one or two lines.
func Channels(terms client.Terms, row client.Row) []string {
	first, count := row.Entries[0], words.Count(len(row.Entries), "channel")
	switch {
	case first.Role == client.Seller && terms.PerSite:
		var numbers []int
		for _, e := range row.Entries {
			numbers = append(numbers, e.ChannelNumber)
		}
		return []string{"Offers " + listed(terms, results.Blocks(numbers))}
	case first.Role == client.Seller:
		return []string{"Offers " + count}
	case !terms.PerSite:
		return []string{"Wants " + count}
	}
	wants := "Wants " + count
	if first.Least > 0 {
		wants += fmt.Sprintf(", at least %d", first.Least)
	}
	if first.Channels == "" {
		return []string{wants, "Can use any"}
	}
	return []string{wants, "Can use " + listed(terms, market.ChannelSet(first.Channels).Ranges())}
}

// listed gives the megahertz too, unless the list is in many pieces.
func listed(terms client.Terms, ranges []market.ChannelRange) string {
	const mostPieces = 2
	if len(ranges) > mostPieces {
		return results.ChannelsInWords(ranges...)
	}
	var blocks []string
	for _, r := range ranges {
		blocks = append(blocks, terms.Block(r.First, r.Last))
	}
	return words.List(blocks)
}

// Range says where a pool's price can be drawn. It is empty if the terms set no end.
func Range(terms client.Terms, pool client.Pool) string {
	switch {
	case pool.MinPrice != "" && pool.MaxPrice != "":
		return terms.Figure(pool.MinPrice) + " to " + terms.Figure(pool.MaxPrice)
	case pool.MinPrice != "":
		return "from " + terms.Figure(pool.MinPrice)
	case pool.MaxPrice != "":
		return "up to " + terms.Figure(pool.MaxPrice)
	}
	return ""
}

// Pools has the key's pools by their names.
func Pools(form *client.Form) map[string]client.Pool {
	named := make(map[string]client.Pool, len(form.Pools))
	for _, pool := range form.Pools {
		named[pool.Name] = pool
	}
	return named
}
