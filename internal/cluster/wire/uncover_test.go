package wire

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/testkit/protocoltest"
)

const uncoverFixture = "testdata/uncover-v1.txt"

func TestTheUncoverCallIsUnchanged(t *testing.T) {
	covered := &protocol.CoveredOutcome{
		Version: protocol.CoverVersion, Announcement: protocol.Digest{1}, Envelopes: protocol.Digest{2}, Beacon: protocol.Hex{3}, Bytes: protocol.Hex{4},
		SeedHashes: [3]protocol.Digest{{5}, {6}, {7}}, Signatures: [3]protocol.Hex{{8}, nil, {9}},
	}
	var text strings.Builder
	for _, c := range []struct {
		name    string
		request UncoverRequest
		answer  Uncovering
	}{
		{"nothing", UncoverRequest{Auction: "spring"}, Uncovering{}},
		{"seeds", UncoverRequest{Auction: "spring"}, Uncovering{Covered: covered, Seeds: [3]*protocol.CoverSeed{{10}, {11}, nil}}},
		{"share", UncoverRequest{Auction: "spring", Uncovered: true}, Uncovering{Partial: protocol.Hex{12}}},
	} {
		s := NewServer(protocoltest.Load().Cluster)
		call := exampleOf(s, c.name, Uncover, c.request, c.answer)
		answer, ok := s.answer(&Request{}, call.request)
		require.True(t, ok, c.name)
		fmt.Fprintf(&text, "%s > %x\n%s < %x\n", c.name, call.request, c.name, answer)
		decoded, err := protocol.Decode[reply[Uncovering]](answer)
		require.NoError(t, err)
		require.Equal(t, c.answer.Seeds, decoded.Answer.Seeds, c.name)
	}
	requireFixture(t, uncoverFixture, text.String())
}
