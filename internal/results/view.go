// Package results is the one view of an outcome: who won what, and who owes what. The commands, the
// board, the bidder's page and package client all show a [View], so their words and figures agree.
//
// A view holds what one reader may know. [Of] is the public's. Where the terms keep the results
// private, [ForOrganiser] adds all trades, and [ForBidder] those of one key. Nothing here
// verifies an outcome, or uses the network.
package results

import (
	"cmp"
	"crypto/ed25519"
	"fmt"
	"slices"
	"time"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

// A View is an outcome as one reader knows it. Amounts are exact decimals. It must not be changed.
type View struct {
	Terms market.Terms
	// Figures add up those of the pools. They have prices only in an auction without pools.
	Figures
	// ClosedAt is the organiser's signed word on when it closed the auction. It is zero without one.
	ClosedAt time.Time
	// Complete is whether the reader knows all trades.
	Complete bool
	Pools    []*Pool  // in the order of their names; an auction without pools has one, with no name
	Trades   []*Trade // pool by pool
	Entries  []Entry  // those that took part, in id order
	Sites    []*Site  // in the order of their first entries

	outcome market.Outcome // with all trades, if the reader knows them
	roster  *market.Listing
	plan    func() (*plan, error)
}

// Prices are those of one pool. They are empty if none was drawn.
type Prices struct {
	Selling, Group string // to each winning seller, and shared by the buyers of each channel
	Site           string // under per-site, in place of those: for one channel at one site
}

// Drawn reports whether there are any.
func (p Prices) Drawn() bool { return p != Prices{} }

// For is the price that concerns one side of the market.
func (p Prices) For(role market.Role) string {
	if role == market.Seller {
		return cmp.Or(p.Site, p.Selling)
	}
	return cmp.Or(p.Site, p.Group)
}

// Figures are an outcome in numbers, or one of its pools.
type Figures struct {
	Prices
	Groups, Buyers, Sellers, Sites int // that took part
	// Hidden is whether there may be trades that the reader does not know. The four counts below are then 0.
	Hidden                                            bool
	Leased, WinningBuyers, WinningSites, TradingPools int
	WhyNoTrade                                        string // empty if there are trades, or may be
}

// A Pool is the result in one pool.
type Pool struct {
	Name, Description string
	Figures
	Members [][]string // the ids in each group
	Trades  []*Trade

	ticks ddsm.Prices
}

// A Trade leases one seller's channel.
type Trade struct {
	Seller      *Entry
	Buyers      []*Entry // in the outcome's order; a bidder who reads private results knows only its own
	Sharers     int      // how many buyers there are; 0 if the reader may not know
	Description string   // the seller's, or else the pool's
	Index       int      // in [View.Trades]
	// EachPays is an equal part of the price. What a buyer is invoiced is from LeastPays to MostPays.
	EachPays, LeastPays, MostPays string
}

// An Entry is how one entry fared.
type Entry struct {
	*market.Participant
	Position int // in [View.Entries]
	In       *Pool
	At       *Site  // nil for a seller
	Trade    *Trade // nil if it did not win, or the reader does not know
	// Pays and Receives are what is invoiced. Both are empty without a trade.
	Pays, Receives string

	rank int // among its trade's buyers
}

// Of is what everyone may know of an outcome.
func Of(o *protocol.Outcome) (*View, error) {
	v, err := New(rosterOf(o), o.Outcome)
	if err == nil && o.ClosedAt != 0 {
		v.ClosedAt = time.Unix(o.ClosedAt, 0).UTC()
	}
	return v, err
}

// New is the view of an outcome, given the listing of just those who took part.
func New(roster *market.Listing, o market.Outcome) (*View, error) {
	return withTrades(roster, o, o.Ranked())
}

// ForOrganiser has all trades. Public ones need no key, and private ones
// give [protocol.ErrNotReader] with any but the organiser's.
func ForOrganiser(o *protocol.Outcome, organiser ed25519.PrivateKey) (*View, error) {
	ranked, err := o.ReadTrades(organiser)
	if err != nil {
		return nil, err
	}
	shown := o.Outcome
	if shown.HidesTrades() {
		shown = shown.WithTrades(o.Roster, ranked)
	}
	return withTrades(rosterOf(o), shown, ranked)
}

// ForBidder has what one key won under private terms.
func ForBidder(o *protocol.Outcome, bidder ed25519.PrivateKey) (*View, error) {
	wins, err := o.ReadWins(bidder)
	if err != nil {
		return nil, err
	}
	return withWins(rosterOf(o), o.Outcome, wins)
}

func rosterOf(o *protocol.Outcome) *market.Listing {
	return &market.Listing{Terms: o.Terms, Participants: o.Roster, Conflicts: o.Conflicts}
}

// Auction is the auction's id.
func (v *View) Auction() string { return v.outcome.Auction }

// Notes are the nodes' remarks on how they cleared the auction.
func (v *View) Notes() []string { return v.outcome.Notes }

// HasPools reports whether the auction has pools with names.
func (v *View) HasPools() bool { return len(v.outcome.Pools) > 0 }

// Pool looks a pool up by its name. It is nil if there is none.
func (v *View) Pool(name string) *Pool {
	byName := func(p *Pool, name string) int { return cmp.Compare(p.Name, name) }
	i, found := slices.BinarySearchFunc(v.Pools, name, byName)
	if !found {
		return nil
	}
	return v.Pools[i]
}

// Entry looks an id up. It is nil if that entry did not take part.
func (v *View) Entry(id string) *Entry {
	i, found := slices.BinarySearchFunc(v.Entries, id, func(e Entry, id string) int { return cmp.Compare(e.ID, id) })
	if !found {
		return nil
	}
	return &v.Entries[i]
}

func (v *View) trader(id string) (*Entry, error) {
	e := v.Entry(id)
	if e == nil {
		return nil, fmt.Errorf("%.80q trades, and is not on the roster", id)
	}
	return e, nil
}

// Winners lists each trade's seller, and then its buyers.
func (v *View) Winners() (winners []*Entry) {
	for _, t := range v.Trades {
		winners = append(append(winners, t.Seller), t.Buyers...)
	}
	return winners
}

// BuyerIDs are the ids of [Trade.Buyers].
func (t *Trade) BuyerIDs() []string { return idsOf(t.Buyers) }

func idsOf(entries []*Entry) []string {
	ids := make([]string, len(entries))
	for i, e := range entries {
		ids[i] = e.ID
	}
	return ids
}

// Won reports whether the reader knows the entry to have won.
func (e *Entry) Won() bool { return e.Trade != nil }

// TradeOrNone is the trade of a winner. For a loser it is an empty one, with an empty seller.
func (e *Entry) TradeOrNone() *Trade { return cmp.Or(e.Trade, noTrade) }

var noTrade = &Trade{Seller: &Entry{Participant: new(market.Participant)}}
