package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/results"
)

// ErrNotOnEarth means that an auction's places are x and y, which GeoJSON cannot hold.
var ErrNotOnEarth = results.ErrNotOnEarth

// An Outcome is the public result of an auction, verified. Only a [Client]
// makes one, and a change to its fields changes nothing that methods do.
type Outcome struct {
	_       extensible
	Auction string
	Terms   Terms
	// ClosedAt is the organiser's signed word on when it closed the auction. It is zero without one.
	ClosedAt time.Time
	// SellingPrice goes to each winning seller, and GroupPrice is shared by the
	// buyers of each channel. Both are empty if no buyer or no seller took part.
	SellingPrice, GroupPrice string
	// SitePrice takes their place under [Terms.PerSite]. It is for one channel at one site.
	SitePrice string
	// Order has the ids of all sites under [Terms.PerSite], as they were asked. Direction says
	// whether the channel numbers were given out "up" or "down".
	Order     []string
	Direction string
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
	view     *results.View
}

// A PoolOutcome is the result in one pool, with the fields of an [Outcome].
type PoolOutcome struct {
	_                        extensible
	Pool, Description        string
	SellingPrice, GroupPrice string
	SitePrice                string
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
	ChannelNumber       int    // under [Terms.PerSite], where each buyer pays the whole [Outcome.SitePrice]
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
	return c.fetch(ctx, id, func(nodes *remote.Client) (*protocol.Outcome, error) {
		return nodes.Await(ctx, id, waiting)
	})
}

type getOutcome func(*remote.Client) (*protocol.Outcome, error)

func (c *Client) fetch(ctx context.Context, id string, get getOutcome) (outcome *Outcome, err error) {
	err = c.call(ctx, func(nodes *remote.Client) error {
		o, err := get(nodes)
		if err == nil {
			outcome, err = c.newOutcome(o)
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
		c.options.Warn(errors.New("an earlier cluster certified the outcome, " +
			"and the cluster file has no record of its auctions: ddsm-bidder succession --save adds one"))
	}
	if o.Cost != nil {
		c.options.Warn(errors.New(`"cost" is a report of the demo, and no certificate covers it`))
		o.Cost = nil
	}
	return c.newOutcome(o)
}

// MarshalJSON writes the whole outcome with its certificate, for [Client.Verify].
func (o Outcome) MarshalJSON() ([]byte, error) {
	if o.verified == nil {
		return nil, errNotMade
	}
	return json.Marshal(o.verified)
}

func (c *Client) newOutcome(o *protocol.Outcome) (*Outcome, error) {
	view, err := results.Of(o)
	if err != nil {
		return nil, markedError{err, ErrInvalidOutcome}
	}
	outcome := &Outcome{
		Auction: o.Auction, Terms: c.newTerms(o.Terms, len(o.Pools), o.Proof.Key.Cluster),
		SellingPrice: view.Selling, GroupPrice: view.Group, SitePrice: view.Site, ClosedAt: view.ClosedAt,
		Order: slices.Clone(o.Order), Direction: string(o.Direction), Trades: newTrades(view.Trades),
		RecoveredWithout: o.RecoveredWithout, Caveat: o.Caveat(),
		WhyNoTrade: view.WhyNoTrade, Notes: slices.Clone(o.Notes),
		cluster: c.cluster.Digest(), verified: o, view: view,
	}
	for _, p := range view.Pools {
		pool := newPoolOutcome(p)
		outcome.Groups = append(outcome.Groups, pool.Groups...)
		if view.HasPools() {
			outcome.Pools = append(outcome.Pools, pool)
		}
	}
	return outcome, nil
}

func newPoolOutcome(p *results.Pool) PoolOutcome {
	pool := PoolOutcome{
		Pool: p.Name, Description: p.Description, SellingPrice: p.Selling, GroupPrice: p.Group, SitePrice: p.Site,
		Trades: newTrades(p.Trades), WhyNoTrade: p.WhyNoTrade,
	}
	for _, group := range p.Members {
		pool.Groups = append(pool.Groups, slices.Clone(group))
	}
	return pool
}

func newTrades(trades []*results.Trade) (copies []Trade) {
	for _, t := range trades {
		copies = append(copies, Trade{
			Seller: t.Seller.ID, Buyers: t.BuyerIDs(),
			EachPays: t.EachPays, LeastPays: t.LeastPays, MostPays: t.MostPays,
			Pool: t.Seller.Pool, Description: t.Description, Firm: t.Seller.Firm, ChannelNumber: t.Seller.Channel,
		})
	}
	return copies
}

// WriteSummary writes a screen of text for people, as "ddsm-bidder result" prints it. The words may change.
func (o *Outcome) WriteSummary(w io.Writer) error {
	if o.verified == nil {
		return errNotMade
	}
	return o.view.WriteSummary(w)
}

// WriteGeoJSON writes a feature for each entry that took part, for a GIS. If the trades
// are private, "won" and "channel" are null. Its errors include [ErrNotOnEarth].
func (o *Outcome) WriteGeoJSON(w io.Writer) error {
	if o.verified == nil {
		return errNotMade
	}
	return o.view.WriteGeoJSON(w)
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
