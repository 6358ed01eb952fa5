//go:build slow

package board

import "auctioneer/ddsm"

func init() { largeSize = ddsm.MaxParticipants }
