package client

import (
	"crypto/ed25519"
	"encoding/json"
	"io"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// A Settlement says who owes what. Its amounts are in the currency's minor unit, or in
// whole ticks where that does not divide the tick. Those of a channel's buyers add up exactly
// to the group price, differ by one unit at most, and never pass a bid.
type Settlement struct {
	_       extensible
	Outcome *Outcome
	Trades  []Trade
	Keys    []Account // those that won with any entry
	// Paid comes from all buyers, and Received goes to all sellers. Surplus is what
	// is left where the group price is above the selling price.
	Paid, Received, Surplus string

	verified *protocol.Outcome
	dues     *market.Settlement
}

// An Account is one key's part of a [Settlement].
type Account struct {
	_              extensible
	Key            string // as [Key.Public] writes it
	Firm           string
	Entries        []EntryResult // those that won, in id order
	Pays, Receives string        // for all of them
}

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
		if key, err = organiser.secret(); err != nil && o.Private != nil {
			return nil, err
		}
	}
	ranked, err := o.ReadTrades(key)
	if err != nil {
		return nil, err
	}
	s, err := o.Terms.Settle(o.Outcome, o.Roster, ranked)
	if err != nil {
		return nil, markedError{err, ErrInvalidOutcome}
	}
	settlement := &Settlement{Outcome: outcome, Paid: s.Paid, Received: s.Received, Surplus: s.Surplus, verified: o, dues: s}
	for _, pool := range s.Traded(o.Outcome).ByPool() {
		settlement.Trades = append(settlement.Trades, newTrades(o, pool)...)
	}
	won := winnersOf(s.Entries, settlement.Trades)
	for _, total := range s.Keys {
		account := Account{Key: total.Key.String(), Firm: total.Firm, Pays: total.Pays, Receives: total.Receives}
		for _, id := range total.Entries {
			account.Entries = append(account.Entries, won[id])
		}
		settlement.Keys = append(settlement.Keys, account)
	}
	return settlement, nil
}

// MarshalJSON writes what "ddsm-node auction settle --json" prints.
func (s Settlement) MarshalJSON() ([]byte, error) { return json.Marshal(s.dues) }

// WriteGeoJSON is [Outcome.WriteGeoJSON] with the trades, even if those are private.
func (s *Settlement) WriteGeoJSON(w io.Writer) error {
	if s.dues == nil {
		return errNotMade
	}
	return marketfile.WriteGeoJSON(w, s.dues.Traded(s.verified.Outcome), s.verified.Roster)
}

// Rows says what each row of a table of invoices stands for.
type Rows int

// The tables of a settlement.
const (
	ByEntry Rows = iota // a winning entry, with each key's totals on its first row
	ByKey               // a key that won, with its totals
)

// WriteCSV writes a table of invoices.
func (s *Settlement) WriteCSV(w io.Writer, rows Rows) error {
	sheet, err := s.sheet(rows)
	if err != nil {
		return err
	}
	return textfile.WriteCSV(w, sheet.Rows)
}

// Save writes a table of invoices to a new file: a workbook if its name ends in
// .xlsx, and otherwise CSV. If the file exists, the error is [io/fs.ErrExist].
func (s *Settlement) Save(path string, rows Rows) error {
	sheet, err := s.sheet(rows)
	if err != nil {
		return err
	}
	return sheet.Save(path)
}

func (s *Settlement) sheet(rows Rows) (textfile.Sheet, error) {
	switch {
	case s.dues == nil:
		return textfile.Sheet{}, errNotMade
	case rows == ByKey:
		return marketfile.TotalsSheet(s.verified.Terms, s.dues), nil
	}
	return marketfile.SettlementSheet(s.verified.Terms, s.dues), nil
}

func winnersOf(dues []market.Due, trades []Trade) map[string]EntryResult {
	tradeOf := make(map[string]Trade, len(trades))
	for _, t := range trades {
		tradeOf[t.Seller] = t
	}
	won := make(map[string]EntryResult, len(dues))
	for _, d := range dues {
		t := tradeOf[d.Channel]
		r := EntryResult{
			Entry: Entry{ID: d.ID, Role: Role(d.Role), Description: d.Description, Pool: d.Pool, Firm: d.Firm},
			Won:   true, Channel: d.Channel, ChannelDescription: t.Description, ChannelFirm: t.Firm, Pays: d.Pays, Receives: d.Receives,
		}
		if r.Role == Buyer {
			r.EachPays, r.Sharers = t.EachPays, len(t.Buyers)
		}
		won[d.ID] = r
	}
	return won
}
