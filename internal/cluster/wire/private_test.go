package wire

import (
	"encoding/hex"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
	"auctioneer/internal/testkit/protocoltest"
)

func TestASeededAnnouncementKeepsItsBytes(t *testing.T) {
	seeded := SeededAnnouncement{Announcement: protocoltest.Load().Announcement, Seeds: []private.Seed{{1}, {2}}}
	seeded.Announcement.Proposal.Terms.Disclosure = market.Private
	seeded.Announcement.Signatures, seeded.Announcement.OrganiserSeeds = nil, []protocol.Digest{{3}, {4}, {5}}
	got := hex.EncodeToString(append([]byte{EndorsePrivate.kind}, protocol.Encode(seeded)...))
	want, err := os.ReadFile("testdata/endorse-private-v1.hex")
	require.NoError(t, err)
	require.Equal(t, strings.TrimSpace(string(want)), got)
}
