package bench

import (
	"cmp"
	"slices"

	"auctioneer/mpc/auction"
)

// Figures are what some stretch of a run took.
type Figures struct {
	Seconds   float64 `json:"seconds"`
	Rounds    int64   `json:"rounds"`
	Ands      int64   `json:"and_gates"`
	BytesSent int64   `json:"bytes_sent"`
	// PeakMemory is resident size. The first phase's includes the bidding.
	PeakMemory int64 `json:"peak_memory"`
}

func (f Figures) then(g Figures) Figures {
	return Figures{f.Seconds + g.Seconds, f.Rounds + g.Rounds, f.Ands + g.Ands, f.BytesSent + g.BytesSent, max(f.PeakMemory, g.PeakMemory)}
}

func (f Figures) worst(g Figures) Figures {
	return Figures{max(f.Seconds, g.Seconds), max(f.Rounds, g.Rounds), max(f.Ands, g.Ands), max(f.BytesSent, g.BytesSent), max(f.PeakMemory, g.PeakMemory)}
}

// A Phase is one phase's figures.
type Phase struct {
	Phase auction.Phase `json:"phase"`
	Figures
}

// Totals are one auction's figures, each the worst of any node.
type Totals struct {
	OnShares   Figures `json:"on_shares"` // from the engine's start to the open winners, checks included
	CloseToEnd Figures `json:"close_to_certified_outcome"`
}

func (t Totals) seconds() float64 { return t.OnShares.Seconds }

// A Result is the first auction of a cluster, which is the one that a real cluster
// clears: the run of median duration, with its slowest node's phases.
type Result struct {
	Case Case `json:"case"`
	Totals
	Phases        []Phase `json:"phases"`
	BidsPerSecond float64 `json:"bids_per_second"` // sealed, sent and receipted by a majority
	// Warm is the median of the same clusters' second auctions, unless the case is cold only.
	Warm *Totals `json:"warm,omitempty"`
	// Rival is the median of another build's first auctions, if it knows the case.
	Rival *Totals `json:"against,omitempty"`
}

// seconds counts from the close if there is a fault, since the delay comes before the circuit.
func (r Result) seconds() float64 {
	if r.Case.Fault != "" {
		return r.CloseToEnd.Seconds
	}
	return r.Totals.seconds()
}

// VerifiedAnds is what the engine takes on long vectors.
type VerifiedAnds struct {
	Figures Figures  `json:"verified_ands"`
	Rival   *Figures `json:"against,omitempty"`
}

func median[T interface{ seconds() float64 }](runs []T) T {
	slices.SortFunc(runs, func(a, b T) int { return cmp.Compare(a.seconds(), b.seconds()) })
	return runs[len(runs)/2]
}
