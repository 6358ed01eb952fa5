package allnodes_test

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/protocols/allnodes"
	"auctioneer/internal/cluster/node/relay"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/mpc"
)

var (
	ofAll    = wire.Invitation{Parties: everyone}
	ofTwo    = wire.Invitation{Parties: []int{alice, bob}}
	recovery = protocol.Command{Action: protocol.Recover, Without: "carol"}
	trusting = protocol.Command{Action: protocol.Recover, Without: "carol", TrustPartner: true}
)

func heard(state relay.PeerState) relay.Heard { return relay.Heard{PeerState: state} }

func TestOnlyAFailedCheckHaltsAndARetryDoesNotForgetIt(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		a := s.close(alice)
		a.Failed(ofAll, errors.New("bob hung up"))
		require.NoError(t, a.Admit(ofAll))
		require.Equal(t, "the last attempt failed: bob hung up", a.Waiting(s.ledgers[alice].Read()))

		a.Failed(ofAll, mpc.ErrIntegrity)
		require.ErrorIs(t, a.Admit(ofAll), protocol.ErrHalted)
		require.NotEmpty(t, s.Reload(alice, rules).Read().Halt)

		require.NoError(t, a.Command(protocol.Command{Action: protocol.Retry}))
		require.NoError(t, a.Admit(ofAll))
		require.Contains(t, a.Waiting(s.ledgers[alice].Read()), "a check has failed at this node")
	})
}

func TestWhatStandsAgainstARecovery(t *testing.T) {
	computed := func(s *scene) { s.amend(alice, func(record *store.Auction) { record.Computed = true }) }
	reports := func(s *scene) { s.auctions[alice].Hear(carol, heard(relay.PeerState{FailedCheck: true})) }
	caught := func(peer int) func(*scene) {
		return func(s *scene) { s.auctions[alice].Hear(peer, heard(relay.PeerState{Caught: true})) }
	}
	for name, c := range map[string]struct {
		events    []func(*scene)
		objection string
	}{
		"nothing":               {},
		"evidence on carol":     {[]func(*scene){caught(carol)}, ""},
		"carol's word":          {[]func(*scene){reports}, ""},
		"her word after a draw": {[]func(*scene){computed, reports}, "either carol lies, or bob cheated"},
		"evidence on bob":       {[]func(*scene){caught(bob)}, "a message from bob that no honest node sends"},
		"carol answers": {
			[]func(*scene){func(s *scene) { s.peers[alice].Hear(carol, relay.PeerState{Halted: true}) }},
			"carol still answers",
		},
		"a failed check": {
			[]func(*scene){func(s *scene) { s.auctions[alice].Failed(ofAll, mpc.ErrIntegrity) }},
			"the cheater may be bob",
		},
		"broken recoveries": {
			[]func(*scene){func(s *scene) {
				s.amend(alice, func(record *store.Auction) { record.Recoveries = allnodes.MaxRecoveries })
			}},
			"attempts with bob broke off",
		},
	} {
		inScene(t, func(t *testing.T, s *scene) {
			a := s.close(alice)
			s.peers[alice].Hear(carol, relay.PeerState{Gone: true})
			for _, event := range c.events {
				event(s)
			}
			require.ErrorContains(t, a.Admit(ofTwo), "has not asked", name)
			err := a.Command(recovery)
			if c.objection != "" {
				require.ErrorContains(t, err, c.objection, name)
				require.Error(t, a.Admit(ofTwo), name)
				err = a.Command(trusting)
			}
			require.NoError(t, err, name)
			require.NoError(t, a.Admit(ofTwo), name)
		})
	}
}

func TestARequestToRecoverLapsesWhenTheNodeReturnsUnlessItTrusts(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		a := s.close(alice)
		for command, without := range map[*protocol.Command]string{&recovery: "", &trusting: "carol"} {
			s.peers[alice].Hear(carol, relay.PeerState{Gone: true})
			require.NoError(t, a.Command(*command))
			a.Hear(carol, heard(relay.PeerState{State: protocol.Closed}))
			require.Equal(t, without, s.ledgers[alice].Read().Without)
		}
	})
}

func TestNothingRecoversACoveredOutcome(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		a := s.close(alice)
		s.amend(alice, func(record *store.Auction) { record.Covered = &protocol.CoveredOutcome{} })
		require.ErrorContains(t, a.Command(trusting), "computed and covered")
	})
}
