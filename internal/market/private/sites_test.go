package private_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/market/private"
	"auctioneer/internal/testkit/sitetest"
)

// siteSale has five channels, whose numbers are not in their sellers' order.
func siteSale(t *testing.T) (*private.Layout, []ddsm.Trade) {
	m := sitetest.Squares(sitetest.Rules(9, 9), 1, 6, 5)
	m.Pools[0].Channels = []int{14, 3, 9, 4, 20}
	trades := []ddsm.Trade{{Seller: 0, Group: -1, Buyers: []int{1, 2, 5}}, {Seller: 3, Group: -1, Buyers: []int{4}}}
	return private.LayoutOf(sitetest.New(t, m, 1).Pools[0]), trades
}

func TestEachReaderOfSitesFindsItsOwnPart(t *testing.T) {
	l, trades := siteSale(t)
	records := l.Records(trades)
	read, err := l.Trades(records)
	require.NoError(t, err)
	require.Equal(t, trades, read)
	for seller, want := range []int{3, 0, 0, 1, 0} {
		takers, err := l.Takers(records, seller)
		require.NoError(t, err)
		require.Equal(t, want, takers)
	}
	for buyer, want := range []int{-1, 0, 0, -1, 3, 0} {
		seller, won, err := l.Leased(records, buyer)
		require.NoError(t, err)
		require.Equal(t, want >= 0, won)
		require.Equal(t, max(0, want), seller)
	}
}

func TestRecordsOfSitesThatNoAuctionWritesAreRefused(t *testing.T) {
	l, _ := siteSale(t)
	ones := []byte(strings.Repeat("\xff", l.Bytes()))
	_, err := l.Trades(ones)
	require.ErrorIs(t, err, private.ErrUnreadable)
	_, err = l.Takers(ones, 0)
	require.ErrorIs(t, err, private.ErrUnreadable)
	_, _, err = l.Leased(ones, 0)
	require.ErrorIs(t, err, private.ErrUnreadable)
}

func TestTheRecordsAndPadsOfSitesAreUnchanged(t *testing.T) {
	l, trades := siteSale(t)
	records := l.Records(trades)
	text := fmt.Sprintf("records %x\n", records)
	padder := l.Padder([32]byte{1}, records)
	padder.Organiser([32]byte{2}, 0, private.Seed{3})
	padder.Bidder([32]byte{4}, 1, private.Seed{5}, []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10})
	text += fmt.Sprintf("padded %x\n", records)
	committed, err := os.ReadFile("testdata/records-v2.txt")
	require.NoError(t, err)
	require.Equal(t, strings.ReplaceAll(string(committed), "\r", ""), text)
}
