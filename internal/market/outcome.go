package market

import (
	"cmp"
	"errors"
	"fmt"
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
)

// An Outcome is the public result of an auction. Amounts are exact decimals. With
// pools, its own prices, groups and trades are nil: read it through [Outcome.ByPool].
type Outcome struct {
	Version      int           `json:"version"`
	Auction      string        `json:"auction"`
	Currency     string        `json:"currency,omitempty"`
	SellingPrice *string       `json:"selling_price"`
	GroupPrice   *string       `json:"group_price"`
	Groups       [][]string    `json:"groups"`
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
	Groups       [][]string `json:"groups"`
	Trades       []Trade    `json:"trades"` // nil if the terms keep them private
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

// ByPool is o's pools, or else its one pool with no name. It must not be changed.
func (o Outcome) ByPool() []PoolOutcome {
	if len(o.Pools) > 0 {
		return o.Pools
	}
	return []PoolOutcome{{SellingPrice: o.SellingPrice, GroupPrice: o.GroupPrice, Groups: o.Groups, Trades: o.Trades}}
}

// Pool is the one of [Outcome.ByPool] that has the name. Any other has no prices.
func (o Outcome) Pool(name string) PoolOutcome {
	pools := o.ByPool()
	if i, found := slices.BinarySearchFunc(pools, name, func(p PoolOutcome, name string) int { return cmp.Compare(p.Pool, name) }); found {
		return pools[i]
	}
	return PoolOutcome{Pool: name}
}

// withPools undoes [Outcome.ByPool].
func (o Outcome) withPools(pools []PoolOutcome) Outcome {
	if p := pools[0]; p.Pool == "" {
		o.SellingPrice, o.GroupPrice, o.Groups, o.Trades = p.SellingPrice, p.GroupPrice, p.Groups, p.Trades
	} else {
		o.Pools = pools
	}
	return o
}

// AllTrades lists the public trades, pool by pool.
func (o Outcome) AllTrades() (trades []Trade) {
	for _, p := range o.ByPool() {
		trades = append(trades, p.Trades...)
	}
	return trades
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

// Prices are those of a pool in which something was traded, in ticks.
func (p PoolOutcome) Prices(t Terms) (prices ddsm.Prices, err error) {
	if p.SellingPrice == nil || p.GroupPrice == nil {
		return prices, inPool(p.Pool, errors.New("the outcome has trades and no prices"))
	}
	if prices.Selling, err = t.Ticks(*p.SellingPrice); err == nil {
		prices.Group, err = t.Ticks(*p.GroupPrice)
	}
	return prices, err
}

// A Result is what a run gives in one pool, by the indices of its plan.
type Result struct {
	ddsm.Prices // zero when a side is empty
	Trades      []ddsm.Trade
}

// Result pairs the winners of a public run.
func (r *Roster) Result(won ddsm.Outcome) Result { return Result{won.Prices, r.Plan.Trades(won)} }

// Outcome is [Rosters.Outcome] for the winners of an auction without pools.
func (r *Roster) Outcome(won ddsm.Outcome) Outcome {
	return r.OutcomeOf(won.Prices, r.Plan.Trades(won))
}

// OutcomeOf is [Roster.Outcome] for winners who are paired already.
func (r *Roster) OutcomeOf(prices ddsm.Prices, trades []ddsm.Trade) Outcome {
	return Rosters{r}.Outcome([]Result{{prices, trades}})
}

// Outcome puts one result for each pool in the users' ids and money.
func (rs Rosters) Outcome(results []Result) Outcome {
	t := rs[0].listing.Terms
	o := Outcome{Version: OutcomeVersion, Auction: t.ID, Currency: t.Currency}
	pools, fellBack := make([]PoolOutcome, len(rs)), 0
	for i, r := range rs {
		if pools[i] = r.outcome(results[i]); r.fellBack() {
			fellBack++
		}
	}
	groups := "The final groups"
	if rs.Named() {
		o.Version, groups = PoolsOutcomeVersion, fmt.Sprintf("In %d of the pools, the final groups", fellBack)
	}
	if fellBack > 0 {
		o.Notes = []string{groups + ` were over the limits of the "table" selector, so "levels" ran in its place. Both have the same law.`}
	}
	return o.withPools(pools)
}

func (r *Roster) outcome(result Result) PoolOutcome {
	t, own := r.listing.Terms, findPool(r.listing.PoolTerms, r.Pool)
	p := PoolOutcome{
		Pool: r.Pool, Description: own.Description, MinPrice: t.optionalAmount(own.ListMin), MaxPrice: t.optionalAmount(own.ListMax),
		Groups: r.GroupIDs(), Trades: []Trade{},
	}
	if result.Prices == (ddsm.Prices{}) {
		return p
	}
	p.SellingPrice, p.GroupPrice = new(t.Amount(result.Selling)), new(t.Amount(result.Group))
	for _, trade := range result.Trades {
		p.Trades = append(p.Trades, Trade{
			Seller:   r.listing.Participants[r.Sellers[trade.Seller]].ID,
			Buyers:   r.buyerIDs(trade.Buyers),
			EachPays: t.EachPays(result.Group, len(trade.Buyers)),
		})
	}
	return p
}
