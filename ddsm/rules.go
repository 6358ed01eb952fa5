package ddsm

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
)

// Nano is an exact decimal number, in billionths.
type Nano int64

// One is the number 1.
const One Nano = 1e9

// String writes n as a decimal without trailing zeros.
func (n Nano) String() string {
	return strings.TrimSuffix(strings.TrimRight(n.rat().FloatString(9), "0"), ".")
}

// Float is the nearest float, for reports. No draw depends on it.
func (n Nano) Float() float64 { return float64(n) / float64(One) }

func (n Nano) rat() *big.Rat { return big.NewRat(int64(n), int64(One)) }

// Limits of the mechanism.
const (
	MinEpsilon      = One / 1000 // of one draw
	MaxEpsilon      = One * 100  // of one draw
	MaxParticipants = 200_000    // in one pool, and in all together except under PerSite
	MaxEntries      = 512_000    // in all pools together, under any mechanism
	MaxTablePairs   = 1 << 20    // for the Table selector
	// MaxTableGates bounds what the table of K takes on shares: for each possible
	// trade, a gate for every cell and a comparison with every price.
	MaxTableGates = 1 << 30
	// MaxGroupBid is the most that any group can bid, in ticks.
	MaxGroupBid uint64 = MaxParticipants * math.MaxUint32
)

// Mechanism is a way to draw the prices and choose the winners.
type Mechanism string

// The mechanisms.
const (
	Improved Mechanism = "improved" // one draw of the pair
	Basic    Mechanism = "basic"    // the selling price, then the group price
	Single   Mechanism = "single"   // one price for both sides, from a public list
	PerSite  Mechanism = "per-site" // one price for a channel at a site, and a frequency plan
)

// Utility is the score of a price pair.
type Utility string

// The utilities.
const (
	Trades  Utility = "trades"  // K, the number of channels leased
	Welfare Utility = "welfare" // W, winners' bids minus winners' quotes
)

// Calibration is how strongly the score weighs.
type Calibration string

// The calibrations.
const (
	Paper Calibration = "paper" // exp(εK/2)
	Tight Calibration = "tight" // exp(εK)
)

// Split says which buyers of a group share its price.
type Split string

// The splits.
const (
	All     Split = "all"     // every member, so the lowest bid decides
	Willing Split = "willing" // as many of the highest bidders as can afford equal parts
)

// Selector is the way in which the draw is computed. Both have the same law.
type Selector string

// The selectors.
const (
	Levels Selector = "levels" // by the contour lines of K
	Table  Selector = "table"  // by a weight for every price pair
)

// Priority says which groups win when more are eligible than there are trades.
type Priority string

// The priorities.
const (
	ByLot  Priority = ""     // by their secret priorities; "random" in a terms file
	BySize Priority = "size" // those with more members first, and then by random priority
)

// String is the priority's name in a terms file.
func (p Priority) String() string { return cmp.Or(string(p), "random") }

// Rules are the public terms that the mechanism depends on. Prices are whole
// ticks, from 1.
type Rules struct {
	Epsilon     Nano
	SellerShare Nano // the part of Epsilon that Basic spends on its first draw
	MaxBid      uint32
	MaxQuote    uint32
	Mechanism   Mechanism
	Utility     Utility
	Calibration Calibration
	Split       Split
	Selector    Selector

	// The fields below are left out of an encoding while they are zero, so that
	// rules without them keep their digests.

	Priority Priority `json:",omitempty"`
	// ListMin and ListMax, unless 0, bound the price list of Single or PerSite.
	// They are min_price and max_price in a terms file.
	ListMin uint64 `json:",omitempty"`
	ListMax uint64 `json:",omitempty"`
}

// PaperRules are the paper's choices for the given budget and price ranges.
func PaperRules(epsilon Nano, maxBid, maxQuote uint32) Rules {
	return Rules{
		Epsilon: epsilon, SellerShare: One / 2, MaxBid: maxBid, MaxQuote: maxQuote,
		Mechanism: Improved, Utility: Trades, Calibration: Paper, Split: All, Selector: Levels,
	}
}

// MostEntries is how many sellers and buyers all pools together may have.
func (r Rules) MostEntries() int { return r.mechanism().mostEntries() }

// A RuleError is a rule that is out of range or at odds with another.
type RuleError struct {
	Key    string // the rule's name in a terms file
	Reason string
}

func (e *RuleError) Error() string { return e.Key + " " + e.Reason }

// Validate reports the first rule that is wrong, as a [*RuleError].
func (r Rules) Validate() error {
	for _, err := range []error{
		oneOf("mechanism", r.Mechanism, Improved, Basic, Single, PerSite),
		oneOf("utility", r.Utility, Trades, Welfare),
		oneOf("calibration", r.Calibration, Paper, Tight),
		oneOf("split", r.Split, All, Willing),
		oneOf("selector", r.Selector, Levels, Table),
		oneOf("priority", r.Priority, ByLot, BySize),
		r.mechanism().check(r),
	} {
		if err != nil {
			return err
		}
	}
	switch {
	case r.MaxBid == 0:
		return &RuleError{"max_bid", "must be at least one tick"}
	case r.MaxQuote == 0:
		return &RuleError{"max_quote", "must be at least one tick"}
	case r.Utility == Welfare && r.Calibration != Paper:
		return &RuleError{"utility", `"welfare" is private only with calibration = "paper"`}
	}
	for _, budget := range r.budgets() {
		if budget.Cmp(MinEpsilon.rat()) < 0 || budget.Cmp(MaxEpsilon.rat()) > 0 {
			spent, _ := budget.Float64()
			reason := fmt.Sprintf("gives a draw %g: each draw needs from %v to %v", spent, MinEpsilon, MaxEpsilon)
			return &RuleError{"epsilon", reason}
		}
	}
	return nil
}

// ErrClearOnly is the error of Welfare in a market that is too large for it on shares.
var ErrClearOnly = errors.New(`utility = "welfare" runs in the clear only at this size`)

func oneOf[T ~string](key string, got T, allowed ...T) error {
	if slices.Contains(allowed, got) {
		return nil
	}
	names := make([]string, len(allowed))
	for i, name := range allowed {
		names[i] = fmt.Sprintf("%q", name)
	}
	last := len(names) - 1
	choices := strings.Join(names[:last], ", ") + " or " + names[last]
	return &RuleError{key, fmt.Sprintf("is %.40q: it must be %s", string(got), choices)}
}

// budgets is the ε of each draw.
func (r Rules) budgets() []*big.Rat { return r.mechanism().budgets(r) }
