package secure

import (
	"math"
	"time"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

// An Estimate is about what clearing takes. No guarantee rests on it.
type Estimate struct {
	Rounds, Ands int64
	computing    time.Duration
}

// A pace is how an engine spends rounds and time, beside the circuit's own rounds.
type pace struct {
	andsInBatch, roundsOfBatch int64 // of the proofs, or of the triples
	andsInSecond               int64 // on one core of each node
}

var paces = map[market.Engine]pace{
	market.Replicated: {andsInBatch: 1 << 24, roundsOfBatch: 14, andsInSecond: 100_000_000},
	market.Lattice:    {andsInBatch: 48 << 13, roundsOfBatch: 5, andsInSecond: 1_500_000},
}

// NewEstimate counts the circuit of these plans. That takes about as long as one node's own work on replicated.
func NewEstimate(name market.Engine, plans []*ddsm.Plan, secret bool) (Estimate, error) {
	c := census{limit: math.MaxInt64}
	err := c.count(plans, secret, name == market.Lattice)
	if err != nil || c.rounds == 0 {
		return Estimate{}, err
	}
	p := paces[name]
	e := Estimate{Ands: c.ands + c.terms}
	e.Rounds = c.rounds + (c.ands/p.andsInBatch+1)*p.roundsOfBatch
	e.computing = time.Duration(1000*e.Ands/p.andsInSecond) * time.Millisecond
	return e, nil
}

// Duration is the time from the close to the outcome. A round's messages go one way, and
// the nodes take some round trips more to agree on the roster and to sign.
func (e Estimate) Duration(roundTrip time.Duration) time.Duration {
	const otherTrips = 10
	return time.Duration(e.Rounds)*roundTrip/2 + otherTrips*roundTrip + e.computing
}
