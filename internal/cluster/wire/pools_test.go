package wire

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/protocoltest"
)

const poolsFixture = "testdata/pools-v1.txt"

func TestTheCallForThePoolsTermsIsUnchanged(t *testing.T) {
	s := NewServer(protocoltest.Load().Cluster)
	call := exampleOf(s, "pool terms", PoolTerms, PoolTermsRequest{Auction: "spring"}, []market.PoolTerms{
		{Pool: "Doña Ana", ListMax: 400}, {Pool: "Kern County", Description: "3550–3620 MHz", ListMin: 5, ListMax: 1 << 40},
	})
	answer, ok := s.answer(&Request{}, call.request)
	require.True(t, ok)
	text := fmt.Sprintf("%s > %x\n%s < %x\n", call.name, call.request, call.name, answer)
	if *update {
		require.NoError(t, os.WriteFile(poolsFixture, []byte(text), 0o600))
	}
	committed, err := os.ReadFile(poolsFixture)
	require.NoError(t, err)
	require.Equal(t, strings.ReplaceAll(string(committed), "\r", ""), text)
}

func TestThePoolsLongestTermsFitTheirLimit(t *testing.T) {
	longest := market.PoolTerms{
		Pool: strings.Repeat("x", market.MaxNameBytes), Description: strings.Repeat("x", 500),
		ListMin: math.MaxUint64, ListMax: math.MaxUint64,
	}
	require.Less(t, len(protocol.Encode(longest)), maxPoolTermsBytes)
}
