// Package marketfile reads the files in which users describe an auction: its
// terms, its participants, their conflicts and their prices.
package marketfile

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"path/filepath"
	"regexp"
	"strings"
	"time"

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
			"description", "min_price", "max_price", "priority")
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

// TOML allows an underscore between any two digits.
var digitGap = regexp.MustCompile(`_(\d)`)

func (r *termsReader) number(key, text string, trusted textfile.Marks) *big.Rat {
	v, err := textfile.Number(digitGap.ReplaceAllString(text, "$1"), trusted)
	if err != nil {
		r.fail(key, "%.40q %v", r.text(key), err)
		return new(big.Rat)
	}
	return v
}

// quantity reads a number that may have its unit beside it, and may be large
// enough for a mark between thousands. 1.125 is a decimal, as TOML has it, but
// whoever pads 1.500 with zeros may well mean 1500.
func (r *termsReader) quantity(key, unit string) *big.Rat {
	text := withoutCurrency(r.text(key), unit)
	if strings.HasSuffix(text, "0") {
		return r.number(key, text, 0)
	}
	return r.number(key, text, textfile.Point)
}

// nano rounds down to billionths.
func (r *termsReader) nano(key string, v *big.Rat) ddsm.Nano {
	n := new(big.Int).Mul(v.Num(), market.Pow10(market.NanoPlaces))
	if !n.Div(n, v.Denom()).IsInt64() {
		r.fail(key, "is far out of range")
		return 0
	}
	return ddsm.Nano(n.Int64())
}

func (r *termsReader) ticks(key string, t market.Terms, most uint64) uint64 {
	switch ticks := t.InTicks(r.quantity(key, t.Currency)); {
	case ticks.Sign() <= 0:
		r.fail(key, "must be at least one tick, which is %v", t.Tick)
	case ticks.Cmp(new(big.Rat).SetUint64(most)) > 0:
		r.fail(key, "is over the limit of %d ticks of %v: use a coarser tick", most, t.Tick)
	case !ticks.IsInt():
		r.fail(key, "must be a whole multiple of the tick, which is %v", t.Tick)
	default:
		return ticks.Num().Uint64()
	}
	return 0
}

var dateTime = regexp.MustCompile(`^(\d{4}-\d\d-\d\d)(?:[T ]+(\d\d:\d\d)(:\d\d(?:\.\d+)?)? *(Z|UTC|GMT|[-+]\d\d:?\d\d)?)?$`)

func (r *termsReader) deadline(key string) int64 {
	const example = "write it like 2027-03-01T12:00:00Z for UTC, or 2027-03-01T12:00:00+01:00"
	text := r.text(key)
	m := dateTime.FindStringSubmatch(strings.ToUpper(text))
	if m == nil {
		r.fail(key, "%.40q is not a date and time: %s", text, example)
		return 0
	}
	seconds, zone := m[3], strings.NewReplacer("UTC", "Z", "GMT", "Z", ":", "").Replace(m[4])
	if seconds == "" {
		seconds = ":00"
	}
	switch at, err := time.Parse("2006-01-02 15:04:05Z0700", m[1]+" "+m[2]+seconds+zone); {
	case zone == "":
		r.fail(key, "%q has no time zone, so it is ambiguous: %s", text, example)
	case err != nil || at.Unix() <= 0:
		r.fail(key, "%q is not a valid date and time after 1970", text)
	default:
		return at.Unix()
	}
	return 0
}

// rounded is v·10^places to the nearest whole number, or the largest one if
// that does not fit.
func rounded(v *big.Rat, places int) int64 {
	n := new(big.Int).Mul(v.Num(), market.Pow10(places))
	n.Lsh(n, 1).Add(n, v.Denom()).Div(n, new(big.Int).Lsh(v.Denom(), 1))
	if !n.IsInt64() {
		return math.MaxInt64
	}
	return n.Int64()
}
