// Package marketfile reads the files in which users describe an auction: its
// terms, its participants, their conflicts and their prices.
package marketfile

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"path/filepath"
	"strings"

	"auctioneer/ddsm"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// termsVersion is the version of the terms file, which need not state it.
const termsVersion = "1"

// Terms is what a terms file says.
type Terms struct {
	market.Terms
	ConflictsPath string // empty if no conflicts file is named
}

// ReadTerms reads and validates a terms file.
func ReadTerms(path string) (Terms, error) {
	doc, err := textfile.ReadTOML(path)
	if err != nil {
		return Terms{}, err
	}
	return parseTerms(doc, filepath.Dir(path))
}

func parseTerms(doc *textfile.Section, dir string) (Terms, error) {
	r := termsReader{doc: doc}
	if doc.Has("version") && r.text("version") != termsVersion {
		r.fail("version", "is not %s, the one that this program reads: use a newer release", termsVersion)
	}
	if r.err == nil {
		r.err = doc.Only("id", "epsilon", "max_bid", "max_quote", "tick", "currency", "conflict_distance", "conflicts", "closes_at",
			"mechanism", "seller_share", "utility", "calibration", "split", "grouping", "engine", "selector", "version",
			"description", "min_price", "max_price", "priority", "disclosure")
	}
	f := Terms{Terms: market.PaperTerms(r.text("id"))}
	r.readAmounts(&f.Terms)
	r.readChoices(&f.Terms)
	if doc.Has("description") { // a long one may be wrapped over several lines
		f.Description = strings.Join(strings.Fields(r.text("description")), " ")
	}
	if doc.Has("closes_at") {
		f.ClosesAt = r.deadline("closes_at")
	}
	if doc.Has("conflicts") {
		if f.ConflictsPath = r.text("conflicts"); f.ConflictsPath == "" {
			r.fail("conflicts", "is empty: name a file or remove the line")
		}
		if !filepath.IsAbs(f.ConflictsPath) {
			f.ConflictsPath = filepath.Join(dir, strings.ReplaceAll(f.ConflictsPath, `\`, "/"))
		}
	}
	if wrong, ok := errors.AsType[*ddsm.RuleError](f.Validate()); ok && r.err == nil {
		r.err = doc.Errorf(wrong.Key, "%w", wrong)
	}
	if r.err != nil {
		return Terms{}, r.err
	}
	return f, nil
}

// A termsReader keeps the first error, and gives zeros from then on.
type termsReader struct {
	doc *textfile.Section
	err error
}

func (r *termsReader) readAmounts(t *market.Terms) {
	if r.doc.Has("currency") {
		t.Currency = r.text("currency")
	}
	if r.doc.Has("tick") {
		tick := r.quantity("tick", t.Currency)
		if t.Tick = r.nano("tick", tick); t.Tick <= 0 || t.InTicks(tick).Cmp(big.NewRat(1, 1)) != 0 {
			r.fail("tick", "must be above 0, with at most %d decimals", market.NanoPlaces)
			return
		}
	}
	t.Epsilon = r.nano("epsilon", r.number("epsilon", r.text("epsilon"), textfile.Point))
	t.MaxBid, t.MaxQuote = uint32(r.ticks("max_bid", *t, math.MaxUint32)), uint32(r.ticks("max_quote", *t, math.MaxUint32))
	if r.doc.Has("min_price") {
		t.ListMin = r.ticks("min_price", *t, ddsm.MaxGroupBid)
	}
	if r.doc.Has("max_price") {
		t.ListMax = r.ticks("max_price", *t, ddsm.MaxGroupBid)
	}
	if r.doc.Has("seller_share") {
		t.SellerShare = r.nano("seller_share", r.number("seller_share", r.text("seller_share"), textfile.Point))
	}
	if r.doc.Has("conflict_distance") {
		t.ConflictDistance = rounded(r.quantity("conflict_distance", "m"), market.MetrePlaces)
	}
}

func (r *termsReader) readChoices(t *market.Terms) {
	choose(r, "mechanism", &t.Mechanism, ddsm.Improved, ddsm.Basic, ddsm.Single)
	choose(r, "utility", &t.Utility, ddsm.Trades, ddsm.Welfare)
	choose(r, "calibration", &t.Calibration, ddsm.Paper, ddsm.Tight)
	choose(r, "split", &t.Split, ddsm.All, ddsm.Willing)
	choose(r, "selector", &t.Selector, ddsm.Levels, ddsm.Table)
	choose(r, "priority", &t.Priority, ddsm.ByLot, ddsm.BySize)
	choose(r, "grouping", &t.Grouping, market.FirstFit, market.Random, market.Packed)
	choose(r, "disclosure", &t.Disclosure, market.Public, market.Private)
	choose(r, "engine", &t.Engine, market.Replicated, market.Lattice)
	if t.Mechanism != ddsm.Basic && t.SellerShare != ddsm.One/2 {
		r.fail("seller_share", `has no effect unless mechanism = "basic": set that, or remove this line`)
	}
}

// choose reads one of the options, each by the name that it prints as.
func choose[T ~string](r *termsReader, key string, into *T, options ...T) {
	if !r.doc.Has(key) {
		return
	}
	text := r.text(key)
	var names []string
	for _, option := range options {
		if textfile.Keyword(text) == textfile.Keyword(fmt.Sprint(option)) {
			*into = option
			return
		}
		names = append(names, fmt.Sprintf("%q", option))
	}
	last := len(names) - 1
	r.fail(key, "is %.40q: it must be %s or %s", text, strings.Join(names[:last], ", "), names[last])
}

func (r *termsReader) fail(key, format string, args ...any) {
	if r.err == nil {
		r.err = r.doc.Errorf(key, "%w", &ddsm.RuleError{Key: key, Reason: fmt.Sprintf(format, args...)})
	}
}

func (r *termsReader) text(key string) (text string) {
	if r.err == nil {
		text, r.err = r.doc.Text(key)
	}
	return text
}
