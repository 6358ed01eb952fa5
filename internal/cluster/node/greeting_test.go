package node_test

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/network"
)

// lead has a false alice invite bob and carol, each to the attempt with its nonce.
func (s *sale) lead(nonces [3]byte) *network.Link {
	_, asAlice, _ := s.w.impersonate(alice)
	s.close()
	streams := make([]network.Stream, 3)
	for _, member := range []int{bob, carol} {
		inv := wire.Invitation{Auction: s.id, Parties: []int{alice, bob, carol}, Nonce: protocol.Digest{nonces[member]}, Revision: attempt.Revision}
		var err error
		_, streams[member], err = wire.Invite.Open(s.w.ctx, asAlice, member, inv, nil)
		require.NoError(s.w.t, err)
	}
	link := network.NewLink(s.w.ctx, alice, s.w.Names(), streams, network.Timeouts{})
	s.w.t.Cleanup(func() { _ = link.Close() })
	return link
}

func greeting(revision, nonce byte) []byte {
	return append([]byte{0, revision, nonce}, make([]byte, len(protocol.Digest{})-1)...)
}

func TestTwoGreetingsSetNoPeerAgainstTheOther(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
		link := s.lead([3]byte{})
		for _, member := range []int{bob, carol} {
			require.NoError(t, link.Send(member, "greet", greeting(attempt.Revision, byte(member))))
		}
		// Alice agrees with each, so all that they see amiss comes from one another.
		for _, member := range []int{bob, carol} {
			_, err := link.Recv(member, "greet", len(greeting(0, 0)))
			require.NoError(t, err)
			name, err := link.Recv(member, "compare the greetings", len(protocol.Digest{}))
			require.NoError(t, err)
			require.NoError(t, link.Send(member, "compare the greetings", name))
		}
		w.awaitLog("bob: a peer broke the protocol.*same greetings: alice or carol cheated, and this node cannot tell which")
		w.awaitLog("carol: a peer broke the protocol.*same greetings: alice or bob cheated, and this node cannot tell which")
	})
}

func TestTwoInvitationsSetNoPeerAgainstTheOther(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
		link := s.lead([3]byte{bob: 1, carol: 2})
		require.NoError(t, link.Send(bob, "greet", greeting(attempt.Revision, 0)))
		w.awaitLog("carol: an attempt failed.*bob did not join.*or alice did not invite it to the same one")
		w.awaitLog("bob: an attempt failed.*waiting for carol.*another node may have caused that")
	})
}

func TestAnotherReleaseIsNamedAndHaltsNothing(t *testing.T) {
	t.Run("in a greeting", func(t *testing.T) {
		virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
			require.NoError(t, s.lead([3]byte{}).Send(bob, "greet", greeting(attempt.Revision+1, 0)))
			w.awaitLog("bob: an attempt failed.*alice runs another release than bob")
			require.False(t, s.view(bob).Halted)
		})
	})
	t.Run("as the leader", func(t *testing.T) {
		virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
			_, asAlice, _ := w.impersonate(alice)
			for _, call := range []wire.Call[wire.Invitation, wire.None]{wire.Invite, wire.Join} {
				_, err := call.Do(w.ctx, asAlice, bob, wire.Invitation{Auction: s.close().id, Parties: []int{alice, bob, carol}})
				require.ErrorContains(t, err, "alice runs another release than bob, with revision 1")
			}
		})
	})
	t.Run("as a follower of revision 1", func(t *testing.T) {
		virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
			server, _, serve := w.impersonate(carol)
			for _, call := range []wire.Call[wire.Invitation, wire.None]{wire.Invite, wire.Join} {
				call.Handle(server, func(*wire.Request, wire.Invitation) (wire.None, error) {
					return wire.None{}, errors.New("malformed message: cbor: found unknown field at map element index 4") // as revision 1 words it
				})
			}
			serve()
			s.close()
			w.awaitLog("alice: an attempt failed.*carol runs another release than alice")
			require.False(t, s.view(alice).Halted)
		})
	})
}
