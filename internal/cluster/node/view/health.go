package view

import (
	"fmt"
	"strings"
	"time"

	"auctioneer/internal/cluster/store"
)

// Health is how the cluster looks from one node.
type Health struct {
	Name    string
	HasKey  bool
	Waiting string // what keeps the key from being made
	Nodes   []Peer // by member, this node included

	NoQuorum bool // for a while, too few of its peers have been ready to make a majority with it

	NotAccepting bool // this node fails to accept connections
	DiskFailing  bool // its disk has failed lately
	Displaced    bool // its database's file is no longer in its folder
	KeysLost     int  // live auctions whose file of share keys is missing or damaged
	Withheld     int  // auctions of this cluster that it takes no part in, because its copy is damaged
}

// Fault says what this node's own operator has to mend, or is empty. It names no path
// or address, so anyone may see it.
func (h Health) Fault() string {
	switch {
	case h.Displaced:
		return store.ErrDisplaced.Error()
	case h.DiskFailing:
		return "its disk is full or failing, or was in the last minute"
	case h.NotAccepting:
		return "it fails to accept new connections"
	case h.KeysLost > 0:
		return "an auction's file in " + store.KeysFolder + " is missing or damaged, and its log says which"
	case h.Withheld > 0:
		return "it withholds a damaged auction, until its peers have repaired it"
	}
	return ""
}

// Complaint is what a node that has its key says of itself to a caller. A peer hears
// only of a fault. If it counted the want of a quorum as one, two nodes that had lost
// theirs would keep each other from ever finding it again.
func (h Health) Complaint(toPeer bool) string {
	if h.Fault() != "" || toPeer || !h.NoQuorum {
		return h.Fault()
	}
	var names []string
	for _, peer := range h.Nodes {
		if !peer.Ready() {
			names = append(names, peer.Name)
		}
	}
	return fmt.Sprintf("it reaches no quorum: it finds %s down, cut off or faulty", strings.Join(names, " and "))
}

// A Peer is how one member looks from a node.
type Peer struct {
	Name     string
	Up       bool
	HasKey   bool
	LastSeen time.Time // zero if never
	Problem  string    // why it is not up; may name addresses
	Fault    string    // its own word on what its operator has to mend
}

// Ready reports whether the member can be counted on, as far as it shows.
func (p Peer) Ready() bool { return p.Up && p.HasKey && p.Fault == "" }
