package turnout

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"auctioneer/internal/market"
	"auctioneer/internal/words"
)

const (
	shownLines = 20 // of firms, and of pools
	shownKey   = 13 // characters
)

// Report says, in lines for a terminal, whose bids are missing and where nothing could trade.
func Report(list []market.Participant, standing market.Standing) string {
	var all Count
	var empty []string
	pools := ByPool(list)
	for _, pool := range pools {
		c := pool.Count(list, standing)
		all = Count{all.Buyers + c.Buyers, all.Sellers + c.Sellers, all.BuyerBids + c.BuyerBids, all.SellerBids + c.SellerBids}
		if c.EmptySide() != "" {
			empty = append(empty, words.Safe(pool.Name)+": "+c.EmptySide())
		}
	}
	report := fmt.Sprintf("Bids so far: for %d of %s wanted, and %d of %d offered.\n",
		all.BuyerBids, words.Count(all.Buyers, "channel"), all.SellerBids, all.Sellers)
	if missing := missingBids(list, standing); len(missing) > 0 {
		report += "Bids are missing from " + words.Count(len(missing), "firm") + ":\n" + firstLines(missing)
	}
	switch {
	case len(empty) == 0:
	case pools[0].Name == "":
		report += "warning: " + all.EmptySide() + ", so nothing would trade\n"
	default:
		report += fmt.Sprintf("warning: nothing would trade in %d of %s:\n%s", len(empty), words.Count(len(pools), "pool"), firstLines(empty))
	}
	return report
}

// missingBids puts first those who have not bid at all. The others may have left entries out on purpose.
func missingBids(list []market.Participant, standing market.Standing) []string {
	var absent, partial []string
	for _, owner := range ByOwner(list) {
		first := list[owner.Entries[0]]
		name := words.Safe(cmp.Or(first.Firm, fmt.Sprintf("%.*s…, which owns %s", shownKey, first.Key, first.ID)))
		if c := owner.Count(list, standing); c.Bids() == 0 {
			absent = append(absent, name+": has not bid")
		} else if c.Bids() < c.Entries() {
			partial = append(partial, fmt.Sprintf("%s: has bid for %d of %d entries", name, c.Bids(), c.Entries()))
		}
	}
	return slices.Concat(absent, partial)
}

func firstLines(lines []string) string {
	if more := len(lines) - shownLines; more > 0 {
		lines = append(lines[:shownLines], fmt.Sprintf("and %d more: a node's board and ddsm-bidder participants show all bids", more))
	}
	return "  " + strings.Join(lines, "\n  ") + "\n"
}
