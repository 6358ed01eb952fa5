package wire

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/tendermint"
	"auctioneer/internal/market/private"
	"auctioneer/internal/testkit/protocoltest"
	"auctioneer/mpc/seal"
)

const spareFixture = "testdata/spare-v1.txt"

// No node answers call 55 any more. The fixture has it, and no other call may take its number.
var directory = Call[Cursor, directoryPage]{kind: 55}

type directoryPage struct {
	Cursor   Cursor
	Auctions []directoryEntry
}

type directoryEntry struct {
	_         struct{} `cbor:",toarray"`
	ID        string
	Announced bool
}

// decidedCancel is the order that three of four nodes' precommits make.
func decidedCancel(c protocol.Cluster, p protocol.Proposal) protocol.Order {
	p.Cluster = c.Digest()
	var votes []tendermint.Message
	for _, member := range protocol.Trio(1) {
		vote := tendermint.Message{Step: tendermint.Precommit, Round: 1, Value: protocol.CancelValue(), ValidRound: -1, Sender: member}
		votes = append(votes, c.Agreement(p.Digest()).Sign(protocoltest.Key(member), vote))
	}
	return protocol.NewDecidedCancel(p, votes)
}

// spareExamples have every call and field that came with the fourth node.
func spareExamples() (*Server, []example) {
	d, c := protocoltest.Load(), protocoltest.WithSpare()
	s, a, cancel := NewServer(c), d.Announcement, decidedCancel(c, d.Announcement.Proposal)
	a.ShareKeys, a.Signatures = append(a.ShareKeys, a.ShareKeys[0]), append(a.Signatures, nil)
	unsigned := a
	unsigned.Signatures = nil
	draft := protocol.NewDraft(protocoltest.Key(protocoltest.Organiser), unsigned, 7)
	cursor, set := Cursor{Epoch: protocol.Digest{1}, Changes: 2}, protocol.Digest{3}
	inventory := protocol.Inventory{Member: 2, Envelopes: set}.Signed(protocoltest.Key(2), a.Digest())
	return s, []example{
		exampleOf(s, "offer", Offer, a.Proposal, Offered{a.Key, [4]seal.PublicKey{a.ShareKeys[0], {}, a.ShareKeys[1], a.ShareKeys[2]}, &draft, &a}),
		exampleOf(s, "hold", Hold, SeededDraft{draft, []private.Seed{{4}, {5}, {6}}}, None{}),
		exampleOf(s, "share keys", ShareKeys, a, HeldKeys{[4]*HeldKey{{[]byte{7}, private.Seed{8}}, nil, nil, {Key: []byte{9}}}, true}),
		exampleOf(s, "index", Index, IndexRequest{"spring", set}, []Entry{{Participant: 6, Rank: d.Bid.Rank()}}),
		exampleOf(s, "directory", directory, cursor, directoryPage{cursor, []directoryEntry{{ID: "spring", Announced: true}, {ID: "summer"}}}),
		exampleOf(s, "agree", Agree, AgreeRequest{"spring", cursor}, Gossip{cursor, cancel.Decision, &d.Order, &inventory, []protocol.Inventory{inventory}}),
		exampleOf(s, "envelopes of a set", Envelopes, EnvelopesRequest{Auction: "spring", Participants: []uint32{6}, Set: &set}, []protocol.Envelope{d.Withdrawal}),
		exampleOf(s, "decided cancel", Order, cancel, protocol.Cancelled),
		exampleOf(s, "failed trios", Command, d.Command, AuctionStatus{State: protocol.Cleared, FailedTrios: []int{0, 3}}),
	}
}

func TestTheCallsAmongFourNodesAreUnchanged(t *testing.T) {
	s, calls := spareExamples()
	var text strings.Builder
	for _, call := range calls {
		answer, ok := s.answer(&Request{}, call.request)
		require.True(t, ok, call.name)
		_, err := call.decode(answer)
		require.NoError(t, err, call.name)
		fmt.Fprintf(&text, "%s > %x\n%s < %x\n", call.name, call.request, call.name, answer)
	}
	requireFixture(t, spareFixture, text.String())
}

func TestTheDecidedCancelOfTheFixtureTakesItsThreeVotes(t *testing.T) {
	c := protocoltest.WithSpare()
	cancel := decidedCancel(c, protocoltest.Load().Announcement.Proposal)
	require.NoError(t, cancel.Verify(c))
	cancel.Decision[2] = cancel.Decision[0]
	require.ErrorIs(t, cancel.Verify(c), protocol.ErrSignature)
}

func TestTheLargestMessagesAmongFourFitTheirLimits(t *testing.T) {
	inventory := protocol.Inventory{Signature: make(protocol.Hex, 64)}
	gossip := Gossip{
		Messages:  slices.Repeat([]tendermint.Message{{Round: math.MaxInt64, ValidRound: math.MaxInt64}}, tendermint.MaxMessages),
		Motion:    &protocol.Order{Auction: strings.Repeat("x", 64), Votes: slices.Repeat([]protocol.Hex{inventory.Signature}, tendermint.Nodes)},
		Inventory: &inventory, Basis: slices.Repeat([]protocol.Inventory{inventory}, tendermint.Quorum),
	}
	require.Less(t, len(protocol.Encode(reply[Gossip]{Answer: gossip})), maxReply)
}
