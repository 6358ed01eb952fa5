package market

import "auctioneer/ddsm"

// CheckWelfare refuses utility = "welfare" if some choice of who bids, or of the
// beacon, could make the auction too large to clear on shares. Unlike the table
// selector, it has nothing to fall back on. It is part of [Listing.Validate].
func (l *Listing) CheckWelfare() error {
	if l.Terms.Utility != ddsm.Welfare {
		return nil
	}
	everyone := l.ungrouped(nil)
	largest, groups, packed := everyone.conflicts().Bounds(len(everyone.Buyers))
	if l.Terms.Grouping == Packed {
		groups = packed
	}
	return l.Terms.CheckShares(ddsm.Size{Sellers: len(everyone.Sellers), Buyers: len(everyone.Buyers), Groups: groups, LargestGroup: largest})
}
