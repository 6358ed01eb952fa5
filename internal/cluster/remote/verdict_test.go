package remote

import (
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/testkit/protocoltest"
)

func TestOneNodesRefusalIsNoVerdict(t *testing.T) {
	for _, v := range verdicts {
		refusal := func(node string) answer[wire.LookupAnswer] {
			return answer[wire.LookupAnswer]{err: &wire.Refusal{Node: node, Text: v.Error(), Reason: v}}
		}
		c := &Client{cluster: protocoltest.Load().Cluster}
		err := c.whyNoOutcome(answers[wire.LookupAnswer]{refusal("alice"), {err: errDown}, {err: errDown}})
		require.NotErrorIs(t, err, v)
		require.ErrorIs(t, err, ErrTooFewNodes)
		require.ErrorContains(t, err, "alice says: "+v.Error())
		require.ErrorIs(t, c.whyNoOutcome(answers[wire.LookupAnswer]{refusal("alice"), refusal("bob"), {err: errDown}}), v)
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
