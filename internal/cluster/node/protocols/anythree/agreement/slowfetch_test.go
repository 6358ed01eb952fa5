package agreement_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/tendermint"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/testkit/ledgertest"
)

// prevotes are those of the members, in one round.
func (s *scene) prevotes(round int64, value tendermint.Value, members ...int) (votes []tendermint.Message) {
	group := s.Cluster.Agreement(s.Announcement.Proposal.Digest())
	for _, member := range members {
		m := tendermint.Message{Step: tendermint.Prevote, Round: round, Value: value, ValidRound: -1, Sender: member}
		votes = append(votes, group.Sign(s.Members[member].Key, m))
	}
	return votes
}

// Bob fetches from alice, while carol shows him that the others are in a later round.
func TestACandidateThatArrivesAfterItsRoundIsKept(t *testing.T) {
	for name, gossipOf := range map[string]func(*scene, bidtable.Set) wire.Gossip{
		"proposed": func(s *scene, set bidtable.Set) (gossip wire.Gossip) {
			gossip.Messages = s.asLeader(alice, tendermint.Value(set.Digest()))
			for _, member := range protocol.Trio(bob) {
				gossip.Basis = append(gossip.Basis, s.inventory(member, member, set))
			}
			return gossip
		},
		"vouched for": func(s *scene, set bidtable.Set) wire.Gossip {
			return wire.Gossip{Messages: s.prevotes(0, tendermint.Value(set.Digest()), alice, carol, dave)}
		},
	} {
		t.Run(name, func(t *testing.T) {
			inScene(t, func(t *testing.T, s *scene) {
				set := s.Set(s.Bid(0, 1))
				s.lie(gossipOf(s, set))
				arrive := make(chan struct{})
				s.holders.Store(alice, func(protocol.Digest) (bidtable.Set, error) {
					<-arrive
					return set, nil
				})
				bobs := s.start(s.Closed(bob, rules))
				ledgertest.Pass(time.Second)

				later := wire.Gossip{Messages: s.prevotes(6, tendermint.Value{}, carol, dave)}
				s.Parts(s.Create(carol, rules), ledgertest.Key{}) // for her feed
				s.serve(carol, func() wire.Gossip { return later }, nil)
				ledgertest.Pass(time.Second)
				round := s.ledgers[bob].Read().Agreement.State.Round
				close(arrive)
				ledgertest.Pass(time.Second)

				require.EqualValues(t, 6, round)
				held, err := bobs.Set(set.Digest())
				require.NoError(t, err)
				require.Equal(t, set.Digest(), held.Digest())
			})
		})
	}
}
