package wire

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/protocoltest"
)

func TestTheCallsAndTheRecordOfAdmissionsAreUnchanged(t *testing.T) {
	d, key := protocoltest.Load(), market.Key{7}
	m := market.Amendment{Number: 1, Rows: []market.Participant{{ID: "late", Role: market.Buyer, Key: key}}}
	a := protocol.NewAdmission(d.Announcement, m).Signed(protocoltest.Key(protocoltest.Organiser))
	s := NewServer(d.Cluster)
	var text strings.Builder
	for _, call := range []example{
		exampleOf(s, "admissions", Admissions, AdmissionsRequest{"spring", key}, AdmissionIndex{4, 2, 3, 1}),
		exampleOf(s, "pledged", Pledged, "spring", &a),
		exampleOf(s, "endorse", EndorseAdmission, "spring", a.Endorse(protocoltest.Key(0))),
		exampleOf(s, "publish", PublishAdmission, "spring", None{}),
		exampleOf(s, "fetch", Fetch, FetchRequest{"spring", AdmissionDocument(12), 0}, Chunk{}),
		exampleOf(s, "news", Follow, FollowRequest{}, News{Admissions: 4}),
		exampleOf(s, "status", Command, d.Command, AuctionStatus{MoreBuyers: -1}),
	} {
		answer, ok := s.answer(&Request{}, call.request)
		require.True(t, ok, call.name)
		fmt.Fprintf(&text, "%s > %x\n%s < %x\n", call.name, call.request, call.name, answer)
	}
	record := store.Auction{Admissions: protocol.Admissions{a}, Pledge: &a, MoreBuyers: 1}
	fmt.Fprintf(&text, "stored %x\n", protocol.Encode(record))
	requireFixture(t, "testdata/admissions-v1.txt", text.String())
}
