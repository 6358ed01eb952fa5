package wire

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/protocoltest"
	"auctioneer/mpc/seal"
)

const entriesFixture = "testdata/entries-v1.txt"

func TestTheCallsForSeveralEntriesAreUnchanged(t *testing.T) {
	d := protocoltest.Load()
	s, e := NewServer(d.Cluster), d.Bid
	e.Masked, e.Prices = 0, []protocol.MaskedPrice{{Entry: 0, Masked: 1}, {Entry: 300, Masked: 1 << 31}}
	var text strings.Builder
	for _, call := range []example{
		exampleOf(s, "entries", Entries, EntriesRequest{"spring", e.Bidder, PageEntries}, d.Outcome.Roster[:2]),
		exampleOf(s, "submit", Submit, Submission{"spring", e}, d.Receipt.Signature),
	} {
		answer, ok := s.answer(&Request{}, call.request)
		require.True(t, ok, call.name)
		fmt.Fprintf(&text, "%s > %x\n%s < %x\n", call.name, call.request, call.name, answer)
	}
	fmt.Fprintf(&text, "several entries: refusal %d\n", newFault(protocol.ErrSeveralEntries).Code)
	if *update {
		require.NoError(t, os.WriteFile(entriesFixture, []byte(text.String()), 0o600))
	}
	committed, err := os.ReadFile(entriesFixture)
	require.NoError(t, err)
	require.Equal(t, strings.ReplaceAll(string(committed), "\r", ""), text.String())
}

func TestTheMessagesOfTheLargestKeyFitTheirLimits(t *testing.T) {
	entry := market.Participant{
		ID: strings.Repeat("x", market.MaxIDBytes), Role: market.Seller, Place: market.Place{On: market.Earth, X: math.MinInt64, Y: math.MinInt64},
		Radius: market.RadiusOf(market.MaxRadius), Description: strings.Repeat("x", market.MaxEntryDescriptionBytes),
		Pool: strings.Repeat("x", market.MaxNameBytes), Firm: strings.Repeat("x", market.MaxNameBytes),
	}
	require.Less(t, len(protocol.Encode(entry)), maxEntryBytes)

	price := protocol.MaskedPrice{Entry: market.MaxEntriesPerKey, Masked: math.MaxUint32}
	require.Len(t, protocol.Encode(price)[1:], maxMaskedPriceBytes)
	e := protocoltest.Load().Bid
	e.Sequence, e.Capsules = math.MaxUint64, make([]seal.Capsule, protocol.MaxNodes)
	e.Prices = slices.Repeat([]protocol.MaskedPrice{price}, market.MaxEntriesPerKey)
	require.Less(t, len(protocol.Encode(e)), maxEnvelopeBytes+len(e.Prices)*maxMaskedPriceBytes)
	require.Less(t, len(Submit.encode(protocol.Digest{}, Submission{strings.Repeat("x", 64), e})), maxRequest+maxPricesBytes)
	superseded, _ := refuse(newFault(&SupersededError{e}))
	require.Less(t, len(superseded), maxReply+Submit.extraSize)
}
