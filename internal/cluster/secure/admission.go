package secure

import (
	"fmt"

	"auctioneer/internal/market"
)

// CheckAmended is [CheckListing] for every choice of rows. Each amendment must have passed [market.Amended.Check].
func CheckAmended(a market.Amended) error {
	if err := checkAllRows(a); err != nil {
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
