package marketfile

import (
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strings"
	"time"

	"auctioneer/ddsm"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// ParseEpsilon reads a privacy budget, and rounds it down to billionths.
func ParseEpsilon(text string) (ddsm.Nano, error) {
	v, err := textfile.Number(strings.TrimSpace(text), textfile.Point)
	if err != nil {
		return 0, fmt.Errorf("%.40q %w", text, err)
	}
	if n, fits := toNano(v); fits {
		return n, nil
	}
	return 0, fmt.Errorf("%.40q is far out of range", text)
}

// read sets one term from the file, by the type of its value.
func (r *termsReader) read(term market.Term, t *market.Terms) {
	key := term.Key
	switch v := term.Value(t).(type) {
	case market.Text:
		*v.Field = r.text(key)
	case market.Prose:
		*v.Field = strings.Join(strings.Fields(r.text(key)), " ")
	case market.Switch:
		*v.Field = r.isOn(key)
	case market.Number:
		*v.Field = r.nano(key, r.number(key, r.text(key), textfile.Point))
	case market.Tick:
		*v.Field = r.tick(key, t.Currency)
	case market.Price:
		v.Set(r.ticks(key, *t, v.Most))
	case market.Length:
		*v.Field = rounded(r.quantity(key, "m"), market.MetrePlaces)
	case market.Choice:
		r.choose(key, v)
	case market.Instant:
		*v.Field = r.deadline(key)
	case market.Day:
		*v.Field = market.Date(r.text(key))
	case market.BandList:
		*v.Field = r.bands(key)
	default:
		panic(fmt.Sprintf("no reader for the term %s, which is a %T", key, v))
	}
}

func (r *termsReader) isOn(key string) bool {
	text := r.text(key)
	switch textfile.Keyword(text) {
	case "true", "yes":
		return true
	case "false", "no":
		return false
	}
	r.fail(key, "is %.40q: it must be true or false", text)
	return false
}

func (r *termsReader) choose(key string, choice market.Choice) {
	text := r.text(key)
	for option, name := range choice.Names {
		if textfile.Keyword(text) == textfile.Keyword(name) {
			choice.Choose(option)
			return
		}
	}
	r.fail(key, "%s", choice.Refusal(text))
}

func (r *termsReader) tick(key, currency string) ddsm.Nano {
	given := r.quantity(key, currency)
	tick := r.nano(key, given)
	if tick <= 0 || big.NewRat(int64(tick), int64(ddsm.One)).Cmp(given) != 0 {
		r.fail(key, "must be above 0, with at most %d decimals", market.NanoPlaces)
	}
	return tick
}

// TOML allows an underscore between any two digits.
var digitGap = regexp.MustCompile(`_(\d)`)

func (r *termsReader) number(key, text string, known textfile.Notation) *big.Rat {
	v, err := textfile.Number(digitGap.ReplaceAllString(text, "$1"), known)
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

func (r *termsReader) nano(key string, v *big.Rat) ddsm.Nano {
	n, fits := toNano(v)
	if !fits {
		r.fail(key, "is far out of range")
		return 0
	}
	return n
}

// toNano rounds down to billionths.
func toNano(v *big.Rat) (_ ddsm.Nano, fits bool) {
	n := new(big.Int).Mul(v.Num(), market.Pow10(market.NanoPlaces))
	n.Div(n, v.Denom())
	return ddsm.Nano(n.Int64()), n.IsInt64()
}

func (r *termsReader) ticks(key string, t market.Terms, most uint64) uint64 {
	ticks := t.InTicks(r.quantity(key, t.Currency))
	switch {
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
	at, err := ParseInstant(r.text(key))
	if err != nil {
		r.fail(key, "%v", err)
		return 0
	}
	return at.Unix()
}

// ParseInstant reads a date and time with its zone, as a terms file has them. It drops fractions of a second.
func ParseInstant(text string) (time.Time, error) {
	const example = "write it like 2027-03-01T12:00:00Z for UTC, or 2027-03-01T12:00:00+01:00"
	m := dateTime.FindStringSubmatch(strings.ToUpper(strings.TrimSpace(text)))
	if m == nil {
		return time.Time{}, fmt.Errorf("%.40q is not a date and time: %s", text, example)
	}
	seconds, zone := m[3], strings.NewReplacer("UTC", "Z", "GMT", "Z", ":", "").Replace(m[4])
	if seconds == "" {
		seconds = ":00"
	}
	if zone == "" {
		return time.Time{}, fmt.Errorf("%q has no time zone, so it is ambiguous: %s", text, example)
	}
	at, err := time.Parse("2006-01-02 15:04:05Z0700", m[1]+" "+m[2]+seconds+zone)
	if err != nil || at.Unix() <= 0 {
		return time.Time{}, fmt.Errorf("%q is not a valid date and time after 1970", text)
	}
	return at.Truncate(time.Second), nil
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
