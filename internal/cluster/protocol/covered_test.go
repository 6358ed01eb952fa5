package protocol_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/testkit/protocoltest"
	"auctioneer/mpc/seal"
)

const coveredFixture = "testdata/covered-v1.txt"

// coveredExample has the bytes 0 to 39 under the cover, and the first and last node's signatures.
func coveredExample(t *testing.T) (covered protocol.CoveredOutcome, scope protocol.Digest, seeds []protocol.CoverSeed) {
	proof := protocoltest.Load().Outcome.Proof
	plan, err := ddsm.NewPlan(ddsm.PaperRules(ddsm.One, 3, 4), 2, [][]int{{0, 1}, {2}})
	require.NoError(t, err)
	scope = protocol.CoverScope(proof.Announcement, proof.Envelopes, protocol.PlanDigest(plan))
	covered = protocol.CoveredOutcome{Version: protocol.CoverVersion, Announcement: proof.Announcement, Envelopes: proof.Envelopes, Beacon: proof.Beacon}
	for i := range byte(40) {
		covered.Bytes = append(covered.Bytes, i)
	}
	for k := range covered.SeedHashes {
		seed := protocol.NewCoverSeed(seal.JointKey(nil, seal.Contribution{byte(k)}, seal.Contribution{}), scope)
		seed.AddTo(covered.Bytes)
		covered.SeedHashes[k], seeds = seed.Hash(), append(seeds, seed)
	}
	for _, member := range []int{0, 2} {
		covered.Signatures[member] = covered.Endorse(protocoltest.Key(member))
	}
	return covered, scope, seeds
}

// A node may store a covered outcome under one release, and uncover it under the next.
func TestACoveredOutcomeKeepsItsSeedsAndBytes(t *testing.T) {
	covered, scope, seeds := coveredExample(t)
	var text strings.Builder
	fmt.Fprintf(&text, "scope %v\n", scope)
	for k, seed := range seeds {
		stream := make([]byte, len(covered.Bytes))
		seed.AddTo(stream)
		fmt.Fprintf(&text, "seed %d %x\nstream %d %x\n", k, seed, k, stream)
	}
	fmt.Fprintf(&text, "digest %v\ncovered %x\n", covered.Digest(), protocol.Encode(covered))
	if _, err := os.Stat(coveredFixture); err != nil && *update {
		require.NoError(t, os.WriteFile(coveredFixture, []byte(text.String()), 0o600))
	}
	committed, err := os.ReadFile(coveredFixture)
	require.NoError(t, err)
	require.Equal(t, strings.ReplaceAll(string(committed), "\r", ""), text.String())

	decoded, err := protocol.Decode[protocol.CoveredOutcome](protocol.Encode(covered))
	require.NoError(t, err)
	require.NoError(t, decoded.Verify(protocoltest.Load().Cluster, covered.Announcement))
}

func TestTwoSignaturesFixEveryPartOfACoveredOutcome(t *testing.T) {
	sound, _, _ := coveredExample(t)
	for name, change := range map[string]func(*protocol.CoveredOutcome){
		"version":             func(o *protocol.CoveredOutcome) { o.Version++ },
		"announcement":        func(o *protocol.CoveredOutcome) { o.Announcement[0] ^= 1 },
		"roster":              func(o *protocol.CoveredOutcome) { o.Envelopes[0] ^= 1 },
		"beacon":              func(o *protocol.CoveredOutcome) { o.Beacon = o.Beacon[1:] },
		"bytes":               func(o *protocol.CoveredOutcome) { o.Bytes = o.Bytes[1:] },
		"hash":                func(o *protocol.CoveredOutcome) { o.SeedHashes[1][0] ^= 1 },
		"one signature":       func(o *protocol.CoveredOutcome) { o.Signatures[2] = nil },
		"one signature twice": func(o *protocol.CoveredOutcome) { o.Signatures[2] = o.Signatures[0] },
		"a long third":        func(o *protocol.CoveredOutcome) { o.Signatures[1] = slices.Repeat(o.Signatures[0], 2) },
	} {
		changed := sound
		change(&changed)
		require.Error(t, changed.Verify(protocoltest.Load().Cluster, changed.Announcement), name)
	}
}
