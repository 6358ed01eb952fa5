package secure

import (
	"fmt"

	"auctioneer/internal/market"
)

// CheckAmendment refuses an amendment that does not fit those before it, or after which some
// choice of rows, of who bids or of the beacon could make the auction too large to compute.
func CheckAmendment(before market.Amended, m market.Amendment) error {
	if err := before.Check(m); err != nil {
		return err
	}
	if err := checkAllRows(before.Then(m)); err != nil {
		return fmt.Errorf("the auction could become too large, counting old and new rows together. "+
			"Admit fewer or correct their reach, or else cancel it and open another: %w", err)
	}
	return nil
}

// checkAllRows applies the opening's limits. The table selector needs none, since it gives way to levels.
func checkAllRows(a market.Amended) error {
	all, err := a.SideBySide()
	if err != nil {
		return err
	}
	if err := all.CheckWelfare(); err != nil {
		return err
	}
	return CheckListing(all)
}
