package wire

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/testkit/protocoltest"
)

const successionFixture = "testdata/succession-v1.txt"

func TestTheFormsOfASuccessionAreUnchanged(t *testing.T) {
	d, c := protocoltest.Load(), protocoltest.Successor()
	motion := protocol.NewMotion(d.Cluster, d.Announcement.Proposal)
	motion.Votes[0], motion.Votes[2] = motion.Vote(protocoltest.Key(0)), motion.Vote(protocoltest.Key(2))
	s := NewServer(c)
	var text strings.Builder
	for _, call := range []example{
		exampleOf(s, "lineage", Lineage, None{}, LineageAnswer{c.Record.Succession, &c.Record.Key}),
		exampleOf(s, "leave", Leave, LeaveRequest{Endorsed: true}, LeaveAnswer{Waiting: "for bob", Endorsed: true}),
		exampleOf(s, "vote", Vote, VoteRequest{"spring"}, motion.Votes[0]),
		exampleOf(s, "order", Order, motion, protocol.Cancelled),
	} {
		answer, _ := s.answer(&Request{}, call.request)
		require.Equal(t, call.reply, answer, call.name)
		fmt.Fprintf(&text, "%s > %x\n%s < %x\n", call.name, call.request, call.name, call.reply)
	}
	statement, err := json.Marshal(c.Record.Key)
	require.NoError(t, err)
	fmt.Fprintf(&text, "key statement %s\nstored endorsement %x\nstored vote %x\n", statement,
		protocol.Encode(store.ThresholdKey{Cluster: c, Succession: &c.Record.Succession}), protocol.Encode(store.Auction{CancelAsked: true}))
	if *update {
		require.NoError(t, os.WriteFile(successionFixture, []byte(text.String()), 0o600))
	}
	committed, err := os.ReadFile(successionFixture)
	require.NoError(t, err)
	require.Equal(t, strings.ReplaceAll(string(committed), "\r", ""), text.String())
}

func TestACallerOfAnotherGenerationIsToldWhich(t *testing.T) {
	old, c := protocoltest.Load().Cluster, protocoltest.Successor()
	ahead := NewServer(c).otherCluster(old.Digest())
	require.Nil(t, ahead.Cluster, "a release that knows no predecessors could not read it")
	require.ErrorIs(t, ahead.refusal("bob", old), protocol.ErrOtherCluster)
	require.ErrorContains(t, ahead.refusal("bob", old), "has a successor")
	require.ErrorContains(t, NewServer(old).otherCluster(c.Digest()).refusal("bob", c), "bob still runs on an earlier cluster file")
}
