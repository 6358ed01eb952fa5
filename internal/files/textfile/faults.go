package textfile

import (
	"errors"
	"fmt"
)

// mostFaults is how many faults one error spells out.
const mostFaults = 20

// Faults collects the errors of a table's rows, so that one run shows all there is to correct.
// The zero value is ready to use.
type Faults struct {
	shown []error
	more  int
}

// Add keeps the error of one row. It ignores nil.
func (f *Faults) Add(err error) {
	switch {
	case err == nil:
	case len(f.shown) < mostFaults:
		f.shown = append(f.shown, err)
	default:
		f.more++
	}
}

// Err has a line for each of the first faults, and counts the rest. It is nil if there is none.
func (f *Faults) Err() error {
	all := errors.Join(f.shown...)
	switch {
	case f.more == 1:
		return fmt.Errorf("%w\nand 1 more row", all)
	case f.more > 1:
		return fmt.Errorf("%w\nand %d more rows", all, f.more)
	}
	return all
}

// CheckAll runs check on every row, and gives their [Faults].
func CheckAll[R any](rows []R, check func(R) error) error {
	var faults Faults
	for _, row := range rows {
		faults.Add(check(row))
	}
	return faults.Err()
}
