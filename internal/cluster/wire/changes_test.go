package wire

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

const changesFixture = "testdata/changes-v1.txt"

func TestTheChangesCallIsUnchanged(t *testing.T) {
	cursor := Cursor{Epoch: protocol.Digest{1}, Changes: 2}
	page := ChangesPage{Cursor: cursor, Changes: []Change{
		{Auction: "spring", Topic: NewsTopic},
		{Auction: "summer", Topic: AgreementTopic, Announced: true},
		{Auction: "autumn", Topic: UncoveringTopic, Announced: true},
	}}
	s := NewServer(protocoltest.Load().Cluster)
	call := exampleOf(s, "changes", Changes, ChangesRequest{Since: cursor, Wait: true}, page)
	answer, ok := s.answer(&Request{}, call.request)
	require.True(t, ok)
	text := fmt.Sprintf("changes > %x\nchanges < %x\n", call.request, answer)
	requireFixture(t, changesFixture, text)
}

func TestAFullPageOfChangesFitsItsLimit(t *testing.T) {
	longest := Change{Auction: strings.Repeat("x", market.MaxIDBytes), Topic: UncoveringTopic}
	page := ChangesPage{Changes: slices.Repeat([]Change{longest}, PageChanges)}
	require.Less(t, len(protocol.Encode(reply[ChangesPage]{Answer: page})), maxReply+Changes.extraSize)
}
