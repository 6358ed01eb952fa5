package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// ErrNotOnEarth means that an auction's places are x and y, which GeoJSON cannot hold.
var ErrNotOnEarth = marketfile.ErrNotOnEarth

// An Outcome is the public result of an auction, verified. Only a [Client]
// makes one, and a change to its fields changes nothing that methods do.
type Outcome struct {
	_       extensible
	Auction string
	Terms   Terms
	// SellingPrice goes to each winning seller, and GroupPrice is shared by the
	// buyers of each channel. Both are empty if no buyer or no seller took part.
	SellingPrice, GroupPrice string
	// Trades are those that the terms make public, so under [Terms.Private] an empty
	// list says nothing, and the organiser calls [Client.Settle]. To learn how your
	// own entries fared, use [Bidder.Read] and not this list.
	Trades []Trade
	// RecoveredWithout names the node without which the other two finished, if they
	// did. Caveat then says in words what the outcome rests on: show it with the result.
	RecoveredWithout, Caveat string
	// Groups has the ids of the buyers who competed together for a channel.
	Groups [][]string
	// WhyNoTrade says in words why nobody trades. It is empty if some do, or may.
	WhyNoTrade string
	Notes      []string // the nodes' remarks on how they cleared the auction
	// Pools has each pool's own result, in the order of their names, if the auction has
	// pools. The prices above are then empty, and Trades and Groups are those of all pools.
	Pools []PoolOutcome

	cluster  protocol.Digest // of the client that verified it
	verified *protocol.Outcome
}

// A PoolOutcome is the result in one pool, with the fields of an [Outcome].
type PoolOutcome struct {
	_                        extensible
	Pool, Description        string
	SellingPrice, GroupPrice string
	Trades                   []Trade
	Groups                   [][]string
	WhyNoTrade               string
}

// A Trade leases one seller's channel to buyers who can share it. It names
// entries by their ids.
type Trade struct {
	_        extensible
	Seller   string
	Buyers   []string
	EachPays string // an equal part of the group price, rounded up to 1/10,000 of a tick; to invoice, see [Settlement]
	// LeastPays and MostPays bound what a buyer is invoiced. They differ by one unit at most.
	LeastPays, MostPays string
	Pool                string
	Description         string // of the channel: its seller's, or else its pool's
	Firm                string // the seller's
}

// Outcome fetches and verifies an auction's outcome. One node that holds it is
// enough. Its errors include [ErrPending] and [ErrCancelled].
func (c *Client) Outcome(ctx context.Context, id string) (*Outcome, error) {
	return c.fetch(ctx, id, func(nodes *remote.Client) (*protocol.Outcome, error) { return nodes.Result(ctx, id) })
}

// Await is [Client.Outcome] that waits, through restarts of nodes too, until the
// auction is over or ctx ends. Unless waiting is nil, it is told in words
// whenever the reason for the wait changes.
func (c *Client) Await(ctx context.Context, id string, waiting func(reason string)) (*Outcome, error) {
	return c.fetch(ctx, id, func(nodes *remote.Client) (*protocol.Outcome, error) { return nodes.Await(ctx, id, waiting) })
}

func (c *Client) fetch(ctx context.Context, id string, get func(*remote.Client) (*protocol.Outcome, error)) (outcome *Outcome, err error) {
	err = c.call(ctx, func(nodes *remote.Client) error {
		o, err := get(nodes)
		if err == nil {
			outcome = c.newOutcome(o)
		}
		return distrustLoneCancellation(err)
	})
	return outcome, c.withReplacement(ctx, id, err)
}

// distrustLoneCancellation keeps one node's refusal from passing for a cancellation, which
// takes a majority's word and gives the auction's ε back.
func distrustLoneCancellation(err error) error {
	if refusal, ok := errors.AsType[*wire.Refusal](err); ok && errors.Is(refusal, ErrCancelled) {
		return fmt.Errorf("%w to confirm it (%s)", ErrTooFewNodes, err.Error())
	}
	return err
}

