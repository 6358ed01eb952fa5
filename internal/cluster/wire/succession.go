package wire

import (
	"errors"
	"fmt"

	"auctioneer/internal/cluster/protocol"
)

// The calls of a succession, and of a cancel by the operators.
var (
	// Lineage is for anyone.
	Lineage = Call[None, LineageAnswer]{kind: 30, extraSize: protocol.MaxSuccessionBytes}
	// Leave is for the nodes of a predecessor.
	Leave = Call[LeaveRequest, LeaveAnswer]{kind: 31}
	// Vote is for nodes whose operator has voted. The answer is empty until the node may sign.
	Vote = Call[VoteRequest, protocol.Hex]{kind: 32}
)

// LineageAnswer is as much of its cluster's succession as a node has.
type LineageAnswer struct {
	Succession protocol.Succession
	Key        *protocol.KeyStatement // nil until the key is made
}

// A LeaveRequest says that a node which is not in the successor will endorse it.
type LeaveRequest struct {
	Endorsed bool // a frame with its [protocol.Succession] follows; earlier releases send one only once they have
}

// LeaveAnswer answers a [LeaveRequest].
type LeaveAnswer struct {
	Waiting  string // why it is too early to endorse, if it is
	Endorsed bool   // the node has stored a majority's endorsements
}

// VoteRequest asks for a node's vote to cancel an auction.
type VoteRequest struct{ Auction string }

// otherCluster is the refusal of a caller whose cluster has that digest. One who
// holds an earlier file is told in words, which every release can show.
func (s *Server) otherCluster(digest protocol.Digest) *fault {
	if !s.earlier[digest] {
		return &fault{Cluster: &s.cluster}
	}
	f := newFault(protocol.ErrOtherCluster)
	f.Text = fmt.Sprintf("the cluster has a successor, with the fingerprint %v. "+
		"Get the new cluster file from the operators, "+
		"and check it with ddsm-bidder succession --old OLD.toml --cluster NEW.toml before you use it", s.digest)
	return f
}

func earlierDigests(c protocol.Cluster) map[protocol.Digest]bool {
	digests := map[protocol.Digest]bool{}
	for generation := range c.Predecessors {
		digests[c.Ancestor(generation).Digest()] = true
	}
	return digests
}

// Record is the answer as a verified record of c.
func (a LineageAnswer) Record(c protocol.Cluster) (*protocol.Record, error) {
	if a.Key != nil {
		record := protocol.Record{Succession: a.Succession, Key: *a.Key}
		return &record, record.Verify(c)
	}
	if err := a.Succession.Check(c); err != nil {
		return nil, err
	}
	if err := a.Succession.Endorsed(c, c.Generation()); err != nil {
		return nil, err
	}
	return nil, errors.New("the succession is endorsed, but the new cluster has not made its key yet")
}
