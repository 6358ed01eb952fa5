package remote

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/protocoltest"
)

// Package node's tests run the client against real nodes. Those here lie to it.

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A stub is what one node will say.
type stub struct {
	lookup  wire.LookupAnswer
	entries []market.Participant // if the key has several
	outcome *protocol.Outcome
	submit  func(protocol.Envelope) (protocol.Hex, error)
}

var errDown = errors.New("out of order")

// dial returns a client of three nodes that tell the truth about an auction in
// the given state, except as lie amends them.
func dial(t *testing.T, state protocol.State, lie func(node int, s *stub)) *Client {
	return dialRoutes(t, func(i int, server *wire.Server, _ wire.AuctionStatus) {
		d := protocoltest.Load()
		listing, err := d.Announcement.Proposal.DecodeListing(d.Listing)
		require.NoError(t, err)
		s := stub{
			lookup:  wire.LookupAnswer{Status: wire.AuctionStatus{Announcement: d.Announcement, State: state}, Participant: &listing.Participants[0]},
			outcome: d.Outcome,
			submit: func(e protocol.Envelope) (protocol.Hex, error) {
				return e.Receipt(d.Cluster.Members[i].Name).Endorse(protocoltest.Key(i)), nil
			},
		}
		lie(i, &s)
		wire.Lookup.Handle(server, func(_ *wire.Request, r wire.LookupRequest) (wire.LookupAnswer, error) {
			switch {
			case r.Bidder == market.Key{}:
				return wire.LookupAnswer{Status: s.lookup.Status}, nil
			case s.entries != nil:
				return wire.LookupAnswer{}, protocol.ErrSeveralEntries
			}
			return s.lookup, nil
		})
		wire.Entries.Handle(server, func(*wire.Request, wire.EntriesRequest) ([]market.Participant, error) { return s.entries, nil })
		wire.Submit.Handle(server, func(_ *wire.Request, r wire.Submission) (protocol.Hex, error) { return s.submit(r.Envelope) })
		wire.Fetch.Handle(server, func(*wire.Request, wire.FetchRequest) (wire.Chunk, error) {
			encoded := protocol.Encode(s.outcome)
			return wire.Chunk{Size: len(encoded), Data: encoded}, nil
		})
	})
}

var bidderKey = protocoltest.Key(protocoltest.FirstBidder)

func TestOneLyingNodeMisleadsNoBidder(t *testing.T) {
	truth := protocoltest.Load()
	for name, lie := range map[string]func(*stub){
		"role":      func(s *stub) { s.lookup.Participant.Role = market.Seller },
		"unlisted":  func(s *stub) { s.lookup.Participant = nil },
		"closed":    func(s *stub) { s.lookup.Status.State = protocol.Closed },
		"cancelled": func(s *stub) { s.lookup.Status.State = protocol.Cancelled },
		"share key": func(s *stub) { s.lookup.Status.Announcement.ShareKeys[2][0] ^= 1 },
		"superseded": func(s *stub) {
			s.submit = func(e protocol.Envelope) (protocol.Hex, error) {
				e.Sequence = 1<<64 - 1
				return nil, &wire.SupersededError{Held: e}
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			c := dial(t, protocol.Open, func(node int, s *stub) {
				if node == 0 {
					lie(s)
				}
			})
			bidder, err := c.Enter(t.Context(), "spring", bidderKey)
			require.NoError(t, err)
			require.Equal(t, market.Buyer, bidder.Entries[0].Role)
			require.Equal(t, truth.Announcement, bidder.Announcement)
			delivery, err := bidder.Submit(t.Context(), 7)
			require.NoError(t, err)
			require.Equal(t, Counts, delivery.Fate)
		})
	}
}

func TestNoBidIsSealedToKeysThatNotEveryNodeSigned(t *testing.T) {
	c := dial(t, protocol.Open, func(_ int, s *stub) { s.lookup.Status.Announcement.ShareKeys[2][0] ^= 1 })
	_, err := c.Enter(t.Context(), "spring", bidderKey)
	require.ErrorContains(t, err, "describes an auction falsely")

	c = dial(t, protocol.Open, func(int, *stub) {})
	_, err = c.Enter(t.Context(), "autumn", bidderKey)
	require.ErrorContains(t, err, "answered about another auction")
}

