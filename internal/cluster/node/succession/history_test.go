package succession_test

import (
	"io/fs"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/mpc/quorum"
)

// impersonate answers in a stopped node's place, until stop is called.
func (w *world) impersonate(name string, server *wire.Server) (stop func()) {
	o := w.operators[name]
	host, err := w.network.NewHost(o.key, o.member.Addrs...)
	require.NoError(w.t, err)
	server.Serve(w.ctx, host)
	return func() { require.NoError(w.t, host.Close()) }
}

func (w *world) write(name, id string, c store.Change) {
	w.inFolder(name, func(s *store.Store) { require.NoError(w.t, s.Write(id, c)) })
}

// Carol has left, and she and bob have kept their shares of the old key.
func TestARepairTakesNoOldOutcomeThatIsNotInTheHistory(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		spring := w.hold(w.first, "spring")
		forged := *spring
		forged.Notes = []string{"made up"}
		digest, partials := forged.Digest(), make([][]byte, 3)
		var share *quorum.Share
		var err error
		for _, name := range []string{"bob", "carol"} {
			share, err = quorum.ParseShare(w.storedKey(name).Share)
			require.NoError(t, err)
			partials[share.Index()] = share.Sign(quorum.Certificate, digest[:])
		}
		forged.Proof.Certificate, err = share.Public().Recover(quorum.Certificate, digest[:], partials)
		require.NoError(t, err)
		require.NoError(t, forged.Verify(w.first))

		next := w.cluster("alice", "bob", "dave").Succeeding(w.first)
		w.moveTo(next)
		w.stopAll()
		w.write("alice", "spring", store.Change{Outcome: []byte("damaged")})
		server, encoded := wire.NewServer(next), protocol.Encode(&forged)
		wire.Fetch.Handle(server, func(*wire.Request, wire.FetchRequest) (wire.Chunk, error) {
			return wire.Chunk{Data: encoded, Size: len(encoded)}, nil
		})
		stop := w.impersonate("bob", server)
		require.NoError(t, w.restart("alice", next))
		time.Sleep(2 * time.Second)
		_, err = w.operators["alice"].node.Outcome("spring")
		stop()
		require.ErrorIs(t, err, protocol.ErrStorage)

		require.NoError(t, w.restart("bob", next))
		time.Sleep(10 * time.Second)
		mended, err := w.operators["alice"].node.Outcome("spring")
		require.NoError(t, err)
		require.Equal(t, spring.Digest(), mended.Digest())
	})
}

func TestWhatAnEarlierClusterLeftInAFolderIsPutToRest(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		w.openEmpty(w.first, "lost")
		var secrets store.Secrets
		w.inFolder("alice", func(s *store.Store) {
			var err error
			secrets, err = s.Secrets("lost")
			require.NoError(t, err)
		})
		w.write("alice", "lost", store.Change{Auction: &store.Auction{}}) // it reads as damaged
		next := w.cluster("alice", "bob", "dave").Succeeding(w.first)
		require.ErrorContains(t, w.restart("bob", next), "given up with --abandon ID")
		w.moveTo(next, "lost")

		w.inFolder("alice", func(s *store.Store) { require.NoError(t, s.PutSecrets("lost", secrets)) }) // as a restore over the folder does
		require.NoError(t, w.restart("alice", next))
		time.Sleep(time.Second)
		require.Zero(t, w.operators["alice"].node.Counters().DiskErrors, "nothing is withheld")
		w.inFolder("alice", func(s *store.Store) {
			_, err := s.Secrets("lost")
			require.ErrorIs(t, err, fs.ErrNotExist)
		})
	})
}

// Stored, carol's lies would keep alice and bob from ever agreeing on a history.
func TestOneNodeCannotSpoilTheSuccessionThatRemovesIt(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		w.stopAll()
		second := w.cluster("alice", "bob", "carol").Succeeding(w.first)
		for _, name := range []string{"alice", "bob"} {
			lie := protocol.Succession{History: protocol.History{{Auction: "told-to-" + name}}, Settled: 1}
			// The other honest node answers as it does before it has heard carol.
			other := map[string]string{"alice": "bob", "bob": "alice"}[name]
			var stops []func()
			for peer, says := range map[string]protocol.Succession{"carol": lie, other: {}} {
				server := wire.NewServer(second)
				wire.Lineage.Handle(server, func(*wire.Request, wire.None) (wire.LineageAnswer, error) {
					return wire.LineageAnswer{Succession: says}, nil
				})
				stops = append(stops, w.impersonate(peer, server))
			}
			require.NoError(t, w.restart(name, second))
			time.Sleep(time.Second)
			share := w.storedKey(name).Share
			for _, stop := range stops {
				stop()
			}
			require.Empty(t, share, "it has endorsed")
		}
		third := w.cluster("alice", "bob", "dave").Succeeding(second)
		w.moveTo(third)
		record, err := w.client(third).Record(w.ctx)
		require.NoError(t, err)
		require.Empty(t, record.Succession.History)
	})
}
