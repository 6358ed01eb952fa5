package protocol_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

// counties are pools side by side, each with 30 sites and 7 channels.
func counties(pools int) *market.Listing {
	const side, inRow = 2000 * ddsm.Metre, 57
	l := &market.Listing{Terms: market.DefaultTerms("counties", ddsm.PerSite)}
	random := rand.New(rand.NewPCG(1, 1))
	for pool := range pools {
		for i := range 37 {
			p := market.Participant{Pool: fmt.Sprintf("%04d", pool), Role: market.Seller, Key: market.Key{1, byte(i)}}
			p.ID = fmt.Sprintf("%s-%02d", p.Pool, i)
			if i < 7 {
				p.Channel = i + 1
			} else {
				x, y := int64(pool%inRow)*side+random.Int64N(side), int64(pool/inRow)*side+random.Int64N(side)
				p.Role, p.Place, p.Channels = market.Buyer, market.Place{On: market.Plane, X: x, Y: y}, "1-4 6-7"
			}
			l.Participants = append(l.Participants, p)
		}
	}
	return l
}

// BenchmarkFrequencyPlan is the public work of a node, and of whoever verifies, on a country's counties.
func BenchmarkFrequencyPlan(b *testing.B) {
	listing := counties(3233)
	encoded := protocol.Encode(listing)
	lineups, err := listing.Lineups(nil, []byte("beacon"))
	require.NoError(b, err)
	b.Run("decode", func(b *testing.B) {
		for b.Loop() {
			_, err := protocol.Decode[market.Listing](encoded)
			require.NoError(b, err)
		}
	})
	b.Run("validate", func(b *testing.B) {
		for b.Loop() {
			require.NoError(b, listing.Validate())
		}
	})
	b.Run("plan", func(b *testing.B) {
		for b.Loop() {
			_, err := listing.Lineups(nil, []byte("beacon"))
			require.NoError(b, err)
		}
	})
	b.Run("digest", func(b *testing.B) {
		for b.Loop() {
			protocol.PlanDigest(lineups.Plans()...)
		}
	})
}
