package market

import (
	"time"

	"auctioneer/ddsm"
	"auctioneer/mpc"
)

// OutcomeVersion is the version of the outcome's JSON form.
const OutcomeVersion = 1

// An Outcome is the public result of an auction. Amounts are exact decimals.
type Outcome struct {
	Version      int        `json:"version"`
	Auction      string     `json:"auction"`
	Currency     string     `json:"currency,omitempty"`
	SellingPrice *string    `json:"selling_price"` // nil, like GroupPrice, if a side is empty
	GroupPrice   *string    `json:"group_price"`
	Groups       [][]string `json:"groups"`
	Trades       []Trade    `json:"trades"` // nil if the terms keep them private
	Notes        []string   `json:"notes,omitempty"`
	Cost         *Cost      `json:"cost,omitempty"` // a local measurement, not part of the result
}

// A Trade leases one seller's channel to buyers of one group.
type Trade struct {
	Seller   string   `json:"seller"`
	Buyers   []string `json:"buyers"`
	EachPays string   `json:"each_pays"`
}

// Cost is what a secure run took from close to outcome.
type Cost struct {
	Seconds   float64 `json:"seconds"`
	Rounds    int64   `json:"rounds"`
	AndGates  int64   `json:"and_gates"`
	BytesSent int64   `json:"bytes_sent"` // by the node that sent most
}

// NewCost reports an engine's counts and the time taken.
func NewCost(elapsed time.Duration, c mpc.Cost) *Cost {
	return &Cost{Seconds: float64(elapsed.Microseconds()) / 1e6, Rounds: c.Rounds, AndGates: c.Ands, BytesSent: c.BytesSent}
}

// Outcome puts the result of r.Plan in the users' ids and money.
func (r *Roster) Outcome(result ddsm.Outcome) Outcome {
	return r.OutcomeOf(result.Prices, r.Plan.Trades(result))
}

// OutcomeOf is [Roster.Outcome] for winners who are paired already.
func (r *Roster) OutcomeOf(prices ddsm.Prices, trades []ddsm.Trade) Outcome {
	t := r.listing.Terms
	o := Outcome{Version: OutcomeVersion, Auction: t.ID, Currency: t.Currency, Groups: r.GroupIDs(), Trades: []Trade{}}
	if prices == (ddsm.Prices{}) {
		return o
	}
	o.SellingPrice, o.GroupPrice = new(t.Amount(prices.Selling)), new(t.Amount(prices.Group))
	for _, trade := range trades {
		o.Trades = append(o.Trades, Trade{
			Seller:   r.listing.Participants[r.Sellers[trade.Seller]].ID,
			Buyers:   r.buyerIDs(trade.Buyers),
			EachPays: t.EachPays(prices.Group, len(trade.Buyers)),
		})
	}
	if r.fellBack() {
		o.Notes = append(o.Notes, `The final groups were over the limits of the "table" selector, so "levels" ran in its place. Both have the same law.`)
	}
	return o
}
