package market

import (
	"fmt"

	"auctioneer/ddsm"
)

// maxWelfareTicks is the limit of one market, and holds for all pools together too. A plan
// may have a weight for every tick, and a node holds all plans at once.
const maxWelfareTicks = 1 << 22

// CheckWelfare refuses utility = "welfare" if some choice of who bids, or of the
// beacon, could make the auction too large to clear on shares. Unlike the table
// selector, it has nothing to fall back on. It is part of [Listing.Validate].
func (l *Listing) CheckWelfare() error {
	if l.Terms.Utility != ddsm.Welfare {
		return nil
	}
	pools, ticks := l.ungrouped(nil), uint64(0)
	for _, everyone := range pools {
		largest, groups, packed := everyone.Conflicts().Bounds(len(everyone.Buyers))
		if l.Terms.Grouping == Packed {
			groups = packed
		}
		size := ddsm.Size{
			Sellers: len(everyone.Sellers), Buyers: len(everyone.Buyers), Groups: groups, LargestGroup: largest,
		}
		if err := everyone.Terms().CheckShares(size); err != nil {
			return inPool(everyone.Pool, err)
		}
		ticks += uint64(min(size.Sellers, groups)) * uint64(largest) * uint64(l.Terms.MaxBid)
	}
	if ticks > maxWelfareTicks {
		return fmt.Errorf(`%w: the %d pools together could take %d ticks of welfare, `+
			`and the limit on shares is %d: use fewer pools, a coarser tick, a lower max_bid, or utility = "trades"`,
			ddsm.ErrClearOnly, len(pools), ticks, maxWelfareTicks)
	}
	return nil
}
