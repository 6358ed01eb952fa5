package receipts_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/files/config"
	"auctioneer/internal/files/receipts"
	"auctioneer/internal/market"
)

const fixtureBidder = "ddsm1gjinwjxnto7xa5dfjh7vd2re2joa5bma2xlsgloy4xwx3ee4chp5ghck"

func spent(b *receipts.Record) ddsm.Nano {
	total, _ := b.Spent()
	return total.Each
}

func bidderIn(auction string) *remote.Bidder {
	b := new(remote.Bidder)
	b.Announcement.Proposal.Terms = market.PaperTerms(auction)
	return b
}

func record(t *testing.T, b *receipts.Record, auction string, kind receipts.Kind, fate remote.Fate) receipts.File {
	bidder := bidderIn(auction)
	e, _, err := b.Keep(bidder, kind, nil, func() (remote.Delivery, error) {
		return remote.Delivery{Fate: fate, Sequence: bidder.After + 1}, nil
	}, func(err error) { t.Error(err) })
	require.NoError(t, err)
	return e
}

func TestVersion1StaysReadable(t *testing.T) {
	cluster, err := config.ReadCluster("testdata/v1/cluster.toml")
	require.NoError(t, err)
	bidder, err := market.ParseKey(fixtureBidder)
	require.NoError(t, err)
	kept := receipts.Open("testdata/v1", cluster, bidder)
	require.Empty(t, kept.Unread)
	require.Equal(t, ddsm.One, spent(kept))
	require.Zero(t, spent(receipts.Open("testdata/v1", cluster, market.Key{1})), "another key's entries")

	e := kept.Of("spring")[0]
	require.Equal(t, []string{"alice", "bob", "carol"}, kept.Signers(e))
	e.Receipts[1].Signature[0]++
	e.Receipts[2] = e.Receipts[0]
	require.Equal(t, []string{"alice"}, kept.Signers(e))
	e.Kind = receipts.Withdrawal
	require.Empty(t, kept.Signers(e))
}

func TestTheBudgetErrsTowardsMore(t *testing.T) {
	dir := t.TempDir()
	open := func() *receipts.Record { return receipts.Open(dir, protocol.Cluster{}, market.Key{1}) }
	for i, step := range []struct {
		auction string
		kind    receipts.Kind
		fate    remote.Fate
		want    ddsm.Nano
	}{
		{"a", receipts.Bid, remote.CannotCount, 0},
		{"a", receipts.Bid, remote.MayCount, 1},
		{"a", receipts.Bid, remote.Counts, 1},
		{"a", receipts.Withdrawal, remote.MayCount, 1},
		{"b", receipts.Bid, remote.Counts, 2},
		{"a", receipts.Withdrawal, remote.Counts, 1},
		{"a", receipts.Bid, remote.Counts, 2},
	} {
		record(t, open(), step.auction, step.kind, step.fate)
		require.Equal(t, step.want*ddsm.One, spent(open()), "step %d", i)
	}

	elsewhere := receipts.Open(dir, protocol.Cluster{Organiser: market.Key{2}}, market.Key{1})
	record(t, elsewhere, "a", receipts.Bid, remote.Counts)
	require.Equal(t, 3*ddsm.One, spent(open()), "the same id in another cluster")

	require.NoError(t, open().Conclude("a", nil))
	require.NoError(t, open().Conclude("b", &protocol.Outcome{Roster: []market.Participant{{Key: market.Key{1}}}}))
	require.Equal(t, ddsm.One, spent(open()), "cancelled, and without a draw")
}

func TestAnEntryIsOnDiskBeforeItsEnvelopeLeaves(t *testing.T) {
	dir := t.TempDir()
	kept := receipts.Open(dir, protocol.Cluster{}, market.Key{1})
	_, _, err := kept.Keep(bidderIn("a"), receipts.Bid, nil, func() (remote.Delivery, error) {
		require.True(t, receipts.Open(dir, protocol.Cluster{}, market.Key{1}).Standing("a"))
		return remote.Delivery{Fate: remote.CannotCount}, remote.ErrTooFewNodes
	}, nil)
	require.ErrorIs(t, err, remote.ErrTooFewNodes)
	require.False(t, receipts.Open(dir, protocol.Cluster{}, market.Key{1}).Standing("a"))
}

func TestSequenceNumbersSurviveAClockSetBack(t *testing.T) {
	kept := receipts.Open(t.TempDir(), protocol.Cluster{}, market.Key{1})
	const farFuture = uint64(1) << 62
	require.NoError(t, kept.Save(&receipts.File{Auction: "a", Kind: receipts.Bid, Sequence: farFuture}))
	require.Greater(t, record(t, kept, "a", receipts.Bid, remote.Counts).Sequence, farFuture)
}

func TestDamagedFilesAreReportedAndSkipped(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{"a.json": `{"version": 1, "ki`, "b.json": `{"version": 3}`, "notes.txt": "mine"} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	kept := receipts.Open(dir, protocol.Cluster{}, market.Key{1})
	require.Len(t, kept.Unread, 2)
	require.ErrorContains(t, kept.Unread[0], "a.json is damaged")
	require.ErrorContains(t, kept.Unread[1], "b.json has version 3")
	record(t, kept, "a", receipts.Bid, remote.Counts)
	require.Equal(t, ddsm.One, spent(kept))
}

func FuzzEntry(f *testing.F) {
	saved, err := os.ReadFile("testdata/v1/spring.4bcfc7a4736c.json")
	require.NoError(f, err)
	f.Add(saved)
	cluster, err := config.ReadCluster("testdata/v1/cluster.toml")
	require.NoError(f, err)
	bidder, err := market.ParseKey(fixtureBidder)
	require.NoError(f, err)
	f.Fuzz(func(t *testing.T, data []byte) {
		dir := t.TempDir()
		require.NoError(t, os.WriteFile(filepath.Join(dir, "entry.json"), data, 0o600))
		kept := receipts.Open(dir, cluster, bidder)
		require.GreaterOrEqual(t, spent(kept), ddsm.Nano(0))
		for _, e := range kept.Files {
			require.Subset(t, cluster.Names(), kept.Signers(e))
		}
	})
}
