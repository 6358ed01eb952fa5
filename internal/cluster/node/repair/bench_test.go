package repair

import (
	"crypto/ed25519"
	"encoding/binary"
	"fmt"
	"log/slog"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/protocoltest"
)

func announce(d protocoltest.Documents, listing *market.Listing) (protocol.Announcement, []byte) {
	a := protocol.Announcement{ShareKeys: d.Announcement.ShareKeys}
	var encoded []byte
	a.Proposal, encoded = protocol.Propose(d.Cluster, protocoltest.Key(protocoltest.Organiser), listing)
	for i := range d.Cluster.Members {
		a.Signatures = append(a.Signatures, a.Endorse(protocoltest.Key(i)))
	}
	return a, encoded
}

// BenchmarkStart is all that a node verifies before it serves.
func BenchmarkStart(b *testing.B) {
	d := protocoltest.Load()
	for name, fill := range map[string]func(*testing.B, *store.Store){
		"finished=2000": func(b *testing.B, s *store.Store) {
			for i := range 2000 {
				a, encoded := announce(d, &market.Listing{Terms: market.PaperTerms(fmt.Sprint("a", i))})
				record := &store.Auction{Announcement: a, State: protocol.Cleared}
				require.NoError(b, s.Write(record.ID(), store.Change{Auction: record, Listing: encoded, Outcome: make([]byte, 100<<10)}))
			}
		},
		"envelopes=100000": func(b *testing.B, s *store.Store) {
			listing, keys := &market.Listing{Terms: market.PaperTerms("large")}, make([]ed25519.PrivateKey, 100_000)
			for i := range keys {
				keys[i] = ed25519.NewKeyFromSeed(binary.BigEndian.AppendUint32(make([]byte, 28), uint32(i)))
				listing.Participants = append(listing.Participants, market.Participant{ID: fmt.Sprint(i), Role: market.Buyer, Key: protocol.KeyOf(keys[i])})
			}
			a, encoded := announce(d, listing)
			e, envelopes := d.Bid, map[uint32]*store.Held{}
			e.Announcement = a.Digest()
			for i, key := range keys {
				e.Bidder = protocol.KeyOf(key)
				envelopes[uint32(i)] = &store.Held{Envelope: e.Signed(key), Receipted: e.Rank()}
			}
			require.NoError(b, s.Write("large", store.Change{Auction: &store.Auction{Announcement: a, State: protocol.Open}, Listing: encoded, Envelopes: envelopes}))
		},
	} {
		b.Run(name, func(b *testing.B) {
			dir := b.TempDir()
			s, err := store.Open(store.OS{}, dir, 0)
			require.NoError(b, err)
			fill(b, s)
			require.NoError(b, s.Close())
			for b.Loop() {
				s, err := store.Open(store.OS{}, dir, 0)
				require.NoError(b, err)
				m, _, err := Load(&core.Member{Log: slog.New(slog.DiscardHandler)}, Folder{Store: s, Cluster: d.Cluster})
				require.NoError(b, err)
				require.Empty(b, m.Cases())
				require.NoError(b, s.Close())
			}
		})
	}
}
