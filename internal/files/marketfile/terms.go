// Package marketfile reads the files in which users describe an auction: its
// terms, its participants, their conflicts and their prices.
package marketfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/big"
	"path/filepath"
	"slices"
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
	ConflictsPath string             // empty if no conflicts file is named
	Pools         []market.PoolTerms // in the order of their names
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
			"description", "min_price", "max_price", "priority", "disclosure", "replaces", "pools")
	}
	for _, pool := range doc.Sections("pools") {
		if err := pool.Only("description", "min_price", "max_price"); err != nil && r.err == nil {
			r.err = fmt.Errorf("%w. The auction's own keys go above all pools, and %s", err, poolHint)
		}
	}
	f := Terms{Terms: market.PaperTerms(r.text("id"))}
	r.readAmounts(&f.Terms)
	r.readChoices(&f.Terms)
	r.readOffer(&f.Terms)
	if doc.Has("replaces") {
		f.Replaces = r.text("replaces")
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
	r.validate(f.Terms)
	if f.Pools = r.readPools(f.Terms); r.err != nil {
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
	if r.doc.Has("seller_share") {
		t.SellerShare = r.nano("seller_share", r.number("seller_share", r.text("seller_share"), textfile.Point))
	}
	if r.doc.Has("conflict_distance") {
		t.ConflictDistance = rounded(r.quantity("conflict_distance", "m"), market.MetrePlaces)
	}
}

// readOffer reads the terms that a pool may have of its own.
func (r *termsReader) readOffer(t *market.Terms) {
	if r.doc.Has("description") { // a long one may be wrapped over several lines
		t.Description = strings.Join(strings.Fields(r.text("description")), " ")
	}
	if r.doc.Has("min_price") && r.err == nil {
		t.ListMin = r.ticks("min_price", *t, ddsm.MaxGroupBid)
	}
	if r.doc.Has("max_price") && r.err == nil {
		t.ListMax = r.ticks("max_price", *t, ddsm.MaxGroupBid)
	}
}

const poolHint = `each pool's terms go under a line like [pools."Kern County"]`

func (r *termsReader) readPools(t market.Terms) (pools []market.PoolTerms) {
	if r.doc.Has("pools") && r.doc.Sections("pools") == nil {
		r.fail("pools", "takes no value: %s", poolHint)
	}
	seen := map[string]bool{}
	for _, doc := range r.doc.Sections("pools") {
		pool, own := termsReader{doc, r.err}, market.Terms{Tick: t.Tick, Currency: t.Currency}
		switch err := market.CheckName("pool", doc.Name); {
		case r.err != nil:
			return nil
		case doc.Empty():
			continue
		case doc.Name == "":
			pool.err = doc.Errorf("", "the pool has no name: %s", poolHint)
		case err != nil:
			pool.err = doc.Errorf("", "%w", err)
		case seen[doc.Name]:
			pool.err = doc.Errorf("", "the pool %q has terms above already: keep one table", doc.Name)
		}
		pool.readOffer(&own)
		terms := market.PoolTerms{Pool: doc.Name, Description: own.Description, ListMin: own.ListMin, ListMax: own.ListMax}
		pool.validate(t.In(doc.Name, []market.PoolTerms{terms}))
		if seen[doc.Name], r.err = true, pool.err; terms != (market.PoolTerms{Pool: doc.Name}) {
			pools = append(pools, terms)
		}
	}
	slices.SortFunc(pools, func(a, b market.PoolTerms) int { return cmp.Compare(a.Pool, b.Pool) })
	return pools
}

func (r *termsReader) validate(t market.Terms) {
	if wrong, ok := errors.AsType[*ddsm.RuleError](t.Validate()); ok && r.err == nil {
		r.err = r.doc.Errorf(wrong.Key, "%w", wrong)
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
