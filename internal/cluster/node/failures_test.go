package node_test

import (
	"crypto/ed25519"
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
	"auctioneer/network"
)

// crashAtEveryStep crashes the chosen node at each step in turn, in an auction
// of its own.
func crashAtEveryStep(t *testing.T, victim func(turn int) int) {
	w := newWorld(t, loopback.Options{})
	crashed := w.crashAt(victim(0), node.StepKeyShare)
	w.start(alice, bob, carol)
	crashed()
	w.start(victim(0))
	for _, n := range w.Nodes {
		require.NoError(t, n.AwaitKey(w.ctx))
	}

	crashed = w.crashAt(victim(1), node.StepOpen)
	m := generate(t, market.PaperTerms("open"))
	_, keys, err := w.Open(w.ctx, &m.Listing)
	require.ErrorContains(t, err, "the same command completes it")
	crashed()
	w.start(victim(1))
	announcement, err := w.Client.OpenAuction(w.ctx, w.OrganiserKey, &m.Listing)
	require.NoError(t, err)
	s := w.opened(m, announcement, keys)

	crashed = w.crashAt(victim(2), node.StepReceipt)
	require.Error(t, s.hand(victim(2), s.seal(0, 1, s.Prices[0])))
	crashed()
	w.start(victim(2))
	s.standing[0] = true // it was on disk before the receipt was due
	s.close().cleared()

	steps := []node.Step{node.StepClosed, node.StepAgreed, node.StepBound, node.StepMidCircuit, node.StepBetweenOpenings, node.StepCovered, node.StepCertificate, node.StepFinal}
	for turn, step := range steps {
		s := w.open(market.PaperTerms(string(step))).bidAll()
		crashed := w.crashAt(victim(turn), step)
		s.close()
		crashed()
		w.start(victim(turn))
		s.cleared()
	}
}

func TestACrashAtAnyStepChangesNothing(t *testing.T) {
	crashAtEveryStep(t, func(turn int) int { return turn % 3 })
}

func TestANodeThatWasDownCatchesUp(t *testing.T) {
	w := running(t)
	s := w.open(market.PaperTerms("spring"))
	w.stop(alice)
	s.bidAll()
	w.start(alice)
	w.eventually(func() bool { return s.view(alice).Bids == len(s.keys) }, "the relay")

	w.stop(alice)
	s.Prices[0] = 2
	_, err := w.Client.Deliver(w.ctx, s.id, s.seal(0, 2, s.Prices[0]))
	require.NoError(t, err)
	s.close()
	w.awaitLog("bob: auction is held up.*waiting for alice: cannot reach alice")
	_, err = w.Client.Result(w.ctx, s.id)
	require.ErrorContains(t, err, "waiting for alice")

	// Alice has missed a revision and the close.
	w.start(alice)
	s.cleared()
	require.Equal(t, int64(1), w.Nodes[alice].Counters().Checked, "only the difference is fetched, and checked once")
}

func TestANodeThatMissedTheAnnouncementGetsItFromAPeer(t *testing.T) {
	w := running(t)
	m := generate(t, market.PaperTerms("spring"))
	image := filepath.Join(t.TempDir(), "image")
	copied := make(chan error, 1)
	w.at(carol, node.StepOpen, func() { copied <- os.CopyFS(image, os.DirFS(w.Configs[carol].Dir)) })
	s := w.openMarket(m)
	require.NoError(t, receive(w, copied))
	w.stop(carol)
	s.bidAll().close()
	w.Configs[carol].Dir = image
	w.start(carol)
	s.cleared()
}

func TestAFrozenNodeIsNamedAndTheAuctionFinishesWhenItThaws(t *testing.T) {
	w, s := ready(t)
	w.stop(alice, carol)
	// In carol's place, a host that takes requests and never answers.
	frozen := w.listen(carol)
	frozen.Handle("/ddsm/call", func(network.Stream, ed25519.PublicKey) {})
	w.configure = func(_ int, config *node.Config) { config.Timing.Silence = time.Second }
	w.start(alice)

	delivery, err := w.Client.Deliver(w.ctx, s.id, s.seal(0, 2, s.Prices[0]))
	require.NoError(t, err, "bidders do not wait for it")
	require.Contains(t, delivery.Problems, "carol")
	s.close()
	w.awaitLog("alice: an attempt failed.*carol does not answer: timed out")
	require.NoError(t, frozen.Close())
	w.start(carol)
	s.cleared()
}

func TestANodeThatStallsMidCircuitIsNamed(t *testing.T) {
	w := newWorld(t, loopback.Options{})
	w.configure = func(_ int, config *node.Config) { config.Timing.Patience = time.Second }
	s := w.startAll().open(market.PaperTerms("spring")).bidAll()
	reached, release := w.holdAt(carol, node.StepMidCircuit)
	s.close()
	receive(w, reached)
	w.awaitLog(`(alice|bob): an attempt failed.*waiting for carol at step ".*": timed out`)
	release()
	s.cleared()
}

func TestStartUpSaysWhomItWaitsFor(t *testing.T) {
	w := newWorld(t, loopback.Options{})
	w.stop(carol)
	w.start(alice, bob)
	w.awaitLog("alice: waiting for a peer.*peer=carol")
	w.awaitLog("alice: peer is up.*peer=bob")
	status := w.Client.Status(w.ctx)
	require.Contains(t, status[alice].Problem, "cannot reach carol")
	require.Equal(t, []bool{true, false, false}, []bool{status[alice].Up, status[alice].HasKey, status[carol].Up})
	require.False(t, w.Nodes[alice].Health().Nodes[carol].Up)
	_, _, err := w.Open(w.ctx, &generate(t, market.PaperTerms("early")).Listing)
	require.ErrorIs(t, err, protocol.ErrNoKey)
}

