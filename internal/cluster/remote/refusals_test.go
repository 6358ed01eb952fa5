package remote

import (
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/testkit/protocoltest"
)

func TestOneNodesRefusalIsNoVerdict(t *testing.T) {
	for _, v := range finalRefusals {
		refusal := func(node string) answer[wire.LookupAnswer] {
			return answer[wire.LookupAnswer]{err: &wire.Refusal{Node: node, Text: v.Error(), Reason: v}}
		}
		c := &Client{cluster: protocoltest.Load().Cluster}
		err := c.whyNoOutcome("spring", answers[wire.LookupAnswer]{refusal("alice"), {err: errDown}, {err: errDown}})
		require.NotErrorIs(t, err, v)
		require.ErrorIs(t, err, ErrTooFewNodes)
		require.ErrorContains(t, err, "alice says: "+v.Error())
		require.ErrorIs(t, c.whyNoOutcome("spring", answers[wire.LookupAnswer]{refusal("alice"), refusal("bob"), {err: errDown}}), v)
	}
}

func TestOneNodesStateIsQuotedAsItsWord(t *testing.T) {
	c := dial(t, protocol.Cancelled, func(node int, s *stub) {
		if node > 0 {
			s.lookup.Status.State = "out of order"
		}
	})
	_, waiting := c.Result(t.Context(), "spring")
	_, entering := c.Enter(t.Context(), "spring", bidderKey)
	for _, err := range []error{waiting, entering} {
		require.ErrorContains(t, err, "alice says that the auction is cancelled")
		require.NotErrorIs(t, err, protocol.ErrCancelled)
		require.NotErrorIs(t, err, ErrLate)
	}
}

func TestOneNodeTellsTheOrganiserNothingFinal(t *testing.T) {
	for state, action := range map[protocol.State]protocol.Action{
		protocol.Opening: protocol.Close, protocol.Cancelled: protocol.Close, protocol.Drawing: protocol.Cancel, protocol.Cleared: protocol.Cancel,
	} {
		c := dial(t, state, func(node int, s *stub) {
			if node > 0 {
				s.lookup.Status.State = "out of order"
			}
		})
		_, err := c.sign(t.Context(), protocoltest.Key(protocoltest.Organiser), "spring", action)
		require.ErrorIs(t, err, ErrTooFewNodes)
		require.ErrorContains(t, err, "alice says that the auction is "+string(state))
	}

	c := &Client{cluster: protocoltest.Load().Cluster}
	for _, v := range finalRefusals {
		refused := answer[protocol.State]{err: &wire.Refusal{Node: "alice", Text: v.Error(), Reason: v}}
		down, obeyed := answer[protocol.State]{err: errDown}, answer[protocol.State]{node: 1}
		require.NotErrorIs(t, c.obeyed(answers[protocol.State]{refused, down, down}, ""), v)
		require.NotErrorIs(t, c.obeyed(answers[protocol.State]{refused, obeyed, down}, ""), v)
		require.ErrorIs(t, c.obeyed(answers[protocol.State]{refused, refused, down}, ""), v)
	}
}
