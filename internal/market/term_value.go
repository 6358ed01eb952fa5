package market

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"auctioneer/ddsm"
)

// A Value is the field of one term. It is one of the types in this file, or a [BandList].
// Package marketfile reads each of them as people write it.
type Value interface {
	isZero() bool
	fault() string // what no term of this type may be, or else nothing
	writeJSON() ([]byte, error)
	readJSON([]byte) error
}

// Text is a name or a label.
type Text struct{ Field *string }

func (v Text) isZero() bool               { return *v.Field == "" }
func (v Text) fault() string              { return "" }
func (v Text) writeJSON() ([]byte, error) { return json.Marshal(v.Field) }
func (v Text) readJSON(data []byte) error { return json.Unmarshal(data, v.Field) }

// Prose is text that a terms file may wrap over several lines.
type Prose struct{ Text }

// Switch is on or off.
type Switch struct{ Field *bool }

func (v Switch) isZero() bool               { return !*v.Field }
func (v Switch) fault() string              { return "" }
func (v Switch) writeJSON() ([]byte, error) { return json.Marshal(v.Field) }
func (v Switch) readJSON(data []byte) error { return json.Unmarshal(data, v.Field) }

// Number is a decimal without a unit.
type Number struct{ Field *ddsm.Nano }

func (v Number) isZero() bool               { return *v.Field == 0 }
func (v Number) fault() string              { return "" }
func (v Number) writeJSON() ([]byte, error) { return json.Marshal(v.Field.String()) }
func (v Number) readJSON(data []byte) error { return readScaled(data, NanoPlaces, v.Field) }

// Tick is the money in which every [Price] is counted.
type Tick struct{ Number }

// Length is a distance, kept in millimetres and written in metres.
type Length struct{ Field *int64 }

func (v Length) isZero() bool               { return *v.Field == 0 }
func (v Length) writeJSON() ([]byte, error) { return json.Marshal(Metres(*v.Field)) }
func (v Length) readJSON(data []byte) error { return readScaled(data, MetrePlaces, v.Field) }

func (v Length) fault() string {
	inRange := 0 <= *v.Field && *v.Field <= ddsm.MaxCoordinate
	return unless(inRange, "must be from 0 to %d metres", ddsm.MaxCoordinate/ddsm.Metre)
}

func readScaled[T ~int64](data []byte, places int, into *T) error {
	var text string
	if err := json.Unmarshal(data, &text); err != nil {
		return err
	}
	var e exactReader
	*into = T(e.scaled(text, places))
	return e.err
}

// Price is an amount, kept in ticks and written as money.
type Price struct {
	Most uint64 // ticks
	Set  func(ticks uint64)

	ticks uint64
	terms *Terms
}

func priceIn[T uint32 | uint64](t *Terms, field *T) Price {
	set := func(ticks uint64) { *field = T(ticks) }
	return Price{Most: min(uint64(^T(0)), ddsm.MaxGroupBid), Set: set, ticks: uint64(*field), terms: t}
}

func (v Price) isZero() bool               { return v.ticks == 0 }
func (v Price) fault() string              { return "" }
func (v Price) writeJSON() ([]byte, error) { return json.Marshal(v.terms.Amount(v.ticks)) }

func (v Price) readJSON(data []byte) error {
	var amount string
	if err := json.Unmarshal(data, &amount); err != nil {
		return err
	}
	ticks, err := v.terms.Ticks(amount)
	if err != nil {
		return err
	}
	if ticks > v.Most {
		return fmt.Errorf("the amount %s is out of range", amount)
	}
	v.Set(ticks)
	return nil
}

// Choice is one of a few words.
type Choice struct {
	Names  []string // of the options, as a terms file has them
	Choose func(option int)

	word  string
	known bool
	set   func(word string)
}

func oneOf[T ~string](field *T, options ...T) Choice {
	c := Choice{word: string(*field), known: slices.Contains(options, *field)}
	c.Choose = func(option int) { *field = options[option] }
	c.set = func(word string) { *field = T(word) }
	for _, option := range options {
		c.Names = append(c.Names, fmt.Sprint(option))
	}
	return c
}

func (v Choice) isZero() bool               { return v.word == "" }
func (v Choice) writeJSON() ([]byte, error) { return json.Marshal(v.word) }

func (v Choice) readJSON(data []byte) error {
	var word string
	err := json.Unmarshal(data, &word)
	v.set(word)
	return err
}

func (v Choice) fault() string {
	if v.known {
		return ""
	}
	return v.Refusal(v.word)
}

// Refusal says that a word is none of the options.
func (v Choice) Refusal(word string) string {
	quoted := make([]string, len(v.Names))
	for i, name := range v.Names {
		quoted[i] = fmt.Sprintf("%q", name)
	}
	last := len(quoted) - 1
	return fmt.Sprintf("is %.40q: it must be %s or %s", word, strings.Join(quoted[:last], ", "), quoted[last])
}

// Instant is a moment in Unix seconds, or 0 for none.
type Instant struct{ Field *int64 }

// lastInstant is the end of the year 9999.
const lastInstant = 253402300799

func (v Instant) isZero() bool               { return *v.Field == 0 }
func (v Instant) writeJSON() ([]byte, error) { return json.Marshal(time.Unix(*v.Field, 0).UTC()) }

func (v Instant) fault() string {
	return unless(0 <= *v.Field && *v.Field <= lastInstant, "must lie in the years 1970 to 9999")
}

func (v Instant) readJSON(data []byte) error {
	var at time.Time
	if err := json.Unmarshal(data, &at); err != nil {
		return err
	}
	*v.Field = at.Unix()
	if v.isZero() || at.Nanosecond() != 0 {
		return errors.New("it must be a whole second after 1970 began")
	}
	return nil
}

// A Date is a day, written like 2027-03-01, or empty for none.
type Date string

func (d Date) String() string { return string(d) }

func (d Date) inWords() string {
	day, err := time.Parse(time.DateOnly, string(d))
	if err != nil {
		return ""
	}
	return day.Format("On 2 January 2006.")
}

// Day is a term that holds a [Date].
type Day struct{ Field *Date }

func (v Day) isZero() bool               { return *v.Field == "" }
func (v Day) writeJSON() ([]byte, error) { return json.Marshal(v.Field) }
func (v Day) readJSON(data []byte) error { return json.Unmarshal(data, v.Field) }

func (v Day) fault() string {
	if v.isZero() {
		return ""
	}
	_, err := time.Parse(time.DateOnly, v.Field.String())
	return unless(err == nil, "is %.40q, which is no date: write the year, month and day, like 2027-03-01", *v.Field)
}
