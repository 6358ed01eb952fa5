package wire

import (
	"flag"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/testkit/protocoltest"
	"auctioneer/mpc/seal"
)

var update = flag.Bool("update", false, "write the fixture anew")

const callsFixture = "testdata/calls-v1.txt"

// An example is one call on the wire, with the server that gives its answer.
type example struct {
	name           string
	request, reply []byte
	decode         func([]byte) (*fault, error)
}

func exampleOf[Q, A any](s *Server, name string, k Call[Q, A], request Q, answer A) example {
	k.Handle(s, func(*Request, Q) (A, error) { return answer, nil })
	return example{name, k.encode(s.digest, request), protocol.Encode(reply[A]{Answer: answer}), func(data []byte) (*fault, error) {
		r, err := protocol.Decode[reply[A]](data)
		return r.Fault, err
	}}
}

func examples() (*Server, []example) {
	d := protocoltest.Load()
	s, a, p := NewServer(d.Cluster), d.Announcement, d.Announcement.Proposal
	status := AuctionStatus{Announcement: a, State: protocol.Closed, Bids: 3, Halted: true, Without: "carol", Waiting: "for bob"}
	cursor := Cursor{Epoch: protocol.Digest{1}, Changes: 2}
	invitation := Invitation{Auction: "spring", Parties: []int{0, 2}, Nonce: protocol.Digest{3}, Order: &d.Order}
	return s, []example{
		exampleOf(s, "status", Status, None{}, NodeStatus{Key: &d.Outcome.Proof.Key, Waiting: "for bob", Clock: 1}),
		exampleOf(s, "list", List, ListRequest{After: "a"}, []AuctionStatus{status}),
		exampleOf(s, "lookup", Lookup, LookupRequest{Auction: "spring", Bidder: d.Bid.Bidder, Wait: true}, LookupAnswer{status, &d.Outcome.Roster[0]}),
		exampleOf(s, "fetch", Fetch, FetchRequest{Auction: "spring", Document: Outcome, Offset: 1}, Chunk{Size: 2, Data: []byte{4}}),
		exampleOf(s, "submit", Submit, Submission{"spring", d.Bid}, d.Receipt.Signature),
		exampleOf(s, "order", Order, d.Order, protocol.Cancelled),
		exampleOf(s, "command", Command, d.Command, status),
		exampleOf(s, "propose", Propose, p, protocol.Opening),
		exampleOf(s, "upload", Upload, p, None{}),
		exampleOf(s, "prepare", Prepare, p, Prepared{Key: a.Key, ShareKey: a.ShareKeys[0]}),
		exampleOf(s, "endorse", Endorse, a, a.Signatures[0]),
		exampleOf(s, "publish", Publish, a, None{}),
		exampleOf(s, "contribute", Contribute, p, seal.Contribution{5}),
		exampleOf(s, "follow", Follow, FollowRequest{"spring", cursor, true}, News{
			State: protocol.Open, Halted: true, Without: "carol", Announcement: &a, Order: &d.Order, Cursor: cursor, Entries: []Entry{{Participant: 6, Rank: d.Bid.Rank()}},
		}),
		exampleOf(s, "envelopes", Envelopes, EnvelopesRequest{Auction: "spring", Participants: []uint32{6, 7}}, []protocol.Envelope{d.Bid, d.Withdrawal}),
		exampleOf(s, "invite", Invite, invitation, None{}),
		exampleOf(s, "join", Join, invitation, None{}),
	}
}

func TestCallsOfVersionOneAreUnchanged(t *testing.T) {
	d := protocoltest.Load()
	s, calls := examples()
	var text strings.Builder
	for _, call := range calls {
		answer, ok := s.answer(&Request{}, call.request)
		require.True(t, ok, call.name)
		require.Equal(t, call.reply, answer)
		_, err := call.decode(answer)
		require.NoError(t, err)
		fmt.Fprintf(&text, "%s > %x\n%s < %x\n", call.name, call.request, call.name, call.reply)
	}
	for _, reason := range reasons[:slices.Index(reasons, protocol.ErrNotMember)+1] {
		fmt.Fprintf(&text, "refusal %d: %.24s\n", newFault(reason).Code, reason)
	}
	refusal, _ := refuse(&fault{Code: 1, Text: "no", Cluster: &d.Cluster, Held: &d.Bid})
	fmt.Fprintf(&text, "refusal < %x\n", refusal)
	if *update {
		require.NoError(t, os.WriteFile(callsFixture, []byte(text.String()), 0o600))
	}
	committed, err := os.ReadFile(callsFixture)
	require.NoError(t, err)
	require.Equal(t, strings.ReplaceAll(string(committed), "\r", ""), text.String())
}

func TestTheLargestMessagesFitTheirLimits(t *testing.T) {
	d := protocoltest.Load()
	entry := Entry{Participant: ddsm.MaxEntries, Rank: protocol.Rank{Sequence: math.MaxUint64}}
	require.Less(t, len(protocol.Encode(entry))*ddsm.MaxEntries, Follow.extraSize)

	e := d.Bid
	e.Sequence, e.Masked, e.Capsules = math.MaxUint64, math.MaxUint32, make([]seal.Capsule, protocol.MaxNodes)
	require.Less(t, len(protocol.Encode(e))*PageEnvelopes, Envelopes.extraSize)
	wanted := EnvelopesRequest{strings.Repeat("x", 64), slices.Repeat([]uint32{ddsm.MaxEntries}, PageEnvelopes), new(protocol.Digest)}
	require.Less(t, len(Envelopes.encode(protocol.Digest{}, wanted)), maxRequest)

	a := d.Announcement
	a.ShareKeys, a.Signatures = make([]seal.PublicKey, protocol.MaxNodes), slices.Repeat(a.Signatures[:1], protocol.MaxNodes)
	status := AuctionStatus{Announcement: a, Waiting: Plain(strings.Repeat("𝔴", 10*maxTextRunes))}
	require.Less(t, len(protocol.Encode(status))*PageAuctions, List.extraSize)
}

func FuzzRequests(f *testing.F) {
	s, calls := examples()
	for _, call := range calls {
		f.Add(call.request)
	}
	f.Fuzz(func(t *testing.T, request []byte) {
		answer, ok := s.answer(&Request{}, request)
		if !ok {
			r, err := protocol.Decode[reply[None]](answer)
			require.NoError(t, err)
			require.NotNil(t, r.Fault)
		}
		require.Less(t, len(answer), maxReply)
	})
}

func FuzzReplies(f *testing.F) {
	d := protocoltest.Load()
	_, calls := examples()
	for _, call := range calls {
		f.Add(call.reply)
	}
	refusal, _ := refuse(&fault{Code: 1, Text: "no\x1b", Cluster: &d.Cluster})
	f.Add(refusal)
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, call := range calls {
			if f, err := call.decode(data); err == nil && f != nil {
				require.NotContains(t, f.refusal("bob", d.Cluster).Error(), "\x1b")
			}
		}
	})
}
