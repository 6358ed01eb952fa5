package protocoltest

import (
	"fmt"

	"auctioneer/internal/cluster/protocol"
)

// WithSpare is the cluster of the documents with a fourth node, so that any three
// finish an auction. Member i has the key [Key](i).
func WithSpare() protocol.Cluster {
	c := Load().Cluster
	c.Members = append(c.Members, protocol.Member{Name: "dave", Key: protocol.KeyOf(Key(len(c.Members)))})
	for i := range c.Members {
		c.Members[i].Addrs = []string{fmt.Sprint("/ip4/192.0.2.1/tcp/", 4001+i)}
	}
	return c
}
