package board

import (
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

// A cluster picks, field by field, what pages and the API say of the nodes.
type cluster struct {
	Node         string          `json:"node"` // the one that answers
	Fingerprint  protocol.Digest `json:"fingerprint"`
	Organiser    market.Key      `json:"organiser"`
	Engines      []market.Engine `json:"engines"`
	NoRecovery   bool            `json:"no_recovery,omitempty"`
	HasSpare     bool            `json:"has_spare,omitempty"`     // it has four nodes, any three of which finish an auction
	WithoutSpare bool            `json:"without_spare,omitempty"` // it has, and not all of them are ready
	Nodes        []member        `json:"nodes"`
	NotReady     []string        `json:"-"` // the names of those that cannot be counted on
}

type member struct {
	Name     string     `json:"name"`
	Key      market.Key `json:"key"`
	Up       bool       `json:"up"`
	HasKey   bool       `json:"has_key"`
	LastSeen time.Time  `json:"last_seen,omitzero"`
	Faulty   bool       `json:"faulty,omitempty"` // by its own word; a peer chooses that text, so none is shown
}

func (b *board) cluster() cluster {
	described, health := b.source.Cluster(), b.source.Health()
	c := cluster{
		Node: health.Name, Fingerprint: described.Digest(), Organiser: described.Organiser, Engines: described.Engines,
		NoRecovery: described.NoRecovery, HasSpare: described.HasSpare(),
	}
	for i, m := range described.Members {
		peer := health.Nodes[i]
		c.Nodes = append(c.Nodes, member{
			Name: m.Name, Key: m.Key, Up: peer.Up, HasKey: peer.HasKey, Faulty: peer.Fault != "",
			LastSeen: peer.LastSeen.UTC().Truncate(time.Second),
		})
		if !peer.Ready() {
			c.NotReady = append(c.NotReady, m.Name)
		}
	}
	c.WithoutSpare = c.HasSpare && len(c.NotReady) > 0
	return c
}
