// Package marketfile reads the files in which users describe an auction: its
// terms, its participants, their conflicts and their prices.
package marketfile

import (
	"cmp"
	"errors"
	"fmt"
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
	r.checkKeys()
	f := Terms{Terms: r.readAuction()}
	f.ConflictsPath = r.conflictsPath(dir)
	r.validate(f.Terms)
	f.Pools = r.readPools(f.Terms)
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

const poolHint = `each pool's terms go under a line like [pools."Kern County"]`

func (r *termsReader) checkKeys() {
	var keys, inPool []string
	for _, term := range market.DeclaredTerms() {
		keys = append(keys, term.Key)
		if term.InPool {
			inPool = append(inPool, term.Key)
		}
	}
	r.keep(r.doc.Only(append(keys, "conflicts", "pools", "version")...))
	for _, pool := range r.doc.Sections("pools") {
		if err := pool.Only(inPool...); err != nil {
			r.keep(fmt.Errorf("%w. The auction's own keys go above all pools, and %s", err, poolHint))
		}
	}
	for _, band := range r.doc.Sections("bands") {
		if err := band.Only(bandKeys...); err != nil {
			r.keep(fmt.Errorf("%w. The auction's own keys go above all bands", err))
		}
	}
}

func (r *termsReader) readAuction() market.Terms {
	t := market.PaperTerms("")
	for _, term := range market.DeclaredTerms() {
		if r.err != nil || term.Need != market.Required && !r.doc.Has(term.Key) {
			continue
		}
		r.blame(term.CheckScope(t))
		r.read(term, &t)
		if term.Key == "mechanism" { // which comes first
			t = market.DefaultTerms("", t.Mechanism)
		}
	}
	if t.Mechanism != ddsm.Basic && t.SellerShare != ddsm.One/2 {
		r.fail("seller_share", `has no effect unless mechanism = "basic": set that, or remove this line`)
	}
	return t
}

func (r *termsReader) conflictsPath(dir string) string {
	if !r.doc.Has("conflicts") {
		return ""
	}
	path := r.text("conflicts")
	if path == "" {
		r.fail("conflicts", "is empty: name a file or remove the line")
	}
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, strings.ReplaceAll(path, `\`, "/"))
}

func (r *termsReader) readPools(t market.Terms) (pools []market.PoolTerms) {
	if r.doc.Has("pools") && r.doc.Sections("pools") == nil {
		r.fail("pools", "takes no value: %s", poolHint)
	}
	seen, declared := map[string]bool{}, market.DeclaredTerms()
	for _, doc := range r.doc.Sections("pools") {
		if r.err != nil || doc.Empty() {
			continue
		}
		pool := termsReader{doc, checkPoolName(doc, seen)}
		own := market.Terms{Tick: t.Tick, Currency: t.Currency}
		for _, term := range declared {
			if term.InPool && doc.Has(term.Key) {
				pool.read(term, &own)
			}
		}
		terms := own.Own(doc.Name)
		pool.validate(t.In(doc.Name, []market.PoolTerms{terms}))
		r.keep(pool.err)
		if terms != (market.PoolTerms{Pool: doc.Name}) {
			pools = append(pools, terms)
		}
	}
	slices.SortFunc(pools, func(a, b market.PoolTerms) int { return cmp.Compare(a.Pool, b.Pool) })
	return pools
}

// checkPoolName adds a sound name to those seen.
func checkPoolName(doc *textfile.Section, seen map[string]bool) error {
	err := market.CheckName("pool", doc.Name)
	switch {
	case doc.Name == "":
		return doc.Errorf("", "the pool has no name: %s", poolHint)
	case err != nil:
		return doc.Errorf("", "%w", err)
	case seen[doc.Name]:
		return doc.Errorf("", "the pool %q has terms above already: keep one table", doc.Name)
	}
	seen[doc.Name] = true
	return nil
}

func (r *termsReader) validate(t market.Terms) { r.blame(t.Validate()) }

// blame puts the error of a term at its line.
func (r *termsReader) blame(err error) {
	wrong, ok := errors.AsType[*ddsm.RuleError](err)
	if ok {
		r.keep(r.doc.Errorf(wrong.Key, "%w", wrong))
	}
}

func (r *termsReader) fail(key, format string, args ...any) {
	r.blame(&ddsm.RuleError{Key: key, Reason: fmt.Sprintf(format, args...)})
}

func (r *termsReader) keep(err error) { r.err = cmp.Or(r.err, err) }

func (r *termsReader) text(key string) (text string) {
	if r.err == nil {
		text, r.err = r.doc.Text(key)
	}
	return text
}
