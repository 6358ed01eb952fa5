package market

import (
	"cmp"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"auctioneer/ddsm"
	"auctioneer/mpc"
)

// The versions of the outcome's JSON form. An outcome has the oldest that holds it.
const (
	OutcomeVersion             = 1
	PrivateOutcomeVersion      = 2 // its trades are null
	PoolsOutcomeVersion        = 3
	PrivatePoolsOutcomeVersion = 4 // its pools' trades are null
	// Versions 5 to 8 are the same four under per-site.
	LatestOutcomeVersion = 8
)

// VersionFor is the version that o must have, given whether its trades are private.
func (o Outcome) VersionFor(private bool) int {
	version := OutcomeVersion
	if private {
		version++
	}
	if len(o.Pools) > 0 {
		version += 2
	}
	if o.Direction != "" {
		version += 4
	}
	return version
}

// An Outcome is the public result of an auction. Amounts are exact decimals. With
// pools, its own prices, groups and trades are nil: read it through [Outcome.ByPool].
type Outcome struct {
	Version      int           `json:"version"`
	Auction      string        `json:"auction"`
	Currency     string        `json:"currency,omitempty"`
	SellingPrice *string       `json:"selling_price"`
	GroupPrice   *string       `json:"group_price"`
	SitePrice    SitePrice     `json:"site_price,omitzero"`
	Direction    Direction     `json:"direction,omitempty"`
	Order        []string      `json:"order,omitzero" cbor:"order,omitempty"` // the ids of all sites, under per-site
	Groups       [][]string    `json:"groups"`                                // nil under per-site
	Trades       []Trade       `json:"trades"`
	Pools        []PoolOutcome `json:"pools,omitempty"` // all that are listed, in the order of their names
	Notes        []string      `json:"notes,omitempty"`
	Cost         *Cost         `json:"cost,omitempty"` // a local measurement, not part of the result
}

// A PoolOutcome is the result in one pool, after its [PoolTerms].
type PoolOutcome struct {
	Pool         string     `json:"pool"`
	Description  string     `json:"description,omitempty"`
	MinPrice     string     `json:"min_price,omitempty"`
	MaxPrice     string     `json:"max_price,omitempty"`
	SellingPrice *string    `json:"selling_price"` // nil, like GroupPrice, if a side is empty
	GroupPrice   *string    `json:"group_price"`
	SitePrice    SitePrice  `json:"site_price,omitzero"` // under per-site, in place of those two and the groups
	Groups       [][]string `json:"groups"`
	Trades       []Trade    `json:"trades"` // nil if the terms keep them private
}

// A Trade leases one seller's channel to buyers of which no two conflict.
type Trade struct {
	Seller   string   `json:"seller"`
	Channel  int      `json:"channel,omitempty"` // its number, under per-site
	Buyers   []string `json:"buyers"`
	EachPays string   `json:"each_pays"`
}

// A Direction is that in which per-site gives out the channel numbers. Other mechanisms have none.
type Direction string

// The directions.
const (
	Up   Direction = "up"
	Down Direction = "down"
)

// A SitePrice is what one site pays for one channel. In JSON it is null if no
// price was drawn, and left out if it does not apply.
type SitePrice struct {
	Applies bool   `cbor:"1,keyasint"` // as it does under per-site
	Amount  string `cbor:"2,keyasint"` // empty if no price was drawn
}

// MarshalJSON writes the amount, or null.
func (p SitePrice) MarshalJSON() ([]byte, error) {
	if p.Amount == "" {
		return []byte("null"), nil
	}
	return json.Marshal(p.Amount)
}

// UnmarshalJSON reads [SitePrice.MarshalJSON].
func (p *SitePrice) UnmarshalJSON(data []byte) error {
	*p = SitePrice{Applies: true}
	return json.Unmarshal(data, &p.Amount)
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
	seconds := float64(elapsed.Microseconds()) / 1e6
	return &Cost{Seconds: seconds, Rounds: c.Rounds, AndGates: c.Ands, BytesSent: c.BytesSent}
}

// ByPool is o's pools, or else its one pool with no name. It must not be changed.
func (o Outcome) ByPool() []PoolOutcome {
	if len(o.Pools) > 0 {
		return o.Pools
	}
	return []PoolOutcome{{
		SellingPrice: o.SellingPrice, GroupPrice: o.GroupPrice, SitePrice: o.SitePrice,
		Groups: o.Groups, Trades: o.Trades,
	}}
}

// Pool is the one of [Outcome.ByPool] that has the name. Any other has no prices.
func (o Outcome) Pool(name string) PoolOutcome {
	pools := o.ByPool()
	byName := func(p PoolOutcome, name string) int { return cmp.Compare(p.Pool, name) }
	i, found := slices.BinarySearchFunc(pools, name, byName)
	if found {
		return pools[i]
	}
	return PoolOutcome{Pool: name}
}

// withPools undoes [Outcome.ByPool].
func (o Outcome) withPools(pools []PoolOutcome) Outcome {
	p := pools[0]
	if p.Pool != "" {
		o.Pools = pools
		return o
	}
	o.SellingPrice, o.GroupPrice, o.SitePrice = p.SellingPrice, p.GroupPrice, p.SitePrice
	o.Groups, o.Trades = p.Groups, p.Trades
	return o
}

// AllTrades lists the public trades, pool by pool.
func (o Outcome) AllTrades() (trades []Trade) {
	for _, p := range o.ByPool() {
		trades = append(trades, p.Trades...)
	}
	return trades
}

// Ranked is the public trades with their buyers in the order of their ranks,
// which is that of their ids. [Terms.Part] gives the odd cents to the first ranks.
func (o Outcome) Ranked() []Trade {
	ranked := o.AllTrades()
	for i := range ranked {
		ranked[i].Buyers = slices.Sorted(slices.Values(ranked[i].Buyers))
	}
	return ranked
}

// WithTrades is o showing trades that it kept private, each in its seller's pool and
// with its buyers in id order. The roster is in id order.
func (o Outcome) WithTrades(roster []Participant, trades []Trade) Outcome {
	byPool := map[string][]Trade{}
	for _, trade := range (Outcome{Trades: trades}).Ranked() {
		seller, _ := Find(roster, trade.Seller)
		byPool[seller.Pool] = append(byPool[seller.Pool], trade)
	}
	pools := slices.Clone(o.ByPool())
	for i, p := range pools {
		pools[i].Trades = append([]Trade{}, byPool[p.Pool]...)
	}
	return o.withPools(pools)
}

// Prices are those of a pool in which something was traded, in ticks. Under
// per-site both are the price for one site.
func (p PoolOutcome) Prices(t Terms) (prices ddsm.Prices, err error) {
	if p.SitePrice.Amount != "" {
		price, err := t.Ticks(p.SitePrice.Amount)
		return ddsm.Prices{Selling: price, Group: price}, err
	}
	if p.SellingPrice == nil || p.GroupPrice == nil {
		return prices, inPool(p.Pool, errors.New("the outcome has trades and no prices"))
	}
	prices.Selling, err = t.Ticks(*p.SellingPrice)
	if err == nil {
		prices.Group, err = t.Ticks(*p.GroupPrice)
	}
	return prices, err
}
