package client

import (
	"context"
	"errors"
	"fmt"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/files/config"
)

// The errors of a succession, for [errors.Is].
var (
	// ErrNotEndorsed means that a majority of the old nodes has not endorsed the cluster, or not yet.
	ErrNotEndorsed = protocol.ErrNotEndorsed
	// ErrAbandoned means that an earlier cluster gave the auction up, without an outcome.
	ErrAbandoned = protocol.ErrAbandoned
	// ErrNoRecord means that an old outcome can be verified only after [Client.FetchRecord].
	ErrNoRecord = protocol.ErrNoRecord
)

// A Handover is one cluster's giving way to the next.
type Handover struct {
	_          extensible
	From, To   string   // fingerprints
	EndorsedBy []string // nodes of the old cluster
	Changes    []string // in words
}

// Save writes the cluster file, with its record if it has one. It replaces only
// a file of the same cluster.
func (c *Cluster) Save(path string) error { return config.WriteCluster(path, c.cluster) }

// FetchRecord returns the client's cluster with the record of its succession: the
// old nodes' endorsements, and the auctions that they held. With that, [Client.Verify]
// accepts no other outcome of an earlier cluster. One node is enough, and none is
// asked if the cluster has its record already or succeeds no other.
func (c *Client) FetchRecord(ctx context.Context) (*Cluster, error) {
	cluster := c.cluster
	if cluster.Record != nil || cluster.Generation() == 0 {
		return &Cluster{cluster}, nil
	}
	err := c.call(ctx, func(nodes *remote.Client) (err error) {
		cluster.Record, err = nodes.Record(ctx)
		return err
	})
	if err != nil {
		return nil, err
	}
	return &Cluster{cluster}, nil
}

// CheckSuccession checks that the client's cluster comes from old, which you trust,
// by handovers that a majority of the nodes endorsed each time. It returns them,
// and the cluster as [Client.FetchRecord] does. Its errors include [ErrOtherCluster]
// and [ErrNotEndorsed].
func (c *Client) CheckSuccession(ctx context.Context, old *Cluster) (*Cluster, []Handover, error) {
	switch digest := old.cluster.Digest(); {
	case digest == c.cluster.Digest():
		return nil, nil, markedError{errors.New("both files describe the same cluster"), ErrOtherCluster}
	case old.cluster.Follows(c.cluster.Digest()):
		return nil, nil, markedError{errors.New("the old file is the later of the two"), ErrOtherCluster}
	case !c.cluster.Follows(digest):
		return nil, nil, markedError{errors.New("the new cluster does not succeed the old one: do not use it"), ErrOtherCluster}
	}
	checked, err := c.FetchRecord(ctx)
	if err != nil {
		return nil, nil, fmt.Errorf("the new file names the old cluster, which anyone can do, and there is no proof: %w", err)
	}
	var handovers []Handover
	for generation := old.cluster.Generation(); generation < c.cluster.Generation(); generation++ {
		next := c.cluster.Ancestor(generation + 1)
		handovers = append(handovers, Handover{
			From: c.cluster.Ancestor(generation).Digest().String(), To: next.Digest().String(),
			EndorsedBy: checked.cluster.Record.Succession.Endorsers(c.cluster, generation), Changes: next.Changes(),
		})
	}
	return checked, handovers, nil
}

// CertifiedBy names the nodes of the cluster that held the auction, which may be
// one that the client's cluster succeeds.
func (c *Client) CertifiedBy(outcome *Outcome) []string {
	if outcome.verified == nil {
		return nil
	}
	return c.cluster.At(outcome.verified.Proof.Key.Cluster).Names()
}
