package remote

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
)

// readGrace is how long a reader waits for the rest, once a majority has answered.
const readGrace = time.Second

// An Auction is what the nodes that answered say of one auction. Its terms are
// verified; the rest is their word.
type Auction struct {
	Terms           market.Terms
	Buyers, Sellers int             // listed or admitted
	State           protocol.State  // the furthest that more than half of them have reached
	Fallback        market.Fallback // by the rules of the cluster that holds or held it
	Nodes           []Report
	UnknownTo       []string // nodes that answered, and have no such auction
	FailedTrios     []FailedTrio

	// Announcement has only its Proposal if the auction never got to be open.
	Announcement protocol.Announcement

	// Extensions lead to the present deadline: the latest at which enough of the nodes to
	// count a bid take bids.
	Extensions protocol.Extensions

	proposals []protocol.Digest     // that the nodes report
	extended  []protocol.Extensions // as each node reports them
	admitted  []int                 // likewise, what admissions add to the buyers
}

// LostBy names the nodes that should know the auction and do not.
func (a Auction) LostBy() []string {
	if a.State == protocol.Opening || a.State.Final() {
		return nil
	}
	return a.UnknownTo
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

// A FailedTrio is one node's word that a check failed among three of four nodes.
type FailedTrio struct {
	Nodes    string // their names, in a sentence
	Reporter string
}

func newReport(node string, s wire.AuctionStatus) Report {
	return Report{
		Node:    node,
		State:   s.State,
		Bids:    s.Bids,
		Halted:  s.Halted,
		Without: wire.Plain(s.Without),
		Waiting: wire.Plain(s.Waiting),
	}
}

// add takes in a node's word, which has passed [Client.check].
func (a *Auction) add(c protocol.Cluster, node int, s wire.AuctionStatus) {
	// Openings that were interrupted can leave several proposals under one id. The commonest
	// stands for the auction, so that no one node decides which of them an order names.
	p, digest := s.Announcement.Proposal, s.Announcement.Proposal.Digest()
	a.proposals = append(a.proposals, digest)
	reports := func(of protocol.Digest) int {
		return len(slices.DeleteFunc(slices.Clone(a.proposals), func(d protocol.Digest) bool { return d != of }))
	}
	better := len(s.Announcement.Signatures) > 0 || reports(digest) >= reports(a.Announcement.Proposal.Digest())
	if len(a.Announcement.Signatures) == 0 && better {
		a.Announcement, a.Terms, a.Sellers = s.Announcement, p.Terms, p.Sellers
		a.Fallback = c.At(p.Cluster).Fallback()
	}
	report, holder := newReport(c.Members[node].Name, s), c.At(s.Announcement.Proposal.Cluster)
	for absent := range holder.Members {
		// A node knows of no check in the trio that it is not in.
		inTrio := holder.Members[absent].Key != c.Members[node].Key
		if holder.HasSpare() && inTrio && slices.Contains(s.FailedTrios, absent) {
			a.FailedTrios = append(a.FailedTrios, FailedTrio{holder.TrioNames(absent), report.Node})
		}
	}
	a.addExtensions(s.Extensions, c.Majority())
	a.admitted = append(a.admitted, max(-p.Buyers, min(s.MoreBuyers, protocol.MaxAdmittedRows)))
	slices.Sort(a.admitted)
	a.Buyers = a.Announcement.Proposal.Buyers + a.admitted[len(a.admitted)/2]
	a.Nodes = append(a.Nodes, report)
	sorted := slices.SortedFunc(slices.Values(a.Nodes), func(x, y Report) int { return x.State.Compare(y.State) })
	a.State = sorted[(len(sorted)-1)/2].State
}

// check verifies what is signed in a node's word on an auction.
func (c *Client) check(ctx context.Context, node int, s wire.AuctionStatus) (err error) {
	holder := c.cluster.At(s.Announcement.Proposal.Cluster)
	if holder.Generation() < c.cluster.Generation() {
		if err := c.checkPast(ctx, node, s, holder); err != nil {
			return err
		}
	}
	digest := protocol.Sum("signed announcement", s.Announcement)
	_, known := c.verified.Load(digest)
	switch {
	case !slices.Contains(protocol.States(), s.State):
		err = errors.New("its state is unknown")
	case known:
	case len(s.Announcement.Signatures) == 0 && (s.State == protocol.Opening || s.State == protocol.Cancelled):
		err = s.Announcement.Proposal.Verify(holder)
	default:
		err = s.Announcement.Verify(holder)
		if err == nil {
			c.verified.Store(digest, true)
		}
	}
	if err == nil {
		err = s.Extensions.Verify(holder, s.Announcement)
	}
	if errors.As(err, new(*ddsm.RuleError)) { // the terms are checked after the organiser's signature
		return fmt.Errorf("%s describes an auction with unknown terms (%w): %w",
			c.cluster.Members[node].Name, err, protocol.ErrLaterRelease)
	} else if err != nil {
		return fmt.Errorf("%s describes an auction falsely: %w", c.cluster.Members[node].Name, err)
	}
	return nil
}

func (c *Client) lookUp(ctx context.Context, node int, request wire.LookupRequest) (wire.LookupAnswer, error) {
	if err := market.CheckAuctionID(request.Auction); err != nil {
		refusal := &wire.Refusal{Node: "the client", Text: err.Error(), Reason: protocol.ErrUnknownAuction}
		return wire.LookupAnswer{}, refusal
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
	return found, c.check(ctx, node, found.Status)
}

// Auction looks one auction up. One node that knows it is enough.
func (c *Client) Auction(ctx context.Context, id string) (Auction, error) {
	got := ask(ctx, c, func(ctx context.Context, i int) (wire.LookupAnswer, error) {
		return c.lookUp(ctx, i, wire.LookupRequest{Auction: id})
	}, majorityOf[wire.LookupAnswer](c), readGrace)
	if got.succeeded() == 0 {
		return Auction{}, c.whyNotFound(ctx, id, got, 1)
	}
	return c.merge(got), nil
}

func (c *Client) merge(got answers[wire.LookupAnswer]) (auction Auction) {
	for _, a := range got {
		if a.err == nil {
			auction.add(c.cluster, a.node, a.value.Status)
		} else if errors.Is(a.err, protocol.ErrUnknownAuction) {
			auction.UnknownTo = append(auction.UnknownTo, c.cluster.Members[a.node].Name)
		}
	}
	return auction
}

// nameUnknown adds the id and the way out to [protocol.ErrUnknownAuction]. It
// repeats no number, which may be a price typed in the wrong place.
func nameUnknown(id string, err error) error {
	if !errors.Is(err, protocol.ErrUnknownAuction) {
		return err
	}
	if strings.Trim(id, "0123456789.,") != "" {
		err = fmt.Errorf("%w (%.64q)", err, id)
	}
	return fmt.Errorf("%w; ddsm-bidder auctions lists them", err)
}

func majorityOf[A any](c *Client) func(answers[A]) bool {
	return func(got answers[A]) bool { return got.succeeded() >= c.cluster.Majority() }
}
