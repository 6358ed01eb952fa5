package node_test

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/damagetest"
)

// sweepRounds is raised by the slow build. Each round has a cluster of its own.
var sweepRounds, sweepCases = 1, 24

// holdings are digests of all that a stopped node has stored, by name.
func (w *world) holdings(member int) map[string]protocol.Digest {
	s, err := store.OpenReadOnly(w.Configs[member].Dir)
	require.NoError(w.t, err)
	defer func() { require.NoError(w.t, s.Close()) }()
	key, err := s.ThresholdKey()
	require.NoError(w.t, err)
	all := map[string]protocol.Digest{"key": protocol.Sum("", key)}
	ids, err := s.IDs()
	require.NoError(w.t, err)
	for _, id := range ids {
		record, err := s.Auction(id)
		require.NoError(w.t, err)
		listing, _, err := s.Listing(id, 0, math.MaxInt)
		require.NoError(w.t, err)
		outcome, _, err := s.Outcome(id, 0, math.MaxInt)
		require.NoError(w.t, err)
		all[id], all[id+" list"], all[id+" outcome"] = protocol.Sum("", record), protocol.Sum("", listing), protocol.Sum("", outcome)
		_, err = s.Envelopes(id, func(p uint32, h store.Held) { all[fmt.Sprint(id, " envelope ", p)] = protocol.Sum("", h) })
		require.NoError(w.t, err)
	}
	return all
}

func TestEveryDamagedFolderIsRefusedOrRepairedOrUnchanged(t *testing.T) {
	for round := range sweepRounds {
		t.Run(fmt.Sprint("round=", round), func(t *testing.T) {
			virtually(t, loopback.Options{}, func(t *testing.T, w *world, bound *sale) {
				w.open(market.PaperTerms("cleared")).bidAll().close().cleared()
				w.open(market.PaperTerms("open")).bidAll()
				bound.stopBound()
				w.stop(alice)
				require.NoError(t, os.Remove(bound.keyFile(carol))) // so that the auction stays bound
				w.configure = func(_ int, config *node.Config) { config.Timing.Relay = time.Second / 4 }
				w.start(alice, carol)
				t.Log(w.sweep(bob, round*sweepCases))
			})
		})
	}
}

// sweep starts a node on one damaged copy of its folder after another, and counts
// how they end. The offline check must foresee each end.
func (w *world) sweep(member, first int) map[string]int {
	t, counts := w.t, map[string]int{}
	want, image := w.holdings(member), os.DirFS(w.Configs[member].Dir)
	sound, err := fs.ReadFile(image, store.DatabaseFile)
	require.NoError(t, err)
	w.Configs[member].Dir = filepath.Join(t.TempDir(), "copy")
	for number := first; number < first+sweepCases; number++ {
		spoilt, kind := damagetest.Spoil(sound, number)
		require.NoError(t, os.RemoveAll(w.Configs[member].Dir))
		require.NoError(t, os.CopyFS(w.Configs[member].Dir, image))
		require.NoError(t, os.WriteFile(w.database(member), spoilt, 0o600))
		problems := w.check(member)
		after, err := os.ReadFile(w.database(member))
		require.NoError(t, err)
		require.True(t, slices.Equal(spoilt, after), "the check wrote")

		if err := w.StartNode(member); err != nil {
			require.ErrorIs(t, err, store.ErrUnusable, "case %d", number)
			require.Equal(t, err.Error(), problems[len(problems)-1].Text)
			counts[kind+": refused"]++
			continue
		}
		time.Sleep(time.Second) // virtual
		w.stop(member)
		require.Equal(t, want, w.holdings(member), "case %d", number)
		if len(problems) == 0 {
			counts[kind+": no change"]++
		} else {
			require.Empty(t, w.check(member), "case %d", number)
			counts[kind+": repaired"]++
		}
	}
	return counts
}
