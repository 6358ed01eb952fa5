package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/market"
	"auctioneer/internal/market/describe"
)

// A State is a stage in an auction's life.
type State string

// The states.
const (
	Opening   State = "opening"   // the organiser has not finished opening it
	Open      State = "open"      // bids are taken
	Closed    State = "closed"    // bidding has ended, and the nodes work out the outcome
	Cleared   State = "cleared"   // there is an outcome
	Cancelled State = "cancelled" // there will be none
)

// The later stages of a [Closed] auction. Only a field named Stage has them.
const (
	Bound   State = "bound"   // the nodes have fixed which bids take part
	Drawing State = "drawing" // they draw the prices
)

// An Auction is what the nodes say of one auction. Its terms are verified; its
// state is the word of the nodes that answered.
type Auction struct {
	_     extensible
	ID    string
	State State
	Terms Terms // whose ClosesAt is the present deadline, after any extensions
	// Buyers and Sellers count the entries on the organiser's list.
	Buyers, Sellers int
	// Stage is State, but for a closed auction it may be [Bound] or [Drawing].
	Stage State
	// Reports are the word of each node that answered, which nothing verifies.
	Reports []NodeReport
	// UnknownTo names the nodes that have lost the auction while it is live.
	UnknownTo []string
	// ReplacedBy is the id of the auction that is held in place of a cancelled one, if there is one.
	ReplacedBy string
}

// A NodeReport is one node's word on an auction.
type NodeReport struct {
	_       extensible
	Node    string
	Stage   State
	Bids    int    // standing ones
	Halted  bool   // after a failed integrity check, until its operator's retry
	Without string // the node without which its operator has asked to recover
	Waiting string // what holds the auction up, in words
}

// A Role is a side of the market.
type Role string

// The roles.
const (
	Buyer  Role = "buyer"
	Seller Role = "seller"
)

// An Entry is one channel that is offered, or one that is wanted at one site. A
// key owns up to 32,000, in either role.
type Entry struct {
	_           extensible
	ID          string
	Role        Role
	Description string // the organiser's; may be empty
	Pool        string // empty if the auction has no pools
	Firm        string // the name of the key's owner, if the list has one

	// The rest is empty unless [Terms.PerSite].
	Site          string // for a buyer whose row has an entry for each of several channels: the row's id
	Channels      string // for a buyer: the numbers that its site can use, like "1-4 7"; empty for all
	Least         int    // for a buyer: the smallest block that its site takes; 0 for any
	ChannelNumber int    // for a seller: the one that it offers
}

// Auctions lists every auction, in the order of their ids. It warns of any that
// it leaves out with [ErrLaterRelease].
func (c *Client) Auctions(ctx context.Context) (auctions []Auction, err error) {
	err = c.call(ctx, func(nodes *remote.Client) error {
		found, err := nodes.List(ctx, c.options.Warn)
		for _, a := range found {
			auctions = append(auctions, c.newAuction(a))
		}
		return err
	})
	for i, a := range auctions {
		if a.State == Cancelled {
			auctions[i].ReplacedBy = replacementOf(a.ID, auctions)
		}
	}
	return auctions, err
}

// Auction looks one auction up.
func (c *Client) Auction(ctx context.Context, id string) (auction Auction, err error) {
	err = c.call(ctx, func(nodes *remote.Client) error {
		found, err := nodes.Auction(ctx, id)
		if err == nil {
			auction = c.newAuction(found)
		}
		return err
	})
	if auction.State == Cancelled {
		auction.ReplacedBy = c.findReplacement(ctx, id)
	}
	return auction, err
}

// replacementOf prefers a replacement that was not cancelled in its turn.
func replacementOf(id string, all []Auction) (replacement string) {
	for _, a := range all {
		if a.Terms.Replaces == id && (replacement == "" || a.State != Cancelled) {
			replacement = a.ID
		}
	}
	return replacement
}

// findReplacement is only a pointer, so it is empty if the auctions cannot be listed.
func (c *Client) findReplacement(ctx context.Context, id string) string {
	all, _ := c.Auctions(ctx)
	return replacementOf(id, all)
}

// withReplacement names in an [ErrCancelled] the auction that replaces this one.
func (c *Client) withReplacement(ctx context.Context, id string, err error) error {
	if errors.Is(err, ErrCancelled) {
		if other := c.findReplacement(ctx, id); other != "" {
			return fmt.Errorf("%w: auction %s replaces it, and needs a new bid", err, other)
		}
	}
	return err
}

func (c *Client) newAuction(a remote.Auction) Auction {
	auction := Auction{
		ID: a.Terms.ID, State: State(a.State), Stage: State(a.State), Buyers: a.Buyers, Sellers: a.Sellers,
		Terms:     c.newTerms(a.Terms, a.Announcement.Proposal.Pools, a.Announcement.Proposal.Cluster),
		UnknownTo: a.LostBy(),
	}
	auction.Terms.extend(a.Extensions, a.Fallback)
	if auction.Stage == Bound || auction.Stage == Drawing {
		auction.State = Closed
	}
	for _, r := range a.Nodes {
		auction.Reports = append(auction.Reports, NodeReport{
			Node: r.Node, Stage: State(r.State), Bids: r.Bids, Halted: r.Halted, Without: r.Without, Waiting: r.Waiting,
		})
	}
	return auction
}

// extend brings the deadline and the words up to date. The terms' JSON stays as it was announced.
func (t *Terms) extend(extensions protocol.Extensions, fallback market.Fallback) {
	if len(extensions) == 0 {
		return
	}
	t.ClosesAt, _ = extensions.Deadline(t.terms)
	t.InWords = nil
	for _, clause := range describe.Extended(t.terms, fallback, t.Pools, extensions) {
		t.InWords = append(t.InWords, Clause{Topic: clause.Topic, Text: clause.Text})
	}
}

func newEntry(p market.Participant) Entry {
	return Entry{
		ID: p.ID, Role: Role(p.Role), Description: p.Description, Pool: p.Pool, Firm: p.Firm,
		Site: p.Site, Channels: p.Channels.String(), Least: p.Least, ChannelNumber: p.Channel,
	}
}

// SiteID names a buyer's site under [Terms.PerSite].
func (e Entry) SiteID() string { return cmp.Or(e.Site, e.ID) }
