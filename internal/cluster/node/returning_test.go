package node_test

import (
	"bytes"
	"crypto/ed25519"
	"errors"
	"math"
	"os"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/network"
)

// breakRecovery has carol go down with a revision that only she has. Bob crashes
// at the step of the recovery without her, and then both are back.
func (s *sale) breakRecovery(step node.Step) {
	w := s.w
	require.NoError(w.t, s.hand(carol, s.seal(0, math.MaxUint64, 1)))
	w.stop(carol)
	crashed := w.crashAt(bob, step)
	w.mu.Lock()
	crash := w.traps["bob"+string(step)]
	w.mu.Unlock()
	w.at(bob, step, func() {
		settle() // alice reads all that he has sent
		crash()
	})
	w.recover(s.close(), carol)
	crashed()
	w.start(carol)
	settle() // alice's request lapses
}

func TestANodeThatReturnsTakesTheRosterOfBothOthers(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
		s.breakRecovery(node.StepMidCircuit)
		crashed := w.crashAt(carol, node.StepBound)
		w.start(bob)
		crashed()
		require.Empty(t, w.check(carol), "the receipt that she gave up is no damage")
		w.start(carol)
		require.Empty(t, s.cleared().RecoveredWithout)
	})
}

func TestANodeThatReturnsKeepsItsReceiptAgainstOnePeer(t *testing.T) {
	virtually(t, loopback.Options{}, func(_ *testing.T, w *world, s *sale) {
		s.breakRecovery(node.StepAgreed)
		s.reach(protocol.Bound, alice)
		w.start(bob)
		w.awaitLog("carol: an attempt failed.*drops a bid.*stop this node")
		s.reach(protocol.Closed, carol)

		w.stop(carol)
		w.recover(s, carol)
		s.cleared()
		w.start(carol)
		s.cleared()
	})
}

func TestANodeThatTwoRecoveriesLeftBoundApartIsToldWhatToDo(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
		s.breakRecovery(node.StepAgreed)
		w.stop(alice)
		w.start(bob)
		s.Prices[0] = 1 // carol's revision counts in this one
		crashed := w.crashAt(bob, node.StepMidCircuit)
		w.recover(s, alice)
		crashed()
		w.start(alice)
		settle()
		w.start(bob)
		w.awaitLog("alice: an attempt failed.*different rosters.*stop this node")
		require.NotContains(t, s.view(carol).Waiting, "stop this node")

		w.stop(carol) // the wrong one
		w.recover(s, carol)
		w.awaitLog("alice: an attempt failed.*different rosters.*have the third node started again")
		w.start(carol)
		settle()

		w.stop(alice)
		w.recover(s, alice)
		s.cleared()
		w.start(alice)
		s.cleared()
	})
}

// A secretiveHost leaves the envelopes out of its node's news while hides is set.
type secretiveHost struct {
	wire.Host
	hides *atomic.Bool
}

type secretiveStream struct {
	network.Stream
	hides *atomic.Bool
}

func (h secretiveHost) Handle(protocol string, serve func(network.Stream, ed25519.PublicKey)) {
	h.Host.Handle(protocol, func(s network.Stream, from ed25519.PublicKey) { serve(secretiveStream{s, h.hides}, from) })
}

func (s secretiveStream) Write(frame []byte) (int, error) {
	payload, _ := network.ReadFrame(bytes.NewReader(frame), len(frame))
	reply, err := protocol.Decode[struct {
		_     struct{} `cbor:",toarray"`
		Fault *wire.None
		News  wire.News
	}](payload)
	if err != nil || len(reply.News.Entries) == 0 || !s.hides.Load() {
		return s.Stream.Write(frame)
	}
	reply.News.Entries = nil
	return len(frame), network.WriteFrame(s.Stream, protocol.Encode(reply))
}

func TestNewsThatOnceLeftAnEnvelopeOutStallsNothing(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
		var hides atomic.Bool
		hides.Store(true)
		w.configure = func(_ int, config *node.Config) { config.Host = secretiveHost{config.Host, &hides} }
		w.restart(carol)
		require.NoError(t, s.hand(carol, s.seal(0, math.MaxUint64, s.Prices[0])))
		settle()
		hides.Store(false)
		s.close().cleared()
	})
}

// A stubbornDisk fails to remove files, or to sync the removal.
type stubbornDisk struct {
	store.OS
	keeps, unsynced atomic.Bool
	synced          atomic.Int64
}

func (d *stubbornDisk) Remove(path string) error {
	if d.keeps.Load() {
		return os.ErrPermission
	}
	return d.OS.Remove(path)
}

func (d *stubbornDisk) SyncFolder(path string) error {
	if d.unsynced.Load() {
		return errors.New("input/output error")
	}
	d.synced.Add(1)
	return d.OS.SyncFolder(path)
}

func TestANodeGoesOnTryingToDeleteShareKeys(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
		disk := new(stubbornDisk)
		w.Configs[carol].Disk = disk
		w.restart(carol)
		disk.keeps.Store(true)
		require.NoError(t, s.tell(carol, protocol.Cancel))
		settle()
		require.FileExists(t, s.keyFile(carol))

		disk.unsynced.Store(true)
		disk.keeps.Store(false)
		settle()
		require.NoFileExists(t, s.keyFile(carol))

		before := disk.synced.Load()
		disk.unsynced.Store(false)
		w.awaitLog("carol: the share keys are deleted now")
		require.Greater(t, disk.synced.Load(), before, "or a power cut would bring the file back")
	})
}
