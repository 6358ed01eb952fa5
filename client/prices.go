package client

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"

	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/market"
)

// A Price is a buyer's bid or a seller's quote for one entry, or for each entry of a [Row].
type Price struct {
	_ extensible
	// Entry is the id of the entry or the row. It may be empty if the key owns only one entry.
	Entry string
	// Amount is in the auction's currency, as digits with at most one point. The
	// point is always a decimal point: "1.500" is one and a half.
	Amount string
}

// ParsePrice reads an entry's or a row's price as people type it, such as "1.250,50 €". It
// refuses one that could be read in two ways. Every error matches [ErrPrice], and
// none repeats the text.
func (f *Form) ParsePrice(entry, text string) (Price, error) {
	id := f.idFor(entry)
	named := f.named[id]
	if named == nil {
		return Price{}, fmt.Errorf("%w: it names none of this key's entries", ErrPrice)
	}
	ticks, err := marketfile.ParsePrice(f.terms(), f.sender.Entries[named[0]].Role, text)
	if err != nil {
		return Price{}, markedError{err, ErrPrice}
	}
	return Price{Entry: id, Amount: f.terms().Amount(uint64(ticks))}, nil
}

// idFor lets an empty id name the key's only entry.
func (f *Form) idFor(id string) string {
	if id == "" && len(f.sender.Entries) == 1 {
		return f.sender.Entries[0].ID
	}
	return id
}

// ticks gives a price for each of the key's entries, and 0 for one that stays out.
// It repeats nothing of a price in its errors: the fields may be swapped.
func (f *Form) ticks(prices []Price) ([]uint32, error) {
	if len(prices) == 0 {
		return nil, fmt.Errorf("%w: none was given; to take all your prices out, withdraw", ErrPrice)
	}
	entries := f.sender.Entries
	ticks := make([]uint32, len(entries))
	for n, price := range prices {
		id := f.idFor(price.Entry)
		named := f.named[id]
		switch {
		case id == "":
			return nil, fmt.Errorf("%w: prices[%d] names no entry, and this key owns %d", ErrPrice, n, len(entries))
		case named == nil:
			return nil, fmt.Errorf("%w: prices[%d] names an entry that this key does not own", ErrPrice, n)
		}
		amount, err := inTicks(f.terms(), entries[named[0]].Role, price.Amount)
		if err != nil {
			return nil, fmt.Errorf("%w for %q: %w", ErrPrice, id, err)
		}
		for _, i := range named {
			if ticks[i] != 0 {
				return nil, fmt.Errorf("%w: %q has two prices", ErrPrice, entries[i].ID)
			}
			ticks[i] = amount
		}
	}
	// No node can check this, since none sees the prices.
	uneven := marketfile.UnevenBlocks(entries, ticks)
	if len(uneven) > 0 {
		site := entries[uneven[0]]
		return nil, fmt.Errorf("%w: %q takes a block of at least %d channels, so all its channels need one price",
			ErrPrice, site.Site, site.Least)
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
