//go:build slow

package node_test

import (
	"testing"

	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
)

// Both take several waves.
func TestOneKeySellsTheMostChannelsAmongThree(t *testing.T) {
	privately(t, loopback.Options{}, func(t *testing.T, w *world) {
		oneSellerOfAll(t, w, market.MaxEntriesPerKey/16, 16, market.Private)
	})
}

func TestOneKeySellsTheMostChannelsAmongFour(t *testing.T) {
	onFour(t, func(t *testing.T, w *world) { oneSellerOfAll(t, w, market.MaxEntriesPerKey/16, 16, market.Public) })
}
