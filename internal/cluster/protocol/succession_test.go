package protocol_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/protocoltest"
)

// replacing is the successor of old in which the test key takes a member's place.
func replacing(old protocol.Cluster, member, key int) protocol.Cluster {
	c := old
	c.Members = slices.Clone(old.Members)
	c.Members[member] = protocol.Member{Name: fmt.Sprint("node", key), Key: protocol.KeyOf(protocoltest.Key(key))}
	return c.Succeeding(old)
}

// recordOf has the test keys, which must be c's members, sign for the succession.
func recordOf(c protocol.Cluster, s protocol.Succession, keys ...int) protocol.Record {
	history := s.History.Digest()
	key := protocol.KeyStatement{Cluster: c.Digest(), Polynomial: protocoltest.Load().Outcome.Proof.Key.Polynomial, History: history[:]}
	for _, i := range keys {
		key.Signatures = append(key.Signatures, key.Endorse(protocoltest.Key(i)))
	}
	return protocol.Record{Succession: s, Key: key}
}

func endorsements(c protocol.Cluster, keys ...int) (all []protocol.Endorsement) {
	for _, i := range keys {
		all = append(all, c.Endorse(protocoltest.Key(i)))
	}
	return all
}

func TestARecordNeedsAMajorityOfTheOldNodesAndAllOfTheNew(t *testing.T) {
	old := protocoltest.Load().Cluster
	c, rival := replacing(old, 2, 100), replacing(old, 2, 101)
	record := func(e ...protocol.Endorsement) protocol.Record {
		return recordOf(c, protocol.Succession{Endorsements: e}, 0, 1, 100)
	}
	both := endorsements(c, 0, 1)
	require.NoError(t, record(both...).Verify(c))
	require.ErrorIs(t, record().Verify(c), protocol.ErrNotEndorsed)
	require.ErrorIs(t, record(both[0]).Verify(c), protocol.ErrNotEndorsed)
	require.ErrorContains(t, record(both[0], both[0]).Verify(c), "repeated")
	require.ErrorIs(t, record(endorsements(rival, 0, 1)...).Verify(c), protocol.ErrSignature)
	require.ErrorContains(t, record(endorsements(c, 100, 0)...).Verify(c), "names no node")

	padded := record(both...)
	padded.Succession.History = protocol.History{{Auction: "made-up"}}
	require.ErrorIs(t, padded.Verify(c), protocol.ErrSignature)

	third := replacing(c, 1, 102)
	lastLinkOnly := protocol.Succession{Endorsements: endorsements(third, 0, 1)}
	require.ErrorIs(t, recordOf(third, lastLinkOnly, 0, 102, 100).Verify(third), protocol.ErrNotEndorsed)
}

func TestTwoRetiredNodesCannotAddToTheHistory(t *testing.T) {
	d, certifyAsTwoOldNodes := makeDocuments(t)
	forged := *d.Outcome
	forged.Notes = []string{"made up"}
	certifyAsTwoOldNodes(&forged)
	require.NoError(t, forged.Verify(d.Cluster), "the old file cannot tell")

	second := replacing(d.Cluster, 0, 100)
	third := replacing(second, 1, 101)
	require.NoError(t, d.Outcome.Verify(second))
	require.ErrorIs(t, forged.Verify(third), protocol.ErrNoRecord)

	genuine, fake := d.Outcome.Digest(), forged.Digest()
	settled := protocol.Succession{History: protocol.History{{Auction: "spring", Outcome: genuine[:]}}, Settled: 1}
	third.Record = &protocol.Record{Succession: settled}
	require.NoError(t, d.Outcome.Verify(third))
	require.ErrorContains(t, forged.Verify(third), "not one that the earlier cluster had")

	offered := protocol.Succession{History: protocol.History{{Auction: "spring", Outcome: fake[:]}}}
	_, err := settled.Merge(offered)
	require.ErrorContains(t, err, "differ")
	_, err = offered.Merge(settled)
	require.ErrorContains(t, err, "differ")

	require.ErrorIs(t, d.Announcement.Verify(third), protocol.ErrOtherCluster, "nobody bids on an old cluster's word")
	require.ErrorIs(t, d.Order.Verify(third), protocol.ErrOtherCluster)
}

func TestTheLongestChainFitsItsBounds(t *testing.T) {
	c := protocol.Cluster{Organiser: market.Key{1}, Engines: []market.Engine{market.Lattice}, NoRecovery: true}
	for i := range protocol.MaxNodes {
		c.Members = append(c.Members, protocol.Member{Name: fmt.Sprintf("%064d", i), Key: market.Key{byte(i + 1)}, Addrs: []string{"/ip4/127.0.0.1/tcp/1"}})
	}
	for range protocol.MaxPredecessors {
		c = c.Succeeding(c)
	}
	require.NoError(t, c.Validate())
	require.Less(t, len(protocol.Encode(c)), 31<<10, "a refusal carries it")
	require.ErrorContains(t, c.Succeeding(c).Validate(), "predecessors at most")

	longest := protocol.Ending{Generation: protocol.MaxPredecessors, Auction: strings.Repeat("x", 64), Outcome: make([]byte, 32)}
	s := protocol.Succession{
		History:      slices.Repeat(protocol.History{longest}, protocol.MaxHistory),
		Endorsements: slices.Repeat([]protocol.Endorsement{{Signature: make([]byte, 64)}}, protocol.MaxNodes*protocol.MaxPredecessors),
	}
	require.Less(t, len(protocol.Encode(s)), protocol.MaxSuccessionBytes)
}

func TestAMajorityOfVotesCancelsAndDoesNothingElse(t *testing.T) {
	d := protocoltest.Load()
	motion := protocol.NewMotion(d.Cluster, d.Announcement.Proposal)
	motion.Votes[0] = motion.Vote(protocoltest.Key(0))
	require.ErrorContains(t, motion.Verify(d.Cluster), "it takes 2")
	motion.Votes[1] = motion.Votes[0]
	require.ErrorIs(t, motion.Verify(d.Cluster), protocol.ErrSignature)
	motion.Votes[1] = motion.Vote(protocoltest.Key(1))
	require.NoError(t, motion.Verify(d.Cluster))

	motion.Action = protocol.Close
	motion.Votes[0], motion.Votes[1] = motion.Vote(protocoltest.Key(0)), motion.Vote(protocoltest.Key(1))
	require.ErrorContains(t, motion.Verify(d.Cluster), "nothing else")
}
