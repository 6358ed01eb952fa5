package remote

import (
	"context"
	"crypto/ed25519"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/protocoltest"
)

// dialAdmitted has the admissions 1, 3 and 4 of the bidder's key, which is not in the list. Admission 2 is
// another key's. The first node says what it likes of them, and serves a fifth that no node has endorsed.
// If it stalls, it serves none, and keeps the caller waiting.
func dialAdmitted(t *testing.T, truth, lie wire.AdmissionIndex, stalls bool) *Client {
	organiser, a := protocoltest.Key(protocoltest.Organiser), protocoltest.Load().Announcement
	a.Proposal.Terms.Amendable = true
	digest := a.Proposal.Digest()
	a.Proposal.Signature = ed25519.Sign(organiser, digest[:])
	for node := range a.Signatures {
		a.Signatures[node] = a.Endorse(protocoltest.Key(node))
	}
	encoded := func(number int) []byte {
		row := market.Participant{ID: string(rune('0' + number)), Role: market.Buyer, Key: protocol.KeyOf(bidderKey)}
		if number == 2 {
			row.Key[0]++
		}
		m := market.Amendment{Number: number, Rows: []market.Participant{row}}
		admission := protocol.NewAdmission(a, m).Signed(organiser)
		for node := 0; node < len(a.Signatures) && number < 5; node++ {
			admission.Endorsements = append(admission.Endorsements, admission.Endorse(protocoltest.Key(node)))
		}
		return protocol.Encode(admission)
	}
	return dialRoutes(t, func(node int, server *wire.Server, _ wire.AuctionStatus) {
		wire.Lookup.Handle(server, func(*wire.Request, wire.LookupRequest) (wire.LookupAnswer, error) {
			return wire.LookupAnswer{Status: wire.AuctionStatus{Announcement: a, State: protocol.Open}}, nil
		})
		wire.Admissions.Handle(server, func(*wire.Request, wire.AdmissionsRequest) (wire.AdmissionIndex, error) {
			return []wire.AdmissionIndex{lie, truth, truth}[node], nil
		})
		wire.Fetch.Handle(server, func(_ *wire.Request, r wire.FetchRequest) (wire.Chunk, error) {
			if node == 0 && stalls {
				<-t.Context().Done()
			}
			number, _ := r.Document.Admission()
			return wire.Chunk{Size: len(encoded(number)), Data: encoded(number)}, nil
		})
	})
}

func TestOneLyingNodeCannotChangeABiddersRowsOrHideAnOffer(t *testing.T) {
	for name, lie := range map[string]wire.AdmissionIndex{
		"there are none":         {},
		"the offer is accepted":  {Count: 4, Named: 4, First: 4, Last: 4},
		"another key's":          {Count: 4, Named: 2, First: 2, Last: 2},
		"one that is unendorsed": {Count: 5, Named: 5, First: 5, Last: 5},
		"nonsense":               {Count: -1, Named: -1, First: -1, Last: 1 << 40},
	} {
		t.Run(name, func(t *testing.T) {
			for named, want := range map[int]int{0: 1, 3: 3} {
				c := dialAdmitted(t, wire.AdmissionIndex{Count: 4, Named: named, First: 1, Last: 4}, lie, false)
				bidder, err := c.Enter(t.Context(), "spring", bidderKey)
				require.NoError(t, err)
				require.Equal(t, want, bidder.Admission)
				require.Equal(t, 4, bidder.Offer.Number)
				all, err := c.admissions(t.Context(), bidder.Announcement)
				require.NoError(t, err)
				require.Len(t, all, 4)
			}
		})
	}
}

// A node could draw one download out over 64 requests, each just within the timeout. Here one request does as well.
func TestOneStallingNodeHoldsNoBidderUp(t *testing.T) {
	t.Parallel()
	truth, boast := wire.AdmissionIndex{Count: 4, Named: 3, First: 1, Last: 4}, wire.AdmissionIndex{Count: 5, Last: 5}
	c := dialAdmitted(t, truth, boast, true)
	c.caller = c.caller.WithTimeout(time.Hour)
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	defer cancel()
	bidder, err := c.Enter(ctx, "spring", bidderKey)
	require.NoError(t, err)
	require.Equal(t, 3, bidder.Admission)
	require.Equal(t, 4, bidder.Offer.Number)
	all, err := c.admissions(ctx, bidder.Announcement)
	require.NoError(t, err)
	require.Len(t, all, 4)
}
