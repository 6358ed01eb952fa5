package protocoltest

import (
	"fmt"
	"slices"

	"auctioneer/internal/cluster/protocol"
)

// Dave is the number of the [Key] of the node that joins in [Successor].
const Dave = 100

// Successor is the cluster of the documents with dave in carol's place, and its
// record. It is the same on every call. Its threshold key is the old one again.
func Successor() protocol.Cluster {
	d := Load()
	c := d.Cluster
	c.Members = slices.Clone(c.Members)
	c.Members[2] = protocol.Member{Name: "dave", Key: protocol.KeyOf(Key(Dave))}
	for i := range c.Members {
		c.Members[i].Addrs = []string{fmt.Sprint("/ip4/192.0.2.1/tcp/", 4001+i)}
	}
	c = c.Succeeding(d.Cluster)

	outcome := d.Outcome.Digest()
	s := protocol.Succession{
		Endorsements: []protocol.Endorsement{c.Endorse(Key(0)), c.Endorse(Key(1))},
		History:      protocol.History{{Auction: "spring", Outcome: outcome[:]}, {Auction: "summer"}, {Auction: "winter", Abandoned: true}},
	}
	history := s.History.Digest()
	key := protocol.KeyStatement{Cluster: c.Digest(), Polynomial: d.Outcome.Proof.Key.Polynomial, History: history[:]}
	for _, i := range []int{0, 1, Dave} {
		key.Signatures = append(key.Signatures, key.Endorse(Key(i)))
	}
	c.Record = &protocol.Record{Succession: s, Key: key}
	return c
}
