package client

import (
	"time"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/market/describe"
)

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
	// LatestClose is how far the organiser may move ClosesAt. It is zero if not at all.
	LatestClose time.Time
	Amendable   bool // the organiser may admit more buyers, and offer a buyer new rows
	// Private is whether the winners stay secret: each bidder then reads its own
	// results, and the organiser the trades.
	Private     bool
	Description string // what is on offer, in the organiser's words; may be empty
	Engine      string // the protocol that computes on the sealed prices
	Pools       int    // how many the auction has; 0 if all its channels are alike
	Replaces    string // the id of a cancelled auction; may be empty
	// PerSite is whether the auction makes a frequency plan. Channels then have numbers, each pool has
	// one price for a channel at a site, and a site gets one block.
	PerSite            bool
	LeaseFrom, LeaseTo string // the first and last day of the leases, like "2027-03-01"; may be empty
	// InWords are the terms for people. Show them to whoever decides on a price.
	InWords []Clause

	terms market.Terms
}

// A Clause is one of the terms in plain words, which may change.
type Clause struct {
	_           extensible
	Topic, Text string
}

// MarshalJSON writes all the terms, with the keys and units of a terms file.
func (t Terms) MarshalJSON() ([]byte, error) { return t.terms.MarshalJSON() }

// Display writes an amount for people, with the tick's decimals and the currency: "17.50 EUR".
func (t Terms) Display(amount string) string { return t.terms.Display(amount) }

// Figure is [Terms.Display] without the currency.
func (t Terms) Figure(amount string) string { return t.terms.Figure(amount) }

// EpsilonTogether is the ε that protects so many of one key's prices at once.
func (t Terms) EpsilonTogether(prices int) string {
	return (t.terms.Epsilon * ddsm.Nano(prices)).String()
}

// newTerms describes terms under the rules of the cluster that holds or held the auction.
func (c *Client) newTerms(t market.Terms, pools int, holder protocol.Digest) Terms {
	terms := Terms{
		Currency: t.Currency, Tick: t.Amount(1), MaxBid: t.Amount(uint64(t.MaxBid)), MaxQuote: t.Amount(uint64(t.MaxQuote)),
		Epsilon: t.Epsilon.String(), Private: t.Disclosure == market.Private, Description: t.Description, Engine: string(t.Engine),
		Pools: pools, Replaces: t.Replaces, PerSite: t.PerSite(), Amendable: t.Amendable,
		LeaseFrom: t.LeaseFrom.String(), LeaseTo: t.LeaseTo.String(), terms: t,
	}
	if deadline, ok := t.Deadline(); ok {
		terms.ClosesAt = deadline
	}
	if latest, ok := t.LatestDeadline(); ok {
		terms.LatestClose = latest
	}
	for _, clause := range describe.Terms(t, c.cluster.At(holder).Fallback(), pools) {
		terms.InWords = append(terms.InWords, Clause{Topic: clause.Topic, Text: clause.Text})
	}
	return terms
}