func TestTheFateOfABid(t *testing.T) {
	forged := errors.New("a forged receipt")
	for _, c := range []struct {
		refusals [3]error
		fate     Fate
		err      error
	}{
		{[3]error{errDown}, Counts, nil},
		{[3]error{forged, errDown}, MayCount, nil},
		{[3]error{protocol.ErrStorage, protocol.ErrStorage}, MayCount, protocol.ErrStorage},
		{[3]error{protocol.ErrClosed, protocol.ErrClosed}, MayCount, ErrLate},
		{[3]error{protocol.ErrCancelled, protocol.ErrCancelled}, CannotCount, protocol.ErrCancelled},
	} {
		client := dial(t, protocol.Open, func(node int, s *stub) {
			if refusal := c.refusals[node]; errors.Is(refusal, forged) {
				s.submit = func(protocol.Envelope) (protocol.Hex, error) { return protocoltest.Load().Receipt.Signature, nil }
			} else if refusal != nil {
				s.submit = func(protocol.Envelope) (protocol.Hex, error) { return nil, refusal }
			}
		})
		delivery, err := client.Deliver(t.Context(), "spring", protocoltest.Load().Bid)
		require.Equal(t, c.fate, delivery.Fate, c.refusals)
		require.Equal(t, c.fate == Counts, err == nil)
		if c.err != nil {
			require.ErrorIs(t, err, c.err)
		}
	}
}

func TestAFalseOutcomeIsPassedOver(t *testing.T) {
	honest := 2
	lie := func(node int, s *stub) {
		if node != honest {
			s.outcome.Trades = nil
		}
	}
	outcome, err := dial(t, protocol.Cleared, lie).Result(t.Context(), "spring")
	require.NoError(t, err)
	require.NotEmpty(t, outcome.Trades)

	honest = -1
	_, err = dial(t, protocol.Cleared, lie).Result(t.Context(), "spring")
	require.ErrorContains(t, err, "sent a false outcome")

	_, err = dial(t, protocol.Closed, func(node int, s *stub) {
		if node == 0 {
			s.lookup.Status.State = protocol.Cancelled
		}
	}).Result(t.Context(), "spring")
	require.ErrorIs(t, err, ErrPending, "one node's word cancels nothing")
}

func TestOneNodeCannotSayThatAClosedAuctionWasCancelled(t *testing.T) {
	_, err := dial(t, protocol.Closed, func(node int, s *stub) {
		if node == 0 {
			s.lookup.Status.State = protocol.Cancelled
		}
	}).Enter(t.Context(), "spring", bidderKey)
	require.ErrorIs(t, err, ErrLate)
}

func TestNoCancelIsSignedOnceTheDrawMayHaveBegun(t *testing.T) {
	for state, want := range map[protocol.State]error{
		protocol.Open: nil, protocol.Bound: nil, protocol.Drawing: protocol.ErrBound, protocol.Cleared: protocol.ErrCleared,
	} {
		_, err := dial(t, state, func(int, *stub) {}).sign(t.Context(), protocoltest.Key(protocoltest.Organiser), "spring", protocol.Cancel)
		require.Equal(t, want, err, state)
	}
}

func TestOneNodeDoesNotChooseWhichUnopenedProposalIsCancelled(t *testing.T) {
	d := protocoltest.Load()
	listing, err := d.Announcement.Proposal.DecodeListing(d.Listing)
	require.NoError(t, err)
	listing.Terms.Description = "an earlier try"
	organiser := protocoltest.Key(protocoltest.Organiser)
	earlier, _ := protocol.Propose(d.Cluster, organiser, listing)
	for odd := range d.Cluster.Members {
		c := dial(t, protocol.Opening, func(node int, s *stub) {
			if s.lookup.Status.Announcement = (protocol.Announcement{Proposal: d.Announcement.Proposal}); node == odd {
				s.lookup.Status.Announcement.Proposal = earlier
			}
		})
		order, err := c.sign(t.Context(), organiser, listing.Terms.ID, protocol.Cancel)
		require.NoError(t, err)
		require.Equal(t, d.Announcement.Proposal.Digest(), order.Proposal)
	}
}
