package market

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strings"
	"time"

	"auctioneer/ddsm"
)

// termsJSON has the keys and units of a terms file.
type termsJSON struct {
	ID               string           `json:"id"`
	Description      string           `json:"description,omitempty"`
	Epsilon          string           `json:"epsilon"`
	MaxBid           string           `json:"max_bid"`
	MaxQuote         string           `json:"max_quote"`
	Tick             string           `json:"tick"`
	Currency         string           `json:"currency,omitempty"`
	ConflictDistance string           `json:"conflict_distance"`
	Mechanism        ddsm.Mechanism   `json:"mechanism"`
	ListMin          string           `json:"min_price,omitempty"`
	ListMax          string           `json:"max_price,omitempty"`
	SellerShare      string           `json:"seller_share"`
	Utility          ddsm.Utility     `json:"utility"`
	Calibration      ddsm.Calibration `json:"calibration"`
	Split            ddsm.Split       `json:"split"`
	Priority         ddsm.Priority    `json:"priority,omitempty"`
	Grouping         Grouping         `json:"grouping"`
	Engine           Engine           `json:"engine"`
	Selector         ddsm.Selector    `json:"selector"`
	Disclosure       Disclosure       `json:"disclosure,omitempty"`
	Replaces         string           `json:"replaces,omitempty"`
	ClosesAt         time.Time        `json:"closes_at,omitzero"`
}

// MarshalJSON writes the terms with the keys and units of a terms file, and
// numbers as decimal strings.
func (t Terms) MarshalJSON() ([]byte, error) {
	j := termsJSON{
		ID: t.ID, Epsilon: t.Epsilon.String(), MaxBid: t.Amount(uint64(t.MaxBid)), MaxQuote: t.Amount(uint64(t.MaxQuote)),
		Tick: t.Tick.String(), Currency: t.Currency, ConflictDistance: decimal(t.ConflictDistance, MetrePlaces),
		Mechanism: t.Mechanism, SellerShare: t.SellerShare.String(), Utility: t.Utility, Calibration: t.Calibration,
		Split: t.Split, Grouping: t.Grouping, Engine: t.Engine, Selector: t.Selector,
		Description: t.Description, Priority: t.Priority, Disclosure: t.Disclosure, Replaces: t.Replaces,
		ListMin: t.optionalAmount(t.ListMin), ListMax: t.optionalAmount(t.ListMax),
	}
	if deadline, ok := t.Deadline(); ok {
		j.ClosesAt = deadline
	}
	return json.Marshal(j)
}

// UnmarshalJSON reads [Terms.MarshalJSON] and rounds nothing. It does not validate.
func (t *Terms) UnmarshalJSON(data []byte) error {
	var j termsJSON
	if err := unmarshalStrictly(data, &j); err != nil {
		return err
	}
	var e exactReader
	tick := ddsm.Nano(e.scaled(j.Tick, NanoPlaces))
	*t = Terms{
		ID: j.ID, Tick: tick, Currency: j.Currency, ConflictDistance: e.scaled(j.ConflictDistance, MetrePlaces),
		Grouping: j.Grouping, Engine: j.Engine, Description: j.Description, Disclosure: j.Disclosure, Replaces: j.Replaces,
		Rules: ddsm.Rules{
			Epsilon: ddsm.Nano(e.scaled(j.Epsilon, NanoPlaces)), SellerShare: ddsm.Nano(e.scaled(j.SellerShare, NanoPlaces)),
			MaxBid: e.ticks(j.MaxBid, tick), MaxQuote: e.ticks(j.MaxQuote, tick),
			Mechanism: j.Mechanism, Utility: j.Utility, Calibration: j.Calibration, Split: j.Split, Selector: j.Selector,
			Priority: j.Priority, ListMin: e.optionalTicks(j.ListMin, tick), ListMax: e.optionalTicks(j.ListMax, tick),
		},
	}
	if !j.ClosesAt.IsZero() {
		if t.ClosesAt = j.ClosesAt.Unix(); t.ClosesAt == 0 || j.ClosesAt.Nanosecond() != 0 {
			return badTerm("closes_at", "must be a whole second after 1970 began")
		}
	}
	return e.err
}

// ErrLaterRelease marks what this program cannot read, and a later one may.
var ErrLaterRelease = errors.New("it seems to be of a later release, so upgrade this program to read it")

func unmarshalStrictly[T any](data []byte, into *T) error {
	d := json.NewDecoder(bytes.NewReader(data))
	d.DisallowUnknownFields()
	err := d.Decode(into)
	if err != nil && strings.HasPrefix(err.Error(), "json: unknown field") { // the error has no type
		return fmt.Errorf("%.80s: %w", err.Error(), ErrLaterRelease)
	}
	return err
}

// An exactReader reads the decimals that this package writes, and keeps the
// first error.
type exactReader struct{ err error }

var writtenDecimal = regexp.MustCompile(`^-?[0-9]{1,25}(\.[0-9]{1,9})?$`)

func (e *exactReader) scaled(text string, places int) int64 {
	return e.multiple(text, new(big.Rat).SetFrac(big.NewInt(1), Pow10(places)))
}

func (e *exactReader) ticks(text string, tick ddsm.Nano) uint32 {
	n := e.multiple(text, big.NewRat(int64(tick), int64(ddsm.One)))
	if n != int64(uint32(n)) && e.err == nil {
		e.err = fmt.Errorf("the amount %s is out of range", text)
	}
	return uint32(n)
}

// optionalTicks reads an amount that is left out when it is 0.
func (e *exactReader) optionalTicks(text string, tick ddsm.Nano) uint64 {
	if text == "" {
		return 0
	}
	n := e.multiple(text, big.NewRat(int64(tick), int64(ddsm.One)))
	if n <= 0 && e.err == nil {
		e.err = fmt.Errorf("the amount %s is out of range", text)
	}
	return uint64(n)
}

func (e *exactReader) multiple(text string, unit *big.Rat) int64 {
	if writtenDecimal.MatchString(text) && unit.Sign() > 0 {
		v, _ := new(big.Rat).SetString(text)
		if v.Quo(v, unit); v.IsInt() && v.Num().IsInt64() {
			return v.Num().Int64()
		}
	}
	if e.err == nil {
		e.err = fmt.Errorf("%.40q is not a decimal number of the right size and precision", text)
	}
	return 0
}