// Verify checks, offline, that the cluster certified a saved outcome: what
// [Outcome.MarshalJSON] or "ddsm-bidder result --json" wrote. Every error
// matches [ErrInvalidOutcome].
func (c *Client) Verify(saved []byte) (*Outcome, error) {
	if len(saved) > protocol.MaxOutcomeJSONBytes {
		return nil, fmt.Errorf("%w: it is larger than any outcome", ErrInvalidOutcome)
	}
	o, err := protocol.ParseOutcome([]byte(textfile.Decode(saved)))
	if err == nil {
		err = o.Verify(c.cluster)
	}
	if err != nil {
		return nil, markedError{err, ErrInvalidOutcome}
	}
	if c.cluster.Record == nil && c.cluster.Follows(o.Proof.Key.Cluster) {
		c.options.Warn(errors.New("an earlier cluster certified the outcome, and the cluster file has no record of its auctions: ddsm-bidder succession --save adds one"))
	}
	if o.Cost != nil {
		c.options.Warn(errors.New(`"cost" is a report of the demo, and no certificate covers it`))
		o.Cost = nil
	}
	return c.newOutcome(o), nil
}

// MarshalJSON writes the whole outcome with its certificate, for [Client.Verify].
func (o Outcome) MarshalJSON() ([]byte, error) {
	if o.verified == nil {
		return nil, errNotMade
	}
	return json.Marshal(o.verified)
}

func (c *Client) newOutcome(o *protocol.Outcome) *Outcome {
	outcome := &Outcome{Auction: o.Auction, Terms: c.newTerms(o.Terms, len(o.Pools), o.Proof.Key.Cluster), cluster: c.cluster.Digest(), verified: o}
	outcome.RecoveredWithout, outcome.Caveat = o.RecoveredWithout, o.Caveat()
	outcome.WhyNoTrade, outcome.Notes = o.WhyNoTrade(o.Terms), slices.Clone(o.Notes)
	for _, p := range o.ByPool() {
		pool := PoolOutcome{Pool: p.Pool, Description: p.Description, Trades: newTrades(o, p)}
		if p.SellingPrice != nil && p.GroupPrice != nil {
			pool.SellingPrice, pool.GroupPrice = *p.SellingPrice, *p.GroupPrice
		}
		for _, group := range p.Groups {
			pool.Groups = append(pool.Groups, slices.Clone(group))
		}
		outcome.Trades, outcome.Groups = append(outcome.Trades, pool.Trades...), append(outcome.Groups, pool.Groups...)
		if p.Pool == "" {
			outcome.SellingPrice, outcome.GroupPrice = pool.SellingPrice, pool.GroupPrice
		} else {
			pool.WhyNoTrade = o.WhyNoTradeIn(p, o.Terms)
			outcome.Pools = append(outcome.Pools, pool)
		}
	}
	return outcome
}

// newTrades copies the trades that one of o's pools shows.
func newTrades(o *protocol.Outcome, pool market.PoolOutcome) (copies []Trade) {
	prices, err := pool.Prices(o.Terms)
	for _, t := range pool.Trades {
		seller, _ := market.Find(o.Roster, t.Seller)
		trade := Trade{
			Seller: t.Seller, Buyers: slices.Clone(t.Buyers), EachPays: t.EachPays,
			Pool: pool.Pool, Description: pool.ChannelDescription(seller), Firm: seller.Firm,
		}
		if j := len(t.Buyers); err == nil && j > 0 {
			trade.LeastPays, trade.MostPays = o.Terms.Part(prices.Group, j, j-1), o.Terms.Part(prices.Group, j, 0)
		}
		copies = append(copies, trade)
	}
	return copies
}

// WriteGeoJSON writes a feature for each entry that took part, for a GIS. If the trades
// are private, "won" and "channel" are null. Its errors include [ErrNotOnEarth].
func (o *Outcome) WriteGeoJSON(w io.Writer) error {
	if o.verified == nil {
		return errNotMade
	}
	return marketfile.WriteGeoJSON(w, o.verified.Outcome, o.verified.Roster)
}

var errNotMade = fmt.Errorf("%w: no client made it", ErrInvalidOutcome)

// verified is the outcome as a client of c's cluster verified it.
func (c *Client) verified(outcome *Outcome) (*protocol.Outcome, error) {
	switch {
	case outcome == nil || outcome.verified == nil:
		return nil, errNotMade
	case outcome.cluster != c.cluster.Digest():
		return nil, markedError{ErrOtherCluster, ErrInvalidOutcome}
	}
	return outcome.verified, nil
}
