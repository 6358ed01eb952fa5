package node_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
)

// ends waits until the nodes are in that final state, and checks that they have no keys.
func (s *sale) ends(state protocol.State, members ...int) {
	s.w.t.Helper()
	for _, member := range members {
		s.w.eventually(func() bool { return s.view(member).State == state }, s.w.Members[member].Name+" to be "+string(state))
		require.NoFileExists(s.w.t, s.keyFile(member))
	}
}

// showCancel has a false node show each peer the organiser's cancel, with whatever
// words are given for that peer.
func (s *sale) showCancel(member int, words map[int]protocol.Cancellations) {
	server, _, serve := s.w.impersonate(member)
	order := protocol.NewOrder(s.w.OrganiserKey, s.announcement.Proposal, protocol.Cancel)
	wire.Follow.Handle(server, func(r *wire.Request, _ wire.FollowRequest) (wire.News, error) {
		return wire.News{State: protocol.Cancelled, Order: &order, Cancellations: words[r.Member]}, nil
	})
	serve()
}

func (s *sale) wordOf(members ...int) (words protocol.Cancellations) {
	for _, member := range members {
		words = words.With(s.w.Cluster.Cluster, s.announcement.Proposal, s.w.Configs[member].Key)
	}
	return words
}

// backUp copies a node's folder, and returns what restores it into an empty one.
func (w *world) backUp(member int) (restore func()) {
	image := filepath.Join(w.t.TempDir(), "image")
	w.stop(member)
	require.NoError(w.t, os.CopyFS(image, os.DirFS(w.Configs[member].Dir)))
	w.start(member)
	return func() {
		w.stop(member)
		w.Configs[member].Dir = image
		w.start(member)
	}
}

// leftOut opens an auction again after carol is restored from before its opening.
func (w *world) leftOut() *sale {
	restore := w.backUp(carol)
	s := w.open(market.PaperTerms("autumn")).bidAll()
	restore()
	_, err := w.Client.OpenAuction(w.ctx, w.OrganiserKey, &s.Listing)
	require.Error(w.t, err)
	w.awaitLog("carol: cannot catch up.*opened with other share keys")
	require.FileExists(w.t, s.keyFile(carol))
	return s
}

// An announcement's counts bound the download of its outcome.
func TestAPeerCannotNameTheSizeOfAnOutcome(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, _ *sale) {
		_, proposal, _ := w.halfOpen("autumn")
		proposal.Pools = 1 << 22
		server, _, serve := w.impersonate(carol)
		wire.Follow.Handle(server, func(*wire.Request, wire.FollowRequest) (wire.News, error) {
			return wire.News{State: protocol.Cleared, Announcement: &protocol.Announcement{Proposal: proposal}}, nil
		})
		wire.Fetch.Handle(server, func(_ *wire.Request, request wire.FetchRequest) (wire.Chunk, error) {
			if request.Auction != "autumn" || request.Offset > 0 {
				assert.Zero(t, request.Offset, "a node went on with the download")
				return wire.Chunk{}, protocol.ErrUnknownAuction
			}
			return wire.Chunk{Size: 1 << 30, Data: make([]byte, wire.ChunkBytes)}, nil
		})
		serve()
		w.awaitLog("alice: cannot catch up.*outcome of the wrong size")
	})
}

func TestANodeThatWasLeftOutOfAnOpeningLearnsHowItEnded(t *testing.T) {
	t.Run("cleared", func(t *testing.T) {
		virtually(t, loopback.Options{}, func(_ *testing.T, w *world, _ *sale) {
			s := w.leftOut().close()
			w.recover(s, carol) // she answers, and says that she cannot take part
			s.cleared()
			w.restart(carol)
			s.cleared()
		})
	})
	t.Run("cancelled", func(t *testing.T) {
		virtually(t, loopback.Options{}, func(t *testing.T, w *world, _ *sale) {
			s := w.leftOut()
			require.NoError(t, s.tell(alice, protocol.Cancel))
			s.ends(protocol.Cancelled, alice, bob, carol)
		})
	})
}

func TestKeysThatARestoreLeftBehindGoWithTheirAuction(t *testing.T) {
	for state, end := range map[protocol.State]func(*sale){
		protocol.Cleared:   func(s *sale) { s.w.recover(s.close(), carol) },
		protocol.Cancelled: func(s *sale) { require.NoError(s.w.t, s.tell(alice, protocol.Cancel)) },
	} {
		t.Run(string(state), func(t *testing.T) {
			virtually(t, loopback.Options{}, func(t *testing.T, w *world, _ *sale) {
				restore := w.backUp(carol)
				s := w.open(market.PaperTerms("autumn"))
				keys, err := os.ReadFile(s.keyFile(carol))
				require.NoError(t, err)
				restore()
				require.NoError(t, os.WriteFile(s.keyFile(carol), keys, 0o600))
				w.restart(carol)
				settle()
				require.FileExists(t, s.keyFile(carol), "the auction is live")
				end(s)
				w.awaitLog("carol: deleted the share keys")
				require.NoFileExists(t, s.keyFile(carol))
			})
		})
	}
}

func TestACheaterWithACancelStrandsNobody(t *testing.T) {
	for name, test := range map[string]struct {
		signsFor []int
		want     []protocol.State
	}{
		"without her word":          {nil, []protocol.State{protocol.Drawing, protocol.Bound}},
		"her word to the bound one": {[]int{bob}, []protocol.State{protocol.Cancelled, protocol.Cancelled}},
		"her word to the other":     {[]int{alice}, []protocol.State{protocol.Drawing, protocol.Bound}},
	} {
		t.Run(name, func(t *testing.T) {
			virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
				w.turn(carol, s.id, node.ConfirmTo(alice))
				s.close().reach(protocol.Drawing, alice)
				words := map[int]protocol.Cancellations{}
				for _, member := range test.signsFor {
					words[member] = s.wordOf(carol)
					words[member][alice+bob-member] = words[member][carol] // a forged one beside it
				}
				s.showCancel(carol, words)
				settle()
				require.Equal(t, test.want, []protocol.State{s.view(alice).State, s.view(bob).State})
			})
		})
	}
}

func TestACancelThatRacesARecoveryEndsEverywhere(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
		w.stop(bob)
		w.turn(carol, s.id, node.ConfirmTo(alice))
		w.recover(s.close(), bob)
		s.reach(protocol.Drawing, alice)
		w.stop(alice, carol)
		w.start(bob)
		require.NoError(t, s.tell(bob, protocol.Cancel))
		w.start(carol, alice)
		s.ends(protocol.Cancelled, alice, bob, carol)
	})
}

func TestNoCancelFollowsAComputation(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
		w.stop(bob)
		w.turn(carol, s.id, node.HangUpAt("lattice hello"))
		w.recover(s.close(), bob)
		w.awaitLog("alice: an attempt failed.*lattice hello")
		s.showCancel(carol, map[int]protocol.Cancellations{alice: s.wordOf(bob, carol)})
		w.awaitLog("alice: cannot catch up with a peer.*its roster is fixed")
		require.Equal(t, protocol.Drawing, s.view(alice).State)
	})
}

func TestALostNodeThatCancelledTakesTheOutcome(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
		w.stop(carol)
		w.recover(s.close(), carol)
		s.cleared()
		w.stop(alice, bob)
		w.start(carol)
		require.NoError(t, s.tell(carol, protocol.Cancel))
		w.restart(carol)
		w.start(bob)
		s.ends(protocol.Cleared, carol)
		w.restart(carol)
		s.cleared()
	})
}
