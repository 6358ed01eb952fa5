package market

import "auctioneer/ddsm"

// CheckWelfare refuses utility = "welfare" if some choice of who bids, or of the
// beacon, could make the auction too large to clear on shares. Unlike the table
// selector, it has nothing to fall back on. It is part of [Listing.Validate].
func (l *Listing) CheckWelfare() error {
	if l.Terms.Utility != ddsm.Welfare {
		return nil
	}
	for _, everyone := range l.ungrouped(nil) {
		largest, groups, packed := everyone.Conflicts().Bounds(len(everyone.Buyers))
		if l.Terms.Grouping == Packed {
			groups = packed
		}
		size := ddsm.Size{Sellers: len(everyone.Sellers), Buyers: len(everyone.Buyers), Groups: groups, LargestGroup: largest}
		if err := everyone.Terms().CheckShares(size); err != nil {
			return inPool(everyone.Pool, err)
		}
	}
	return nil
}
