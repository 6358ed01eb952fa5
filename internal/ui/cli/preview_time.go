package cli

import (
	"fmt"
	"io"
	"math"
	"time"

	"auctioneer/internal/words"
)

// RoundTrip is the one for which a dry run says how long an auction takes. Nodes on one continent have about that.
const RoundTrip = 50 * time.Millisecond

// A Duration is about how long an auction takes from its close to its outcome, if everyone bids.
type Duration struct {
	Seconds     float64 `json:"seconds"`
	RoundTripMS int64   `json:"round_trip_ms"`
	Rounds      int64   `json:"rounds"`
	AndGates    int64   `json:"and_gates"`
}

func (d Duration) write(w io.Writer) {
	fmt.Fprintf(w, "Time to clear\tabout %s at %d ms round trips, in %s\n",
		roughly(d.Seconds), d.RoundTripMS, words.Count(int(d.Rounds), "round"))
}

// roughly rounds up to a unit that a guess can bear.
func roughly(seconds float64) string {
	const minute, hour = 60, 3600
	switch {
	case seconds <= 2*minute:
		return fmt.Sprintf("%.0f s", math.Ceil(seconds))
	case seconds <= 2*hour:
		return fmt.Sprintf("%.0f min", math.Ceil(seconds/minute))
	}
	return fmt.Sprintf("%.0f h", math.Ceil(seconds/hour))
}
