// Package turnout counts who has bid in an auction, by pool and by firm.
package turnout

import (
	"cmp"
	"slices"

	"auctioneer/internal/market"
)

// An Owner is a firm with all its keys, or else one key for which no firm is named.
type Owner struct {
	Firm string     `json:"firm,omitempty"`
	Key  market.Key `json:"key,omitzero"`
}

// OwnerOf is the owner of an entry.
func OwnerOf(p market.Participant) Owner {
	if p.Firm != "" {
		return Owner{Firm: p.Firm}
	}
	return Owner{Key: p.Key}
}

// A Group is the entries that have one pool or one owner, by their positions in the list.
type Group[Name comparable] struct {
	Name    Name
	Entries []int
}

// ByPool groups a list in the order of the pools' names. An auction without pools has one, with no name.
func ByPool(list []market.Participant) []Group[string] {
	pools := groupBy(list, func(p market.Participant) string { return p.Pool })
	slices.SortFunc(pools, func(a, b Group[string]) int { return cmp.Compare(a.Name, b.Name) })
	return pools
}

// ByOwner groups a list in the order of the firms' names. Keys without a firm come first, in the list's order.
func ByOwner(list []market.Participant) []Group[Owner] {
	owners := groupBy(list, OwnerOf)
	slices.SortStableFunc(owners, func(a, b Group[Owner]) int { return cmp.Compare(a.Name.Firm, b.Name.Firm) })
	return owners
}

func groupBy[Name comparable](list []market.Participant, nameOf func(market.Participant) Name) (groups []Group[Name]) {
	positions := map[Name]int{}
	for i, p := range list {
		name := nameOf(p)
		k, seen := positions[name]
		if !seen {
			k, positions[name] = len(groups), len(groups)
			groups = append(groups, Group[Name]{Name: name})
		}
		groups[k].Entries = append(groups[k].Entries, i)
	}
	return groups
}

// A Count is of a group's entries, and of those with a bid.
type Count struct {
	Buyers     int `json:"buyers"`
	Sellers    int `json:"sellers"`
	BuyerBids  int `json:"buyers_with_bids"`
	SellerBids int `json:"sellers_with_bids"`
}

// Count takes the list that g is a group of.
func (g Group[Name]) Count(list []market.Participant, standing market.Standing) (c Count) {
	for _, i := range g.Entries {
		listed, bids := &c.Buyers, &c.BuyerBids
		if list[i].Role == market.Seller {
			listed, bids = &c.Sellers, &c.SellerBids
		}
		if *listed++; standing.Has(i) {
			*bids++
		}
	}
	return c
}

// Entries is the number that are listed.
func (c Count) Entries() int { return c.Buyers + c.Sellers }

// Bids is the number of entries with a bid.
func (c Count) Bids() int { return c.BuyerBids + c.SellerBids }

// EmptySide says in words who has not bid, if that leaves a pool with no trade. Otherwise it is empty.
func (c Count) EmptySide() string {
	switch {
	case c.Bids() == 0:
		return "nobody has bid"
	case c.BuyerBids == 0:
		return "no buyer has bid"
	case c.SellerBids == 0:
		return "no seller has bid"
	}
	return ""
}
