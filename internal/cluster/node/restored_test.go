package node_test

import (
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

func TestOneOfFourCatchesUpFromAnOldBackup(t *testing.T) {
	onFour(t, func(t *testing.T, w *world) {
		known, backup := w.open(market.PaperTerms("known")), t.TempDir()
		w.stop(bob)
		require.NoError(t, os.CopyFS(backup, os.DirFS(w.Configs[bob].Dir)))
		w.start(bob)
		known.bidAll().close().cleared()
		forgotten := w.open(market.PaperTerms("forgotten")).bidAll().close()
		want := forgotten.cleared()
		live := w.open(privateTerms("live")).bidAll()

		w.stop(bob)
		require.NoError(t, os.RemoveAll(w.Configs[bob].Dir))
		require.NoError(t, os.CopyFS(w.Configs[bob].Dir, os.DirFS(backup)))
		require.FileExists(t, known.keyFile(bob))
		w.start(bob)
		live.awaitKeys(bob)
		w.stop(alice) // so that the other two need bob and the keys that he has fetched
		live.close().cleared()
		known.cleared()

		w.eventually(func() bool {
			a, err := w.Nodes[bob].Auction(forgotten.id)
			return err == nil && a.State == protocol.Cleared
		}, "the forgotten auction")
		w.stop(carol, dave)
		require.Equal(t, want, forgotten.cleared())
	})
}
