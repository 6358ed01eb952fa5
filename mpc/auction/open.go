package auction

import (
	"fmt"
	"math/bits"

	"auctioneer/ddsm"
	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// Open is [Compute], and then opens every market's prices, and then every market's
// results. Each part starts at a multiple of eight lanes.
//
// The cover is a secret that is added to all that is opened. It has no lanes, or
// enough for the prices, filled up to a multiple of eight, and then the results.
func Open(
	engine mpc.Engine, markets []Market, cover mpc.Bits, watch func(phase Phase, done int),
) (prices, results []bool, _ error) {
	outputs, err := Compute(engine, markets, watch)
	if err != nil {
		return nil, nil, err
	}
	sharedPrices := join(outputs, func(o Output) mpc.Bits { return o.Prices })
	sharedResults := join(outputs, func(o Output) mpc.Bits { return o.Flags })
	if sharedPrices.Len() == 0 {
		return nil, nil, nil
	}
	if cover.Len() > 0 {
		from := wholeBytes(sharedPrices.Len())
		to := from + sharedResults.Len()
		if cover.Len() < to {
			return nil, nil, fmt.Errorf("the cover has %d bits, and the markets open %d", cover.Len(), to)
		}
		sharedPrices = sharedPrices.Xor(cover.Slice(0, sharedPrices.Len()))
		sharedResults = sharedResults.Xor(cover.Slice(from, to))
	}

	r := &run{Circuit: circuit.New(engine), watch: watch}
	r.report(OpeningPrices, len(markets))
	prices = r.Open(sharedPrices)
	r.report(OpeningWinners, len(markets))
	results = r.Open(sharedResults)
	if r.Err() != nil {
		return nil, nil, r.Err()
	}
	return prices, results, nil
}

// join starts each market's part at a multiple of eight lanes.
func join(outputs []Output, partOf func(Output) mpc.Bits) mpc.Bits {
	spaced := make([]mpc.Bits, 0, 2*len(outputs))
	lanes := 0
	for _, output := range outputs {
		part := partOf(output)
		spaced = append(spaced, mpc.Zeros(wholeBytes(lanes)-lanes), part)
		lanes = wholeBytes(lanes) + part.Len()
	}
	return mpc.Concat(spaced...)
}

func wholeBytes(lanes int) int { return (lanes + 7) / 8 * 8 }

// OpenedBits is how many lanes a market's prices and its results take, without a recorder.
func OpenedBits(plan *ddsm.Plan) (prices, results int) {
	if plan.MostTrades() == 0 {
		return 0, 0
	}
	return 2 * priceBits(plan), mechanismOf(plan.Rules).resultBits(plan)
}

func priceBits(plan *ddsm.Plan) int { return bits.Len64(plan.TopGroup) }

// Read is the outcome in one market's part of what was opened. Without results it has only the prices.
func Read(plan *ddsm.Plan, prices, results []bool) ddsm.Outcome {
	outcome := plan.NoTrade()
	if plan.MostTrades() == 0 {
		return outcome
	}
	pair := readNumbers(prices, 2, priceBits(plan))
	outcome.Prices = ddsm.Prices{Selling: pair[0], Group: pair[1]}
	if results != nil {
		mechanismOf(plan.Rules).readResults(plan, results, &outcome)
	}
	return outcome
}

// readNumbers reads n numbers from their planes, lowest first.
func readNumbers(planes []bool, n, width int) []uint64 {
	values := make([]uint64, n)
	for i, set := range planes[:n*width] {
		if set {
			values[i%n] |= 1 << (i / n)
		}
	}
	return values
}

// Run is [Open] and [Read] for one market with no cover. It tells watch, which may
// be nil, when each phase starts.
func Run(engine mpc.Engine, plan *ddsm.Plan, in Input, watch func(Phase)) (ddsm.Outcome, error) {
	prices, results, err := openOne(engine, Market{plan, in, nil}, watch)
	if err != nil {
		return ddsm.Outcome{}, err
	}
	return Read(plan, prices, results), nil
}

// RunCovered is [Run], but opens what the recorder makes of the results in their
// place. If a side is empty, it computes and opens nothing.
func RunCovered(
	engine mpc.Engine, plan *ddsm.Plan, in Input, recorder Recorder, watch func(Phase),
) (ddsm.Prices, []bool, error) {
	prices, records, err := openOne(engine, Market{plan, in, recorder}, watch)
	if err != nil {
		return ddsm.Prices{}, nil, err
	}
	return Read(plan, prices, nil).Prices, records, nil
}

func openOne(engine mpc.Engine, m Market, watch func(Phase)) (prices, results []bool, _ error) {
	var last Phase
	return Open(engine, []Market{m}, mpc.Bits{}, func(phase Phase, _ int) {
		if watch != nil && phase != last {
			watch(phase)
		}
		last = phase
	})
}
