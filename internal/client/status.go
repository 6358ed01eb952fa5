package client

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"auctioneer/internal/market"
	"auctioneer/internal/protocol"
	"auctioneer/internal/wire"
)

const (
	// readGrace is how long a reader waits for the rest, once a majority has answered.
	readGrace = time.Second
	// maxListPages bounds what one node can make a client list.
	maxListPages = 256
)

// NodeStatus is how one node looks from here.
type NodeStatus struct {
	Name      string
	Up        bool          // it answered, as a member of this cluster
	HasKey    bool          // it holds its share of the cluster's key
	Problem   string        // why either is false
	RoundTrip time.Duration // of the request, connecting included
	Skew      time.Duration // its clock minus ours, to within RoundTrip
}

// Status asks every node how it is. The cluster is ready when all have the key.
func (c *Client) Status(ctx context.Context) []NodeStatus {
	statuses := make([]NodeStatus, len(c.cluster.Members))
	for i, a := range ask(ctx, c, c.statusOf, nil, 0) {
		statuses[i] = a.value
		statuses[i].Name = c.cluster.Members[i].Name
		if a.err != nil {
			statuses[i].Problem = a.err.Error()
		}
	}
	return statuses
}

func (c *Client) statusOf(ctx context.Context, node int) (NodeStatus, error) {
	start := time.Now()
	theirs, err := wire.Status.Do(ctx, c.caller, node, wire.None{})
	if err != nil {
		return NodeStatus{}, err
	}
	s := NodeStatus{Up: true, RoundTrip: time.Since(start), Skew: time.Until(time.UnixMilli(theirs.Clock))}
	if theirs.Key == nil {
		s.Problem = "it has no key yet: " + wire.Plain(theirs.Waiting)
	} else if _, err := theirs.Key.Verify(c.cluster); err != nil {
		s.Problem = err.Error()
	} else {
		s.HasKey = true
	}
	return s, nil
}

// An Auction is what the nodes that answered say of one auction. Its terms are
// verified; the rest is their word.
type Auction struct {
	Terms           market.Terms
	Buyers, Sellers int            // listed
	State           protocol.State // the furthest that more than half of them have reached
	Nodes           []Report

	// Announcement has only its Proposal if the auction never got to be open.
	Announcement protocol.Announcement
}

// A Report is one node's word on an auction.
type Report struct {
	Node    string
	State   protocol.State
	Bids    int    // standing ones
	Halted  bool   // after a failed integrity check, until its operator's retry
	Without string // the node without which its operator has asked to recover
	Waiting string // what holds the auction up, or how far the attempt is, in words
}

func newReport(node string, s wire.AuctionStatus) Report {
	return Report{Node: node, State: s.State, Bids: s.Bids, Halted: s.Halted, Without: wire.Plain(s.Without), Waiting: wire.Plain(s.Waiting)}
}

// add takes in a node's word, which has passed [Client.check].
func (a *Auction) add(node string, s wire.AuctionStatus) {
	if len(a.Announcement.Signatures) == 0 {
		p := s.Announcement.Proposal
		a.Announcement, a.Terms, a.Buyers, a.Sellers = s.Announcement, p.Terms, p.Buyers, p.Sellers
	}
	a.Nodes = append(a.Nodes, newReport(node, s))
	sorted := slices.SortedFunc(slices.Values(a.Nodes), func(x, y Report) int { return x.State.Compare(y.State) })
	a.State = sorted[(len(sorted)-1)/2].State
}

// check verifies what is signed in a node's word on an auction.
func (c *Client) check(node int, s wire.AuctionStatus) (err error) {
	digest := protocol.Sum("signed announcement", s.Announcement)
	_, known := c.verified.Load(digest)
	switch {
	case !slices.Contains(protocol.States(), s.State):
		err = errors.New("its state is unknown")
	case known:
	case len(s.Announcement.Signatures) == 0 && (s.State == protocol.Opening || s.State == protocol.Cancelled):
		err = s.Announcement.Proposal.Verify(c.cluster)
	default:
		if err = s.Announcement.Verify(c.cluster); err == nil {
			c.verified.Store(digest, true)
		}
	}
	if err != nil {
		return fmt.Errorf("%s describes an auction falsely: %w", c.cluster.Members[node].Name, err)
	}
	return nil
}

