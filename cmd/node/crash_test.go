//go:build unix

package main

import (
	"crypto/subtle"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"syscall"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/mpc/seal"
)

// victimsPerStep nodes fail at each of these steps, taking turns. The slow suite has
// all three, and every step. Package node's quick tests crash at every step, in one process.
var (
	victimsPerStep = 1
	killSteps      = []node.Step{node.StepReceipt}
	keySteps       = []node.Step{node.StepKeyShare}
)

func othersOf(member int) []int { return []int{(member + 1) % 3, (member + 2) % 3} }

// opened is made once, for all the tests that start from an open auction.
var opened struct {
	once    sync.Once
	site    *site
	files   fstest.MapFS
	outcome *protocol.Outcome
}

// openedSite returns a stopped site whose auction is open, and the outcome that
// an undisturbed copy of it gives.
func openedSite(t *testing.T) (*site, *protocol.Outcome) {
	opened.once.Do(func() {
		s := newSite(t)
		s.start(alice, bob, carol)
		s.awaitReady()
		s.open()
		s.stop(alice, bob, carol)
		opened.site, opened.files = s, readFiles(t, os.DirFS(s.dir))

		s.start(alice, bob, carol)
		s.bid(s.envelopes)
		s.close()
		opened.outcome = s.outcome()
		s.stop(alice, bob, carol)
	})
	require.NotNil(t, opened.outcome, "another test failed to make the site")
	return opened.site.twin(t, opened.files), opened.outcome
}

func readFiles(t *testing.T, folder fs.FS) fstest.MapFS {
	files := fstest.MapFS{}
	require.NoError(t, fs.WalkDir(folder, ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[path] = &fstest.MapFile{}
			files[path].Data, err = fs.ReadFile(folder, path)
		}
		return err
	}))
	return files
}

func eachVictim(t *testing.T, steps []node.Step, test func(t *testing.T, victim int, step node.Step)) {
	for i, step := range steps {
		for turn := range victimsPerStep {
			victim := (i + turn) % 3
			t.Run(fmt.Sprintf("%s/node %d", step, victim), func(t *testing.T) {
				t.Parallel()
				test(t, victim, step)
			})
		}
	}
}

// Keys are made in these steps, so there is no undisturbed copy to compare with.
// The mechanism in the clear, on the coins of the nodes' share keys, stands in.
func TestKilledWhileKeysAreMade(t *testing.T) {
	t.Parallel()
	eachVictim(t, keySteps, func(t *testing.T, victim int, step node.Step) {
		s := newSite(t)
		s.start(othersOf(victim)...)
		s.launch(victim, trip(step, syscall.SIGKILL))
		if step == node.StepOpen {
			s.awaitReady()
			_, err := s.client.OpenAuction(s.ctx, s.organiser, &s.market.Listing)
			require.ErrorContains(t, err, "the same command completes it")
		}
		s.nodes[victim].awaitKill()
		s.start(victim)
		s.awaitReady()
		s.open()
		keys := s.shareKeys(alice, bob, carol)
		s.bid(s.envelopes)
		s.close()
		s.requireDrawnWith(keys, s.outcome())
	})
}

// requireDrawnWith compares an outcome with the mechanism in the clear, on the keys' coins.
func (s *site) requireDrawnWith(keys map[seal.PublicKey]*seal.Key, got *protocol.Outcome) {
	lineup, err := s.market.Lineup(nil, got.Proof.Beacon)
	require.NoError(s.t, err)
	coins := make([]byte, lineup.Plan.CoinBytes())
	for _, key := range keys {
		subtle.XORBytes(coins, coins, key.Coins(got.Proof.Envelopes, len(coins)))
	}
	want, err := lineup.Plan.Run(lineup.Bids(s.market.Prices), coins)
	require.NoError(s.t, err)
	require.Equal(s.t, lineup.Outcome(want), got.Outcome)
}

// shareKeys does what no operator can: it reads the folders of several nodes.
func (s *site) shareKeys(members ...int) map[seal.PublicKey]*seal.Key {
	keys := map[seal.PublicKey]*seal.Key{}
	for _, member := range members {
		data, err := os.ReadFile(filepath.Join(s.folder(member), store.KeysFolder, auctionID+".key"))
		require.NoError(s.t, err)
		secrets, err := protocol.Decode[store.Secrets](data)
		require.NoError(s.t, err)
		for _, stored := range secrets.Keys {
			key, err := seal.ParseKey(stored)
			require.NoError(s.t, err)
			keys[key.Public()] = key
		}
	}
	require.Len(s.t, keys, len(s.nodes))
	return keys
}

func TestKilledDuringAnAuction(t *testing.T) {
	t.Parallel()
	eachVictim(t, killSteps, func(t *testing.T, victim int, step node.Step) {
		s, want := openedSite(t)
		s.start(othersOf(victim)...)
		s.launch(victim, trip(step, syscall.SIGKILL))
		s.bid(s.envelopes)
		s.close()
		s.nodes[victim].awaitKill()
		s.start(victim)
		require.Equal(t, want, s.outcome())

		// The victim ends up with the outcome too, and without its share keys.
		if step != node.StepFinal {
			s.nodes[victim].awaitLog("auction is cleared")
		}
		s.stop(othersOf(victim)...)
		require.Equal(t, want, s.outcome())
		s.stop(victim)
		require.NoFileExists(t, filepath.Join(s.folder(victim), store.KeysFolder, auctionID+".key"))
	})
}

func TestAFrozenNodeIsNamedAndThaws(t *testing.T) {
	t.Parallel()
	eachVictim(t, []node.Step{node.StepMidCircuit}, func(t *testing.T, victim int, step node.Step) {
		s, want := openedSite(t)
		for _, member := range othersOf(victim) {
			s.launch(member, nil, "--peer-timeout", "2s")
		}
		s.launch(victim, trip(step, syscall.SIGSTOP), "--peer-timeout", "2s")
		s.bid(s.envelopes)
		s.close()
		for _, member := range othersOf(victim) {
			name := s.name(victim)
			s.nodes[member].awaitLog(`an attempt failed.*(` + name + ` at step .*timed out|lost ` + name + `)`)
		}
		out, err := s.command("status", "--cluster", s.clusterFile(), "--node-timeout", "2s")
		require.Error(t, err)
		require.Contains(t, out, s.name(victim)+" does not answer")

		require.NoError(t, s.nodes[victim].cmd.Process.Signal(syscall.SIGCONT))
		require.Equal(t, want, s.outcome())
	})
}
