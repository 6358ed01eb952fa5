package remote

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

// notableSkew is how far a node's clock must be from ours to be named.
const notableSkew = 5 * time.Second

// finalRefusals are the refusals on which a bidder or the organiser would give up.
var finalRefusals = []error{
	protocol.ErrUnknownAuction, protocol.ErrUnlisted, protocol.ErrNotOpen,
	protocol.ErrClosed, protocol.ErrBound, protocol.ErrCleared, protocol.ErrCancelled,
}

// confirmedFailure is [answers.failure], except that one of the finalRefusals takes a majority.
// From fewer nodes it is quoted as their word, and [errors.Is] does not find it.
func (as answers[A]) confirmedFailure(need int) error {
	err := as.failure(need)
	for _, v := range finalRefusals {
		if errors.Is(err, v) && as.failedWith(v) <= len(as)/2 {
			return fmt.Errorf("%w: no majority agrees (%s)", ErrTooFewNodes, as.problems())
		}
	}
	return err
}

// ifConfirmed returns a refusal that follows from an auction's state, if a majority
// bears that state out. An organiser who took one node's word for a cancellation
// might sell the same channels again.
func (c *Client) ifConfirmed(a Auction, refusal error) error {
	backers, words := 0, make([]string, len(a.Nodes))
	if a.State == protocol.Opening {
		backers = len(a.UnknownTo)
	}
	for i, r := range a.Nodes {
		words[i] = fmt.Sprintf("%s says that the auction is %s", r.Node, r.State)
		if r.State == a.State || a.State != protocol.Opening && r.State.Compare(a.State) > 0 {
			backers++
		}
	}
	if backers < c.cluster.Majority() {
		return fmt.Errorf("%w: no majority agrees (%s)", ErrTooFewNodes, strings.Join(words, "; "))
	}
	return refusal
}

// reached are the nodes that gave any answer.
func (as answers[A]) reached() (nodes []int) {
	for _, a := range as {
		if a.err == nil || errors.As(a.err, new(*wire.Refusal)) {
			nodes = append(nodes, a.node)
		}
	}
	return nodes
}

// whyNoEntry explains answers in which no majority holds the auction open for the key.
func (c *Client) whyNoEntry(ctx context.Context, id string, got answers[wire.LookupAnswer]) error {
	in := func(from, to protocol.State) int {
		return got.count(func(a answer[wire.LookupAnswer]) bool {
			return a.err == nil && a.value.Status.State.Compare(from) >= 0 && a.value.Status.State.Compare(to) <= 0
		})
	}
	majority := c.cluster.Majority()
	opening := in(protocol.Opening, protocol.Opening)
	open := in(protocol.Open, protocol.Open)
	switch {
	case in(protocol.Cancelled, protocol.Cancelled) >= majority:
		return protocol.ErrCancelled
	case in(protocol.Closed, protocol.Cancelled) >= majority:
		return ErrLate
	case opening > 0 && opening+got.failedWith(protocol.ErrUnknownAuction) >= majority:
		return protocol.ErrNotOpen
	case open >= majority:
		return fmt.Errorf("%w: those that answer disagree on the entries of this key (%s)",
			ErrTooFewNodes, got.problems())
	case c.heldEarlier(got):
		return fmt.Errorf("an earlier cluster held the auction: %w", ErrLate)
	case open == got.succeeded():
		return c.whyNotFound(ctx, id, got, majority)
	}
	var words []string
	for _, a := range got {
		if a.err != nil {
			words = append(words, a.err.Error())
		} else if a.value.Status.State != protocol.Open {
			state := a.value.Status.State
			words = append(words, fmt.Sprintf("%s says that the auction is %s", c.cluster.Members[a.node].Name, state))
		}
	}
	return fmt.Errorf("%w: %d of %d would take a bid and %d must (%s)%s",
		ErrTooFewNodes, open, len(got), majority, strings.Join(words, "; "), c.wrongClocks(ctx, got.reached()))
}

// heldEarlier reports whether an answer, and so the history, ascribes the auction to a predecessor.
func (c *Client) heldEarlier(got answers[wire.LookupAnswer]) bool {
	return slices.ContainsFunc(got, func(a answer[wire.LookupAnswer]) bool {
		return a.err == nil && c.cluster.Follows(a.value.Status.Announcement.Proposal.Cluster)
	})
}

// wrongClocks names those of the nodes whose clocks are far from ours, as clauses
// to put after an error.
func (c *Client) wrongClocks(ctx context.Context, nodes []int) (clauses string) {
	ctx, cancel := context.WithTimeout(ctx, 2*readGrace)
	defer cancel()
	for _, a := range ask(ctx, c, func(ctx context.Context, i int) (NodeStatus, error) {
		if !slices.Contains(nodes, i) {
			return NodeStatus{}, nil
		}
		return c.statusOf(ctx, i)
	}, nil, 0) {
		skew := a.value.Skew
		if skew.Abs() > notableSkew+a.value.RoundTrip {
			way := "ahead of"
			if skew < 0 {
				way = "behind"
			}
			clauses += fmt.Sprintf("; the clock of %s is %v %s this computer's",
				c.cluster.Members[a.node].Name, skew.Abs().Round(time.Second), way)
		}
	}
	return clauses
}