func (c *Client) lookUp(ctx context.Context, node int, request wire.LookupRequest) (wire.LookupAnswer, error) {
	if err := market.CheckAuctionID(request.Auction); err != nil {
		return wire.LookupAnswer{}, &wire.Refusal{Node: "the client", Text: err.Error(), Reason: protocol.ErrUnknownAuction}
	}
	caller := c.caller
	if request.Wait {
		caller = caller.WithTimeout(c.timeout + wire.LookupHold)
	}
	found, err := wire.Lookup.Do(ctx, caller, node, request)
	if err != nil {
		return found, err
	}
	if found.Status.Announcement.Proposal.Terms.ID != request.Auction {
		return found, fmt.Errorf("%s answered about another auction", c.cluster.Members[node].Name)
	}
	return found, c.check(node, found.Status)
}

// Auction looks one auction up. One node that knows it is enough.
func (c *Client) Auction(ctx context.Context, id string) (Auction, error) {
	got := ask(ctx, c, func(ctx context.Context, i int) (wire.LookupAnswer, error) {
		return c.lookUp(ctx, i, wire.LookupRequest{Auction: id})
	}, majorityOf[wire.LookupAnswer](c), readGrace)
	if got.succeeded() == 0 {
		return Auction{}, got.failure(1)
	}
	return c.merge(got), nil
}

func (c *Client) merge(got answers[wire.LookupAnswer]) (auction Auction) {
	for _, a := range got {
		if a.err == nil {
			auction.add(c.cluster.Members[a.node].Name, a.value.Status)
		}
	}
	return auction
}

func majorityOf[A any](c *Client) func(answers[A]) bool {
	return func(got answers[A]) bool { return got.succeeded() >= c.cluster.Majority() }
}

// Auctions lists, in id order, every auction of the nodes that answer.
func (c *Client) Auctions(ctx context.Context) ([]Auction, error) {
	got := ask(ctx, c, c.list, majorityOf[map[string]wire.AuctionStatus](c), readGrace)
	if got.succeeded() == 0 {
		return nil, got.failure(1)
	}
	byID := map[string]Auction{}
	for _, a := range got {
		for id, status := range a.value {
			auction := byID[id]
			auction.add(c.cluster.Members[a.node].Name, status)
			byID[id] = auction
		}
	}
	auctions := make([]Auction, 0, len(byID))
	for _, id := range slices.Sorted(maps.Keys(byID)) {
		auctions = append(auctions, byID[id])
	}
	return auctions, nil
}

func (c *Client) list(ctx context.Context, node int) (map[string]wire.AuctionStatus, error) {
	byID := map[string]wire.AuctionStatus{}
	var request wire.ListRequest
	for range maxListPages {
		page, err := wire.List.Do(ctx, c.caller, node, request)
		if err != nil {
			return nil, err
		}
		for _, status := range page {
			if err := c.check(node, status); err != nil {
				return nil, err
			}
			request.After = status.Announcement.Proposal.Terms.ID
			byID[request.After] = status
		}
		if len(page) < wire.PageAuctions {
			return byID, nil
		}
	}
	return nil, fmt.Errorf("%s lists more than %d auctions", c.cluster.Members[node].Name, maxListPages*wire.PageAuctions)
}

// Listing fetches an auction's participants and conflicts, as the organiser
// signed them. Bidding does not need it.
func (c *Client) Listing(ctx context.Context, id string) (*market.Listing, error) {
	auction, err := c.Auction(ctx, id)
	if err != nil {
		return nil, err
	}
	proposal := auction.Announcement.Proposal
	for _, report := range auction.Nodes {
		var encoded []byte
		var listing *market.Listing
		if encoded, err = c.caller.Download(ctx, c.cluster.Named(report.Node), id, wire.Listing, proposal.ListingBytes); err != nil {
			continue
		}
		if listing, err = proposal.DecodeListing(encoded); err == nil {
			return listing, nil
		}
	}
	return nil, err
}
