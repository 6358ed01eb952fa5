package client

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"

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
	i, found := slices.BinarySearchFunc(entries, id, func(p market.Participant, id string) int { return strings.Compare(p.ID, id) })
	if !found && (id != "" || len(entries) > 1) {
		return -1
	}
	return i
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
	return ticks, checkLeastBlocks(entries, ticks)
}

// checkLeastBlocks holds a site with a least block to one price. No node can, since none sees the prices.
func checkLeastBlocks(entries []market.Participant, ticks []uint32) error {
	bySite := map[string]uint32{}
	for i, p := range entries {
		if p.Least == 0 {
			continue
		}
		first, seen := bySite[p.SiteID()]
		if seen && first != ticks[i] {
			return fmt.Errorf("%w: %q takes a block of at least %d channels, so all its channels need one price",
				ErrPrice, p.SiteID(), p.Least)
		}
		bySite[p.SiteID()] = ticks[i]
	}
	return nil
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
