package client

import (
	"context"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/inner"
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

// An Auction is what the nodes say of one auction. Its terms are verified; its
// state is the word of the nodes that answered.
type Auction struct {
	_     extensible
	ID    string
	State State
	Terms Terms
	// Buyers and Sellers count the entries on the organiser's list.
	Buyers, Sellers int

	innerAuction
}

// Terms are the public terms of an auction. The fields are those that it takes
// to bid. [Terms.MarshalJSON] has them all.
type Terms struct {
	_        extensible
	Currency string    // a label; may be empty
	Tick     string    // every price is a whole multiple of it, and at least one
	MaxBid   string    // the highest price that a buyer may name
	MaxQuote string    // the highest price that a seller may name
	Epsilon  string    // ε: a change of one price makes no drawn price more than e^ε times as likely
	ClosesAt time.Time // zero if the organiser closes the auction
	// Private is whether the winners stay secret: each bidder then reads its own
	// results, and the organiser the trades.
	Private bool
	// InWords are the terms for people. Show them to whoever decides on a price.
	InWords []Clause

	innerTerms
}

// A Clause is one of the terms in plain words, which may change.
type Clause struct {
	_           extensible
	Topic, Text string
}

// A Role is a side of the market.
type Role string

// The roles.
const (
	Buyer  Role = "buyer"
	Seller Role = "seller"
)

// An Entry is one channel that is offered, or one that is wanted at one site. A
// key owns up to 1,000, in either role.
type Entry struct {
	_           extensible
	ID          string
	Role        Role
	Description string // the organiser's; may be empty
}

type (
	innerAuction = inner.Value[remote.Auction]
	innerTerms   = inner.Value[market.Terms]
)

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
	return auction, err
}

// MarshalJSON writes all the terms, with the keys and units of a terms file.
func (t Terms) MarshalJSON() ([]byte, error) { return inner.Of(t).MarshalJSON() }

func (c *Client) newAuction(a remote.Auction) Auction {
	state := State(a.State)
	if a.State == protocol.Bound || a.State == protocol.Drawing {
		state = Closed
	}
	return Auction{ID: a.Terms.ID, State: state, Terms: c.newTerms(a.Terms, a.Announcement.Proposal.Cluster), Buyers: a.Buyers, Sellers: a.Sellers, innerAuction: inner.Hold(a)}
}

// newTerms describes terms under the rules of the cluster that holds or held the auction.
func (c *Client) newTerms(t market.Terms, holder protocol.Digest) Terms {
	terms := Terms{
		Currency: t.Currency, Tick: t.Amount(1), MaxBid: t.Amount(uint64(t.MaxBid)), MaxQuote: t.Amount(uint64(t.MaxQuote)),
		Epsilon: t.Epsilon.String(), Private: t.Disclosure == market.Private, innerTerms: inner.Hold(t),
	}
	if deadline, ok := t.Deadline(); ok {
		terms.ClosesAt = deadline
	}
	for _, clause := range t.Describe(c.cluster.At(holder).AllowsRecovery()) {
		terms.InWords = append(terms.InWords, Clause{Topic: clause.Topic, Text: clause.Text})
	}
	return terms
}

func newEntry(p market.Participant) Entry {
	return Entry{ID: p.ID, Role: Role(p.Role), Description: p.Description}
}
