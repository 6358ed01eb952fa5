package client

import (
	"crypto/ed25519"
	"encoding/json"
	"errors"
	"io"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/results"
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
	Register                *Register // the same trades, site by site

	view *results.View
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
	view := outcome.view
	if o.Private != nil {
		view, err = results.ForOrganiser(o, key)
	}
	if errors.Is(err, protocol.ErrNotReader) {
		return nil, err
	} else if err != nil {
		return nil, markedError{err, ErrInvalidOutcome}
	}
	return newSettlement(outcome, view), nil
}

func newSettlement(outcome *Outcome, view *results.View) *Settlement {
	total := results.TotalOf(view.Winners())
	s := &Settlement{
		Outcome: outcome, Trades: newTrades(view.Trades), Register: newRegister(view.Register(view.Sites)),
		Paid: total.Pays, Received: total.Receives, Surplus: total.Surplus(), view: view,
	}
	for _, a := range view.Accounts() {
		s.Keys = append(s.Keys, Account{
			Key: a.Key.String(), Firm: a.Firm, Entries: newEntryResults(a.Won), Pays: a.Pays, Receives: a.Receives,
		})
	}
	return s
}

// MarshalJSON writes what "ddsm-node auction settle --json" prints.
func (s Settlement) MarshalJSON() ([]byte, error) {
	if s.view == nil {
		return []byte("null"), nil
	}
	return json.Marshal(s.view.Settlement())
}

// WriteGeoJSON is [Outcome.WriteGeoJSON] with the trades, even if those are private.
func (s *Settlement) WriteGeoJSON(w io.Writer) error {
	if s.view == nil {
		return errNotMade
	}
	return s.view.WriteGeoJSON(w)
}

// WriteAcrossPools lists for people the winners that are within reach of one another in different
// pools, and so may interfere. It writes nothing if there are none, as under [Terms.PerSite].
func (s *Settlement) WriteAcrossPools(w io.Writer) error {
	if s.view == nil {
		return errNotMade
	}
	return s.view.Border().Write(w)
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
	case s.view == nil:
		return textfile.Sheet{}, errNotMade
	case rows == ByKey:
		return s.view.TotalsSheet(), nil
	}
	return s.view.InvoiceSheet(), nil
}
