package receipts_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/files/config"
	"auctioneer/internal/files/receipts"
	"auctioneer/internal/market"
)

func TestVersion2StaysReadable(t *testing.T) {
	cluster, err := config.ReadCluster("testdata/v2/cluster.toml")
	require.NoError(t, err)
	public, err := os.ReadFile("testdata/v2/bidder.txt")
	require.NoError(t, err)
	bidder, err := market.ParseKey(strings.TrimSpace(string(public)))
	require.NoError(t, err)
	kept := receipts.Open("testdata/v2", cluster, bidder)
	require.Empty(t, kept.Unread)
	e := kept.Of("spring")[0]
	require.Equal(t, []string{"hill/1", "hill/2", "quay"}, e.IDs)
	require.Equal(t, cluster.Names(), kept.Signers(e))
	total, _ := kept.Spent()
	require.Equal(t, receipts.Cost{Each: ddsm.One, Together: 3 * ddsm.One}, total)
}

func TestSeveralEntriesSpendMoreTogether(t *testing.T) {
	dir, key := t.TempDir(), market.Key{1}
	open := func() *receipts.Record { return receipts.Open(dir, protocol.Cluster{}, key) }
	requireSpent := func(together ddsm.Nano) {
		t.Helper()
		total, _ := open().Spent()
		require.Equal(t, receipts.Cost{Each: ddsm.One, Together: together * ddsm.One}, total)
	}
	bidder := bidderIn("a")
	var ids []string
	for i := range market.MaxEntriesPerKey {
		ids = append(ids, fmt.Sprintf("%s%03d", strings.Repeat("&", market.MaxIDBytes-3), i)) // the longest in JSON
		bidder.Entries = append(bidder.Entries, market.Participant{ID: ids[i], Key: key})
	}
	for _, step := range []struct {
		standing int
		fate     remote.Fate
		together ddsm.Nano
	}{
		{1000, remote.Counts, 1000},
		{2, remote.MayCount, 1000},
		{1, remote.Counts, 1},
		{9, remote.CannotCount, 1},
		{5, remote.MayCount, 5},
	} {
		_, _, err := open().Keep(bidder, receipts.Bid, ids[:step.standing], func() (remote.Delivery, error) { return remote.Delivery{Fate: step.fate}, nil }, nil)
		require.NoError(t, err)
		requireSpent(step.together)
	}
	outcome := &protocol.Outcome{Terms: market.PaperTerms("a"), Roster: bidder.Entries[:3]}
	outcome.SellingPrice = new("1")
	require.NoError(t, open().Conclude("a", outcome))
	requireSpent(3)
}