func TestADifferentClusterFileIsNamed(t *testing.T) {
	w := newWorld(t, loopback.Options{})
	wrong := w.Cluster.Cluster
	wrong.Engines = []market.Engine{market.Replicated}
	w.Configs[carol].Cluster = wrong
	w.start(alice, bob, carol)
	w.awaitLog(`alice: waiting for a peer.*carol has a different cluster file: its engines are replicated, but the file used here has lattice and replicated`)
	w.awaitLog(`carol: waiting for a peer.*different cluster file`)

	// The file can be put right until the key is made, and not changed afterwards.
	w.stop(carol)
	w.Configs[carol].Cluster = w.Cluster.Cluster
	w.start(carol)
	require.NoError(t, w.Nodes[carol].AwaitKey(w.ctx))
	w.stop(carol)
	w.Configs[carol].Cluster = wrong
	require.ErrorContains(t, w.StartNode(carol), "belongs to another cluster: its engines are")

	wrong.Organiser[0] ^= 1
	lost, err := remote.New(wrong, remote.Options{})
	require.NoError(t, err)
	_, err = lost.Auctions(w.ctx)
	require.ErrorIs(t, err, protocol.ErrOtherCluster)
	require.ErrorContains(t, err, "its organiser is "+w.Organiser.String())
	require.NoError(t, lost.Close())
}

func TestAFullDiskGivesNoReceipt(t *testing.T) {
	w := running(t)
	m, err := synthetic.Generate(market.PaperTerms("spring"), 400, 4, 3)
	require.NoError(t, err)
	s := w.openMarket(m)
	w.stop(alice, bob, carol)
	info, err := os.Stat(filepath.Join(w.Configs[bob].Dir, store.DatabaseFile))
	require.NoError(t, err)
	w.Configs[bob].MaxStoreBytes = int(info.Size())
	w.start(bob)

	receipts := 0
	for ; err == nil; receipts++ {
		require.Less(t, receipts, len(s.keys), "the disk never filled")
		err = s.hand(bob, s.seal(receipts, 1, s.Prices[receipts]))
		s.standing[receipts] = err == nil
	}
	require.ErrorIs(t, err, protocol.ErrStorage)
	require.Equal(t, receipts-1, s.view(bob).Bids)
	w.awaitLog("bob: cannot use the disk")

	w.stop(bob)
	w.Configs[bob].MaxStoreBytes = 0
	w.start(alice, bob, carol)
	s.close().cleared() // with exactly the bids that got a receipt
}

func TestAnIncompleteBackupIsNamed(t *testing.T) {
	w, s := ready(t)
	w.stop(bob)
	aside := filepath.Join(t.TempDir(), "key")
	require.NoError(t, os.Rename(s.keyFile(bob), aside))
	w.start(bob)
	w.awaitLog("bob: the auction's share keys are missing")
	require.ErrorIs(t, s.hand(bob, s.seal(0, 2, 1)), protocol.ErrStorage)
	s.close()
	w.awaitLog("alice: an attempt failed.*bob says: .* share-keys is missing")

	w.stop(bob)
	folder := w.Configs[bob].Dir
	w.Configs[bob].Dir = t.TempDir()
	w.start(bob)
	w.awaitLog("bob: the cluster has a key and this node has lost its share")
	require.Contains(t, w.Client.Status(w.ctx)[bob].Problem, "restore a backup made since the key")

	w.stop(bob)
	w.Configs[bob].Dir = folder
	require.NoError(t, os.Rename(aside, s.keyFile(bob)))
	w.start(bob)
	s.cleared()
}

func TestACancelReachesEveryNode(t *testing.T) {
	w, s := ready(t)
	w.stop(bob, carol)
	err := w.Client.CancelAuction(w.ctx, w.OrganiserKey, s.id)
	require.ErrorIs(t, err, remote.ErrTooFewNodes)
	require.ErrorContains(t, err, "alice took the order and will pass it on")
	w.start(bob, carol)
	s.reach(protocol.Cancelled, alice, bob, carol)
	for member := range w.Members {
		require.NoFileExists(t, s.keyFile(member))
	}
	_, err = w.Client.Await(w.ctx, s.id, nil)
	_, entering := w.Client.Enter(w.ctx, s.id, s.keys[0])
	for _, err := range []error{err, entering, w.Client.CloseAuction(w.ctx, w.OrganiserKey, s.id)} {
		require.ErrorIs(t, err, protocol.ErrCancelled)
	}
}

func TestACancelThatRacesWithBindingEndsTheSameWayEverywhere(t *testing.T) {
	w, s := ready(t)
	reached, release := w.holdAt(carol, node.StepAgreed)
	s.close()
	receive(w, reached)
	s.reach(protocol.Bound, alice, bob)
	require.ErrorIs(t, s.tell(alice, protocol.Cancel), protocol.ErrBound)
	require.NoError(t, w.Client.CancelAuction(w.ctx, w.OrganiserKey, s.id), "carol is not bound, so nobody has drawn")
	release()
	s.reach(protocol.Cancelled, alice, bob, carol)

	late := w.open(market.PaperTerms("late")).bidAll()
	reached, release = w.holdAt(carol, node.StepBetweenOpenings)
	late.close()
	receive(w, reached)
	err := w.Client.CancelAuction(w.ctx, w.OrganiserKey, late.id)
	require.True(t, errors.Is(err, protocol.ErrBound) || errors.Is(err, protocol.ErrCleared), err)
	release()
	late.cleared()
}
