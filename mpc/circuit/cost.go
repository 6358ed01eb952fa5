package circuit

import "math"

// Most operations have a method of few rounds and one of few gates. The limits here
// choose between them. No choice changes a result.

// limits are the sizes at which one method gives way to another.
type limits struct {
	// From this many lanes on, a carry ripples, at one AND and one round a bit. Such a
	// vector's gates cost more than the rounds that they would save.
	rippleAdd, rippleCompare int
	// From this many bits in all lanes on, an adder takes Brent and Kung's method, at
	// three ANDs a bit, and not Sklansky's, which has half the rounds.
	brentKungBits int
	// Running totals of up to this many lanes take Sklansky's method.
	sklanskyLanes int
	// Up to this many lanes are sorted by comparing every pair, and up to this many
	// pairs are compared for an Order.
	rankedLanes, orderedPairs int
	// Below this many lanes, the bits pass through a sorting network one behind the other.
	pipelinedLanes int
}

// With cheap gates, and between distant sites, the rounds are the cost.
var fewRounds = limits{
	rippleAdd: 1 << 14, rippleCompare: math.MaxInt,
	brentKungBits: math.MaxInt,
	sklanskyLanes: 128,
	rankedLanes:   256, orderedPairs: 256 * 256,
	pipelinedLanes: 1 << 14,
}

// On the lattice engine and one machine, a round takes as long as some 256 gates.
var fewGates = limits{
	rippleAdd: 256, rippleCompare: 256,
	brentKungBits: 512,
	sklanskyLanes: 8,
	rankedLanes:   16, orderedPairs: 32 * 32,
	pipelinedLanes: 1024,
}

// In large batches on the replicated engine, only a ripple takes more rounds than its gates are worth.
var fewRipples = func() limits {
	l := fewGates
	l.rippleAdd, l.rippleCompare = 1<<14, 1<<17
	return l
}()

func (c *Circuit) limits() *limits {
	switch {
	case c.Thrifty && c.Wide:
		return &fewRipples
	case c.Thrifty:
		return &fewGates
	}
	return &fewRounds
}
