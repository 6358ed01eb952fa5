package client

import (
	"crypto/ed25519"
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/inner"
)

// ErrNotOnEarth means that an auction's places are x and y, which GeoJSON cannot hold.
var ErrNotOnEarth = marketfile.ErrNotOnEarth

// A Settlement says who owes what. Its amounts are whole cents, or whole ticks
// where cents do not divide the tick. Those of a channel's buyers add up exactly
// to the group price, differ by one unit at most, and never pass a bid.
type Settlement struct {
	_       extensible
	Outcome *Outcome
	Trades  []Trade
	Keys    []Account // those that won with any entry
	// Paid comes from all buyers, and Received goes to all sellers. Surplus is what
	// is left where the group price is above the selling price.
	Paid, Received, Surplus string

	innerSettlement
}

// An Account is one key's part of a [Settlement].
type Account struct {
	_              extensible
	Key            string        // as [Key.Public] writes it
	Entries        []EntryResult // those that won, in id order
	Pays, Receives string        // for all of them
}

type innerSettlement = inner.Value[*market.Settlement]

// Settle works out, offline, who owes what. Anyone can settle an outcome whose
// trades are public, so organiser may then be nil. Private trades take the key that
// opened the auction, and any other gives [ErrPrivate].
func (c *Client) Settle(organiser *Key, outcome *Outcome) (*Settlement, error) {
	o, err := c.verified(outcome)
	if err != nil {
		return nil, err
	}
	var key ed25519.PrivateKey
	if organiser != nil {
		c.warnIfExposed(organiser)
		key = organiser.secret()
	}
	ranked, err := o.ReadTrades(key)
	if err != nil {
		return nil, err
	}
	s, err := o.Terms.Settle(o.Outcome, o.Roster, ranked)
	if err != nil {
		return nil, markedError{err, ErrInvalidOutcome}
	}
	settlement := &Settlement{Outcome: outcome, Trades: newTrades(s.Trades), Paid: s.Paid, Received: s.Received, Surplus: s.Surplus, innerSettlement: inner.Hold(s)}
	won := winnersOf(s)
	for _, total := range s.Keys {
		account := Account{Key: total.Key.String(), Pays: total.Pays, Receives: total.Receives}
		for _, id := range total.Entries {
			account.Entries = append(account.Entries, won[id])
		}
		settlement.Keys = append(settlement.Keys, account)
	}
	return settlement, nil
}

// MarshalJSON writes what "ddsm-node auction settle --json" prints.
func (s Settlement) MarshalJSON() ([]byte, error) { return json.Marshal(inner.Of(s)) }

// WriteGeoJSON writes a feature for each entry that took part, for a GIS. If the trades
// are private, "won" and "channel" are null. Its errors include [ErrNotOnEarth].
func (o *Outcome) WriteGeoJSON(w io.Writer) error {
	if inner.Of(o) == nil {
		return errNotMade
	}
	return marketfile.WriteGeoJSON(w, inner.Of(o).Outcome, inner.Of(o).Roster)
}

var errNotMade = fmt.Errorf("%w: no client made it", ErrInvalidOutcome)

// verified is the outcome as a client of c's cluster verified it.
func (c *Client) verified(outcome *Outcome) (*protocol.Outcome, error) {
	switch {
	case outcome == nil || inner.Of(outcome) == nil:
		return nil, errNotMade
	case outcome.cluster != c.cluster.Digest():
		return nil, markedError{ErrOtherCluster, ErrInvalidOutcome}
	}
	return inner.Of(outcome), nil
}

func winnersOf(s *market.Settlement) map[string]EntryResult {
	won := make(map[string]EntryResult, len(s.Entries))
	sharers := map[string]int{}
	for _, t := range s.Trades {
		for _, id := range t.Buyers {
			sharers[id] = len(t.Buyers)
		}
	}
	for _, d := range s.Entries {
		entry := Entry{ID: d.ID, Role: Role(d.Role), Description: d.Description}
		won[d.ID] = EntryResult{Entry: entry, Won: true, Channel: d.Channel, Pays: d.Pays, Sharers: sharers[d.ID], Receives: d.Receives}
	}
	return won
}

func newTrades(trades []market.Trade) (copies []Trade) {
	for _, t := range trades {
		copies = append(copies, Trade{Seller: t.Seller, Buyers: slices.Clone(t.Buyers), EachPays: t.EachPays})
	}
	return copies
}
