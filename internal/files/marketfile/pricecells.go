package marketfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// priceColumns are colOwn to colCurrency.
func priceColumns(t market.Terms) []textfile.Column {
	inCurrency := func(names ...string) (all []string) {
		for _, name := range names {
			for _, sign := range append([]string{""}, signsOf(t.Currency)...) {
				all = append(all, name+sign)
			}
		}
		return all
	}
	bid, ask := inCurrency("bid", "bid price"), inCurrency("ask", "ask price", "quote", "quotation")
	either := slices.Concat(inCurrency(priceColumn.name(), "bid/quote", "bid/ask"), bid, ask)
	return []textfile.Column{
		{Names: either, Fallbacks: priceColumn.fallbacks, SplitInto: []int{colBid, colAsk}},
		{Names: bid, Optional: true},
		{Names: ask, Optional: true},
		{Names: []string{"currency"}, Fallbacks: [][]string{{"currency code", "ccy", "curr"}}, Optional: true},
	}
}

// priceCells reads the prices of a table whose layout has priceColumns. Its
// errors and warnings never hold a price.
type priceCells struct {
	*sheet
	terms    market.Terms
	notation textfile.Notation
	sign     string // the currency that the cells' formats have shown so far
	named    string // the one that the currency column has named so far, if the terms name none
}

func newPriceCells(s *sheet, terms market.Terms) *priceCells {
	p := &priceCells{sheet: s, terms: terms, notation: s.ProvenNotation(colOwn, colBid, colAsk)}
	if !inCents(terms) && p.notation&(textfile.Point|textfile.Comma) == 0 && slices.ContainsFunc(s.Rows, p.showsThirdDecimal) {
		p.notation |= textfile.Point
	}
	if p.split() {
		s.use("buyers' prices", colBid)
		s.use("sellers' prices", colAsk)
	} else {
		s.use("price", colOwn)
	}
	return p
}

// showsThirdDecimal reports whether a row has a price like 750.125, which proves
// that the point comes before decimals although three digits follow it.
func (p *priceCells) showsThirdDecimal(row textfile.Row) bool {
	return slices.ContainsFunc(row.Cells[colOwn:colCurrency], func(cell string) bool {
		text := withoutCurrency(cell, p.terms.Currency)
		_, err := textfile.Number(text, p.notation)
		return errors.Is(err, textfile.ErrAmbiguous) && cannotBeThousands(p.terms, market.Buyer, text) && cannotBeThousands(p.terms, market.Seller, text)
	})
}

func (p *priceCells) split() bool { return p.Has(colBid) && p.Has(colAsk) }

// read gives errNoPrice for a cell with no amount.
func (p *priceCells) read(row textfile.Row, role market.Role) (uint32, error) {
	column := colOwn
	if p.split() {
		other := colAsk
		if column = colBid; role == market.Seller {
			column, other = other, column
		}
		if strings.Trim(row.Cells[other], "-–0.,") != "" {
			return 0, fmt.Errorf("a %s's price goes under %s, and %s stays empty: correct the price or the role",
				role, p.Name(column), p.Name(other))
		}
	}
	cell, err := row.Measure(column)
	switch {
	case cell.Text == "":
		return 0, errNoPrice
	case textfile.IsErrorValue(cell.Text):
		return 0, errors.New("the price is a spreadsheet error: correct its formula")
	case err != nil:
		return 0, fmt.Errorf("the price %w", err)
	}
	if err := p.checkNamed(row.Cells[colCurrency]); err != nil {
		return 0, err
	}
	if err := p.checkShown(cell); err != nil {
		return 0, err
	}
	return parsePrice(p.terms, role, cell.Text, p.notation)
}

// checkNamed refuses a currency column that names another than the terms do, or than other rows do.
func (p *priceCells) checkNamed(named string) error {
	label := p.terms.Currency
	switch {
	case named == "", isSignOf(label, named):
	case label != "":
		return fmt.Errorf("column %s names another currency than the auction's, which is %s: "+
			"convert the price, and correct that cell", p.Name(colCurrency), label)
	case p.named == "":
		p.named = named
	case !isSignOf(p.named, named) && !isSignOf(named, p.named):
		return fmt.Errorf("column %s names another currency than in the rows above: use one currency",
			p.Name(colCurrency))
	}
	return nil
}

// checkShown refuses a cell format that shows another currency than the terms', or than other cells do.
func (p *priceCells) checkShown(cell textfile.Measure) error {
	label, sign := p.terms.Currency, currencyShown(cell)
	switch {
	case sign == "", sign == p.sign, isSignOf(label, sign), isSignOf(label, cell.Unit):
		return nil
	case namesCurrency(label):
		return fmt.Errorf("the price is formatted in %.10q, and the auction is in %s: "+
			"convert the amount, and change the cell's format", sign, label)
	case p.sign != "":
		return fmt.Errorf("the price is formatted in %.10q, and others in %.10q: use one currency", sign, p.sign)
	case label != "":
		p.warnf("prices are formatted in %.10q, and count as %s", sign, label)
	}
	p.sign = sign
	return nil
}

func (t *participantTable) readPrices(terms market.Terms) error {
	cells := newPriceCells(t.sheet, terms)
	return textfile.CheckAll(t.sites, func(s *site) (err error) {
		s.price, err = cells.read(s.row, s.Role)
		if err != nil {
			return s.errorf("%q: %w", s.ID, err)
		}
		return nil
	})
}
