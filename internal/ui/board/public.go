package board

import (
	"slices"
	"time"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

// The types here pick, field by field, what pages and the API say of a node.

type cluster struct {
	Node        string          `json:"node"` // the one that answers
	Fingerprint protocol.Digest `json:"fingerprint"`
	Organiser   market.Key      `json:"organiser"`
	Engines     []market.Engine `json:"engines"`
	NoRecovery  bool            `json:"no_recovery,omitempty"`
	Nodes       []member        `json:"nodes"`
}

type member struct {
	Name     string     `json:"name"`
	Key      market.Key `json:"key"`
	Up       bool       `json:"up"`
	HasKey   bool       `json:"has_key"`
	LastSeen time.Time  `json:"last_seen,omitzero"`
}

func (b *board) cluster() cluster {
	described, health := b.source.Cluster(), b.source.Health()
	c := cluster{Node: health.Name, Fingerprint: described.Digest(), Organiser: described.Organiser, Engines: described.Engines, NoRecovery: described.NoRecovery}
	for i, m := range described.Members {
		peer := health.Nodes[i]
		c.Nodes = append(c.Nodes, member{m.Name, m.Key, peer.Up, peer.HasKey, peer.LastSeen.UTC().Truncate(time.Second)})
	}
	return c
}

type overview struct {
	ID       string         `json:"id"`
	State    protocol.State `json:"state"`
	Status   string         `json:"status"`
	Halted   bool           `json:"halted"`
	ClosesAt time.Time      `json:"closes_at,omitzero"`
	Buyers   int            `json:"buyers"`
	Sellers  int            `json:"sellers"`
	Bids     int            `json:"bids"`
	// The three above count entries. These count their keys, until the auction is over.
	Keys    int `json:"keys,omitempty"`
	Bidders int `json:"keys_with_bids,omitempty"`
}

// SharesKeys reports whether some key is known to own several entries.
func (a overview) SharesKeys() bool { return a.Keys > 0 && a.Keys < a.Buyers+a.Sellers }

func publicAuction(a node.Auction) overview {
	p := overview{ID: a.Terms.ID, State: a.State, Status: status(a), Halted: a.Halted, Buyers: a.Buyers, Sellers: a.Sellers, Bids: a.Bids}
	p.Keys, p.Bidders = a.Keys, a.Bidders
	if deadline, ok := a.Terms.Deadline(); ok {
		p.ClosesAt = deadline
	}
	return p
}

// status stands in for [node.Auction.Waiting], which quotes errors.
func status(a node.Auction) string {
	switch {
	case a.State == protocol.Opening:
		return "The organiser has not finished opening it."
	case a.State == protocol.Open:
		return "Sealed bids are being taken."
	case a.State == protocol.Cleared:
		return "The nodes have certified the outcome."
	case a.State == protocol.Cancelled:
		return "The organiser or a majority of the operators cancelled it before this node drew any prices."
	case a.Progress.Phase != "":
		return "Bidding has ended. The nodes are at work: " + string(a.Progress.Phase) + "."
	case a.Without != "":
		return "Bidding has ended. This node's operator has asked to finish without " + a.Without + "."
	case a.Halted:
		return "The auction is halted until the operators have looked into it."
	case a.State == protocol.Closed:
		return "Bidding has ended. The nodes have yet to agree on whose bids count."
	}
	return "The bids that count are fixed. The outcome follows once all nodes work together."
}

// auctions lists the unfinished auctions first, and otherwise in id order.
func (b *board) auctions() []overview {
	var unfinished, finished []overview
	for _, a := range b.source.Auctions() {
		if a.State.Final() {
			finished = append(finished, publicAuction(a))
		} else {
			unfinished = append(unfinished, publicAuction(a))
		}
	}
	return slices.Concat(unfinished, finished)
}

// details are all that is said of one auction, but for its winners.
type details struct {
	overview
	Terms   market.Terms    `json:"terms"`
	Clauses []market.Clause `json:"clauses"`
	Outcome *summary        `json:"outcome,omitempty"`
}

func publicDetails(a node.Auction, r *result, fallback market.Fallback) details {
	d := details{overview: publicAuction(a), Terms: a.Terms, Clauses: a.Terms.Describe(fallback)}
	if r != nil {
		d.Outcome = &r.summary
	}
	return d
}

type summary struct {
	SellingPrice  *string  `json:"selling_price"`
	GroupPrice    *string  `json:"group_price"`
	Groups        int      `json:"groups"`
	Trades        int      `json:"trades"`
	WinningBuyers int      `json:"winning_buyers"`
	Notes         []string `json:"notes,omitempty"`
	WhyNoTrade    string   `json:"why_no_trade,omitempty"`
	Caveat        string   `json:"caveat,omitempty"`
	WhyHidden     string   `json:"why_hidden,omitempty"` // set if the winners are private
}

// A winner is a seller who leases a channel, or a buyer who gets to use one.
type winner struct {
	ID       string      `json:"id"`
	Role     market.Role `json:"role"`
	Channel  string      `json:"channel"` // its seller's id
	Pays     string      `json:"pays,omitempty"`
	Receives string      `json:"receives,omitempty"`

	owed   string // as it is invoiced; Pays is the trade's each_pays
	trade  int
	folded string // ID in lower case
	key    market.Key
	at     point
}

// Amount is what w pays or receives.
func (w *winner) Amount() string { return w.owed }

// Style is that of w's channel.
func (w *winner) Style() style { return styleOf(w.trade) }
