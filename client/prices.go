package client

import (
	"errors"
	"fmt"
	"io"
	"math/big"
	"regexp"
	"slices"

	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/market"
)

// A Price is a buyer's bid or a seller's quote for one entry.
type Price struct {
	_ extensible
	// Entry is the entry's id. It may be empty if the key owns only one.
	Entry string
	// Amount is in the auction's currency, as digits with at most one point. The
	// point is always a decimal point: "1.500" is one and a half.
	Amount string
}

// ParsePrice reads an entry's price as people type it, such as "1.250,50 €". It
// refuses one that could be read in two ways. Every error matches [ErrPrice], and
// none repeats the text.
func (f *Form) ParsePrice(entry, text string) (Price, error) {
	i := f.entryIndex(entry)
	if i < 0 {
		return Price{}, fmt.Errorf("%w: it names none of this key's entries", ErrPrice)
	}
	own := f.sender.Entries[i]
	ticks, err := marketfile.ParsePrice(f.terms(), own.Role, text)
	if err != nil {
		return Price{}, markedError{err, ErrPrice}
	}
	return Price{Entry: own.ID, Amount: f.terms().Amount(uint64(ticks))}, nil
}

// entryIndex is −1 for an id that the key does not own. An empty id names its only entry.
func (f *Form) entryIndex(id string) int {
	entries := f.sender.Entries
	return slices.IndexFunc(entries, func(p market.Participant) bool { return p.ID == id || id == "" && len(entries) == 1 })
}

// WritePrices writes a CSV table of the key's entries, with the prices left to fill in.
func (f *Form) WritePrices(w io.Writer) error { return marketfile.WritePrices(w, f.sender.Entries) }

// SavePrices is [Form.WritePrices] to a new file that only its owner can read. If the
// name ends in .xlsx it is a workbook, which names the auction and its currency, so
// that [Files.LoadPrices] refuses it in any other.
func (f *Form) SavePrices(path string) error {
	return marketfile.SavePrices(path, f.terms(), f.sender.Entries)
}

// LoadPrices reads a table with the columns id and price, as "ddsm-bidder submit
// --prices" does, for [Form.Submit]. An entry whose price is empty is left out. So
// is one that has no row, with a warning to [Options.Warn].
func (f Files) LoadPrices(form *Form, path string) (prices []Price, _ error) {
	reader := f.reader(func(warning string) { form.bidder.client.options.Warn(errors.New(warning)) })
	terms, entries := form.terms(), form.sender.Entries
	ticks, err := reader.Prices(terms, entries, path)
	for i, price := range ticks {
		if price != 0 {
			prices = append(prices, Price{Entry: entries[i].ID, Amount: terms.Amount(uint64(price))})
		}
	}
	return prices, err
}

// ticks gives a price for each of the key's entries, and 0 for one that stays out.
// It repeats nothing of a price in its errors: the fields may be swapped.
func (f *Form) ticks(prices []Price) (ticks []uint32, err error) {
	if len(prices) == 0 {
		return nil, fmt.Errorf("%w: none was given; to take every entry out, withdraw", ErrPrice)
	}
	entries := f.sender.Entries
	ticks = make([]uint32, len(entries))
	for n, price := range prices {
		i := f.entryIndex(price.Entry)
		switch {
		case i < 0 && price.Entry == "":
			return nil, fmt.Errorf("%w: prices[%d] names no entry, and this key owns %d", ErrPrice, n, len(entries))
		case i < 0:
			return nil, fmt.Errorf("%w: prices[%d] names an entry that this key does not own", ErrPrice, n)
		case ticks[i] != 0:
			return nil, fmt.Errorf("%w: %q has two prices", ErrPrice, entries[i].ID)
		}
		if ticks[i], err = inTicks(f.terms(), entries[i].Role, price.Amount); err != nil {
			return nil, fmt.Errorf("%w for %q: %w", ErrPrice, entries[i].ID, err)
		}
	}
	return ticks, nil
}

var plainDecimal = regexp.MustCompile(`^[0-9]{1,30}(\.[0-9]{1,30})?$`)

func inTicks(terms market.Terms, role market.Role, text string) (uint32, error) {
	if !plainDecimal.MatchString(text) {
		return 0, errors.New("write it as digits, with at most one decimal point")
	}
	amount, _ := new(big.Rat).SetString(text) // it has the pattern
	most := terms.MaxPrice(role)
	switch ticks := terms.InTicks(amount); {
	case ticks.Sign() <= 0 || ticks.Cmp(big.NewRat(int64(most), 1)) > 0:
		return 0, fmt.Errorf("a %s may name from %s to %s", role, terms.Amount(1), terms.Money(uint64(most)))
	case !ticks.IsInt():
		return 0, fmt.Errorf("it must be a whole multiple of %s", terms.Money(1))
	default:
		return uint32(ticks.Num().Uint64()), nil
	}
}
