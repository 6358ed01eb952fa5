package marketfile

import (
	"errors"
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/currency"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// priceColumns are colOwn, colBid and colAsk.
func priceColumns(t market.Terms) []textfile.Column {
	inCurrency := func(names ...string) (all []string) {
		for _, name := range names {
			all = append(all, name, name+t.Currency, name+currencySigns[strings.ToUpper(t.Currency)])
		}
		return all
	}
	bid, ask := inCurrency("bid", "bid price"), inCurrency("ask", "ask price", "quote", "quotation")
	return []textfile.Column{
		{Names: append(append(inCurrency("price", "bid/quote", "bid/ask"), bid...), ask...), Vague: []string{"amount", "value", "offer"}, SplitInto: []int{colBid, colAsk}},
		{Names: bid, Optional: true},
		{Names: ask, Optional: true},
	}
}

// priceCells reads the prices of a table whose layout has priceColumns. Its
// errors and warnings never hold a price.
type priceCells struct {
	*sheet
	terms market.Terms
	mark  textfile.Marks
	sign  string // the currency that the cells' formats have shown so far
}

func newPriceCells(s *sheet, terms market.Terms) *priceCells {
	p := &priceCells{sheet: s, terms: terms, mark: s.ProvenMark(colOwn, colBid, colAsk)}
	if p.split() {
		s.use("buyers' prices", colBid)
		s.use("sellers' prices", colAsk)
	} else {
		s.use("price", colOwn)
	}
	return p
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
			return 0, fmt.Errorf("a %s's price goes under %s, and %s stays empty: correct the price or the role", role, p.Name(column), p.Name(other))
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
	if err := p.checkSign(cell.Unit); err != nil {
		return 0, err
	}
	return parsePrice(p.terms, role, cell.Text, p.mark)
}

// checkSign refuses a cell format that shows another currency than the terms',
// or than other cells do.
func (p *priceCells) checkSign(sign string) error {
	label := p.terms.Currency
	own, known := currencyOf(label)
	switch {
	case !isCurrency(sign), sign == p.sign, strings.EqualFold(sign, label), known && writes(own, sign):
		return nil
	case known:
		return fmt.Errorf("the price is formatted in %.10q, and the auction is in %s: convert the amount, and change the cell's format", sign, label)
	case p.sign != "":
		return fmt.Errorf("the price is formatted in %.10q, and others in %.10q: use one currency", sign, p.sign)
	case label != "":
		p.warnf("prices are formatted in %.10q, and count as %s", sign, label)
	}
	p.sign = sign
	return nil
}

// currencyOf knows ISO codes, and the signs of currencySigns.
func currencyOf(label string) (currency.Unit, bool) {
	for code, sign := range currencySigns {
		if label == sign {
			label = code
		}
	}
	unit, err := currency.ParseISO(label)
	return unit, err == nil
}

// writes reports whether sign is a way to write the currency: "CAD", "CA$" or "$".
func writes(unit currency.Unit, sign string) bool {
	code, narrow := unit.String(), fmt.Sprint(currency.NarrowSymbol(unit))
	for _, form := range []string{code, narrow, code[:1] + narrow, code[:2] + narrow, fmt.Sprint(currency.Symbol(unit))} {
		if textfile.Keyword(form) == textfile.Keyword(sign) {
			return true
		}
	}
	return code == "CHF" && textfile.Keyword(sign) == "fr"
}

var signsInLetters = wordsIn("kr zł kč ft lei fr r rp rm лв")

func isCurrency(sign string) bool {
	_, notCode := currency.ParseISO(sign)
	return notCode == nil || signsInLetters.has(textfile.Keyword(sign)) || hasCurrencySign(sign)
}

func hasCurrencySign(text string) bool {
	return strings.ContainsFunc(text, func(r rune) bool { return unicode.Is(unicode.Sc, r) })
}

func (t *people) readPrices(terms market.Terms) (err error) {
	cells := newPriceCells(t.sheet, terms)
	for _, s := range t.sites {
		if s.price, err = cells.read(s.row, s.Role); err != nil {
			return s.errorf("%q: %w", s.ID, err)
		}
	}
	return nil
}
