package remote

import (
	"context"
	"time"

	"auctioneer/internal/cluster/wire"
)

// NodeStatus is how one node looks from here.
type NodeStatus struct {
	Name      string
	Up        bool          // it answered, as a member of this cluster
	HasKey    bool          // it holds its share of the cluster's key
	Problem   string        // why either is false, or else what it says that its operator must mend
	RoundTrip time.Duration // of the request, connecting included
	Skew      time.Duration // its clock minus ours, to within RoundTrip
}

// spareGraceParts divides the client's timeout, to give the last of four nodes its time.
const spareGraceParts = 5

// Status asks every node how it is. The cluster is ready when none has a problem. If it
// has a spare, one node that is frozen is not waited out.
func (c *Client) Status(ctx context.Context) []NodeStatus {
	statuses := make([]NodeStatus, len(c.cluster.Members))
	enough := func(got answers[NodeStatus]) bool {
		return c.cluster.HasSpare() && got.succeeded() >= c.cluster.Majority()
	}
	for i, a := range ask(ctx, c, c.statusOf, enough, c.timeout/spareGraceParts) {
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
		s.HasKey, s.Problem = true, wire.Plain(theirs.Waiting)
	}
	return s, nil
}
