package wire

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/testkit/protocoltest"
)

const extensionFixture = "testdata/extension-v1.txt"

func TestExtensionsAndTheTimeOfACloseAreUnchanged(t *testing.T) {
	d, organiser := protocoltest.Load(), protocoltest.Key(protocoltest.Organiser)
	a, at := d.Announcement, time.Unix(1_800_000_000, 0)
	a.Proposal.Terms.Amendable = true
	extension := protocol.NewExtension(organiser, a, at)
	s := NewServer(d.Cluster)
	var text strings.Builder
	for _, call := range []example{
		exampleOf(s, "extend", Extend, ExtendRequest{"spring", extension}, None{}),
		exampleOf(s, "close", Order, protocol.NewClose(organiser, a, at), protocol.Closed),
		exampleOf(s, "news", Follow, FollowRequest{}, News{Extensions: protocol.Extensions{extension}}),
		exampleOf(s, "status", Command, d.Command, AuctionStatus{Extensions: protocol.Extensions{extension}}),
	} {
		answer, ok := s.answer(&Request{}, call.request)
		require.True(t, ok, call.name)
		fmt.Fprintf(&text, "%s > %x\n%s < %x\n", call.name, call.request, call.name, answer)
	}
	fmt.Fprintf(&text, "stored %x\n", protocol.Encode(store.Auction{Extensions: protocol.Extensions{extension}}))
	requireFixture(t, extensionFixture, text.String())
}

// requireFixture compares text with a file, which -update writes if it is missing.
func requireFixture(t *testing.T, path, text string) {
	if _, err := os.Stat(path); err != nil && *update {
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	}
	committed, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Equal(t, strings.ReplaceAll(string(committed), "\r", ""), text)
}
