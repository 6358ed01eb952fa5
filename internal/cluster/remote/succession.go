package remote

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

// Record returns the verified record of a successor: that of the cluster file, or
// else any node's. Its errors include [protocol.ErrNotEndorsed].
func (c *Client) Record(ctx context.Context) (*protocol.Record, error) {
	got := ask(ctx, c, c.recordAt, func(got answers[*protocol.Record]) bool { return got.succeeded() > 0 }, 0)
	record := c.record.Load()
	if record != nil {
		return record, nil
	}
	for _, a := range got {
		if errors.Is(a.err, protocol.ErrNotEndorsed) {
			return nil, a.err
		}
	}
	return nil, got.failure(1)
}

// recordAt asks one node, unless the record is at hand.
func (c *Client) recordAt(ctx context.Context, node int) (*protocol.Record, error) {
	known := c.record.Load()
	if known != nil {
		return known, nil
	}
	answer, err := wire.Lineage.Do(ctx, c.caller, node, wire.None{})
	if err != nil {
		return nil, err
	}
	record, err := answer.Record(c.cluster)
	if err != nil {
		return nil, fmt.Errorf("at %s: %w", c.cluster.Members[node].Name, err)
	}
	c.record.Store(record)
	return record, nil
}

// checkPast makes sure that an auction which a node ascribes to an earlier
// cluster is over, and in the history. The keys that signed it may be in anyone's
// hands by now.
func (c *Client) checkPast(ctx context.Context, node int, s wire.AuctionStatus, old protocol.Cluster) error {
	record, err := c.recordAt(ctx, node)
	if err != nil {
		return err
	}
	endings := record.Succession.History.Of(s.Announcement.Proposal.Terms.ID)
	ofOld := func(e protocol.Ending) bool { return e.Generation == old.Generation() }
	if !s.State.Final() || !slices.ContainsFunc(endings, ofOld) {
		return fmt.Errorf("%s describes an auction that no earlier cluster finished", c.cluster.Members[node].Name)
	}
	return nil
}

// fetchOutcome gets the outcome of an auction whose status has passed [Client.check].
func (c *Client) fetchOutcome(ctx context.Context, node int, a protocol.Announcement) (*protocol.Outcome, error) {
	outcome, err := c.caller.FetchOutcome(ctx, node, a)
	if err != nil || !c.cluster.Follows(outcome.Proof.Key.Cluster) {
		return outcome, err
	}
	recorded := c.cluster
	recorded.Record, err = c.recordAt(ctx, node)
	if err != nil {
		return nil, err
	}
	if err := outcome.Verify(recorded); err != nil {
		return nil, fmt.Errorf("%s sent a false outcome: %w", c.cluster.Members[node].Name, err)
	}
	return outcome, nil
}

// errHoldersGone is for an outcome of an earlier cluster that every node says it lacks.
var errHoldersGone = errors.New("every node that held the auction has left the cluster: " +
	"get a saved outcome from one of them, or from a bidder, and verify it")

// endedEarlier reports whether the record is at hand and has the auction, and then
// why the nodes that gave these answers will never have an outcome, if that is so.
func (c *Client) endedEarlier(id string, got answers[wire.LookupAnswer]) (past bool, _ error) {
	record := c.record.Load()
	isIt := func(e protocol.Ending) bool { return e.Auction == id }
	if record == nil || !slices.ContainsFunc(record.Succession.History, isIt) {
		return false, nil
	}
	err := record.Succession.History.NoOutcome(id)
	if err == nil && got.failedWith(protocol.ErrUnknownAuction) == len(got) {
		err = errHoldersGone
	}
	return true, err
}

// whyNotFound explains answers of which too few describe the auction. The new nodes of a
// successor know no earlier auction, so their word that there is none yields to the history.
func (c *Client) whyNotFound(ctx context.Context, id string, got answers[wire.LookupAnswer], need int) error {
	if got.failedWith(protocol.ErrUnknownAuction) > 0 {
		c.history(ctx)
	}
	return c.explainNotFound(id, got, need)
}

// explainNotFound is [Client.whyNotFound] by the record that is at hand, if any.
func (c *Client) explainNotFound(id string, got answers[wire.LookupAnswer], need int) error {
	past, ended := c.endedEarlier(id, got)
	if !past {
		return nameUnknown(id, got.confirmedFailure(need))
	}
	if ended != nil {
		return fmt.Errorf("an earlier cluster held auction %s: %w", id, ended)
	}
	silent := slices.DeleteFunc(slices.Clone(got), func(a answer[wire.LookupAnswer]) bool {
		return errors.Is(a.err, protocol.ErrUnknownAuction)
	})
	return fmt.Errorf("%w: an earlier cluster finished auction %s, and only its nodes have a copy (%s)",
		ErrTooFewNodes, id, silent.problems())
}

// history is that of the earlier clusters, or empty if no node gives the record.
func (c *Client) history(ctx context.Context) protocol.History {
	if c.cluster.Generation() == 0 {
		return nil
	}
	record, err := c.Record(ctx)
	if err != nil {
		return nil
	}
	return record.Succession.History
}

// warnOfUnlisted says how many auctions of earlier clusters a node that is away may hold.
func (c *Client) warnOfUnlisted(ctx context.Context, listed map[string]Auction, problems string, warn func(error)) {
	unlisted := map[string]bool{}
	for _, e := range c.history(ctx) {
		if !e.Abandoned && listed[e.Auction].Nodes == nil {
			unlisted[e.Auction] = true
		}
	}
	if len(unlisted) > 0 {
		warn(fmt.Errorf("the list lacks %d of the earlier clusters' auctions, which only their nodes have (%s)",
			len(unlisted), problems))
	}
}

// Cancel is the operator's vote to call off an auction that the node has not
// drawn. The node remembers it, and cancels once a majority of the nodes has voted.
func (o Operator) Cancel(ctx context.Context, id string) (Report, error) {
	return o.command(ctx, protocol.Command{Action: protocol.Cancel, Auction: id})
}
