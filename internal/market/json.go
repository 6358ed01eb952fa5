package market

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strings"

	"auctioneer/ddsm"
)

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
		v.Quo(v, unit)
		if v.IsInt() && v.Num().IsInt64() {
			return v.Num().Int64()
		}
	}
	if e.err == nil {
		e.err = fmt.Errorf("%.40q is not a decimal number of the right size and precision", text)
	}
	return 0
}
