package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"time"

	"auctioneer/client"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/market/describe"
	"auctioneer/internal/words"
)

// An Auction is how commands print a [remote.Auction] or a [client.Auction].
type Auction struct {
	ID        string         `json:"id"`
	State     protocol.State `json:"state"`
	Buyers    int            `json:"buyers"`
	Sellers   int            `json:"sellers"`
	Terms     json.Marshaler `json:"terms"`
	InWords   []Clause       `json:"terms_in_words"`
	Nodes     []Report       `json:"nodes"`
	UnknownTo []string       `json:"unknown_to,omitempty"` // nodes that have lost a live auction
	ClosesAt  time.Time      `json:"closes_at,omitzero"`   // after any extensions; zero if the organiser closes it

	epsilon, engine string
}

// A Report is how commands print a [remote.Report].
type Report struct {
	Node    string         `json:"node,omitempty"`
	State   protocol.State `json:"state"`
	Bids    int            `json:"bids"`
	Halted  bool           `json:"halted"`
	Without string         `json:"recover_without,omitempty"`
	Waiting string         `json:"waiting,omitempty"`
}

// Show converts auctions for printing.
func Show(auctions ...remote.Auction) []Auction {
	shown := make([]Auction, len(auctions))
	for i, a := range auctions {
		shown[i] = Auction{
			ID: a.Terms.ID, State: a.State, Buyers: a.Buyers, Sellers: a.Sellers, Terms: a.Terms,
			InWords:   describe.Extended(a.Terms, a.Fallback, a.Announcement.Proposal.Pools, a.Extensions),
			UnknownTo: a.LostBy(), epsilon: a.Terms.Epsilon.String(), engine: string(a.Terms.Engine),
		}
		if deadline, ok := a.Deadline(); ok {
			shown[i].ClosesAt = deadline
		}
		for _, r := range a.Nodes {
			shown[i].Nodes = append(shown[i].Nodes, Report(r))
		}
	}
	return shown
}

// ShowAuction is [Show] for an auction that package client has looked up.
func ShowAuction(a client.Auction) Auction {
	shown := Auction{
		ID: a.ID, State: protocol.State(a.Stage), Buyers: a.Buyers, Sellers: a.Sellers, Terms: a.Terms, InWords: Clauses(a.Terms),
		UnknownTo: a.UnknownTo, ClosesAt: a.Terms.ClosesAt, epsilon: a.Terms.Epsilon, engine: a.Terms.Engine,
	}
	for _, r := range a.Reports {
		shown.Nodes = append(shown.Nodes, Report{Node: r.Node, State: protocol.State(r.Stage), Bids: r.Bids, Halted: r.Halted, Without: r.Without, Waiting: r.Waiting})
	}
	return shown
}

// Table writes one line for each auction, then whatever holds any of them up.
func Table(w io.Writer, auctions []Auction) error {
	tw := words.Columns(w)
	fmt.Fprint(tw, "Auction\tState\tCloses\tBids\tε\tEngine\n")
	for _, a := range auctions {
		closes := "by the organiser"
		if !a.ClosesAt.IsZero() {
			closes = a.ClosesAt.Format("2006-01-02 15:04:05 UTC")
		}
		bids := 0
		for _, r := range a.Nodes {
			bids = max(bids, r.Bids)
		}
		fmt.Fprintf(tw, "%s\t%s\t%s\t%d of %d\t%s\t%s\n", a.ID, a.State, closes, bids, a.Buyers+a.Sellers, a.epsilon, a.engine)
	}
	for _, a := range auctions {
		for _, name := range a.UnknownTo {
			fmt.Fprintf(tw, "%s, at %s: the node does not know this auction: it has not fetched it, "+
				"could not store it, or has lost it\n", a.ID, words.Safe(name))
		}
		for _, r := range a.Nodes {
			if r.Waiting != "" {
				fmt.Fprintf(tw, "%s, at %s: %s\n", a.ID, words.Safe(r.Node), words.Safe(r.Waiting))
			}
		}
	}
	return tw.Flush()
}
