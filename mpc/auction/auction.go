// Package auction is DDSM as one Boolean circuit. On the same bids and coins it
// gives the outcome of [ddsm.Plan.Run], and it follows that code step for step.
//
// The circuit opens the price pair, then one flag for each participant, and
// nothing else. Both are computed before either is opened. Its shape, and so the
// size of every message, depends on the plans and on [Input.Thrifty] alone.
package auction

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// Input is one party's share of an auction's secrets. Participants are in
// roster order, sellers before buyers.
type Input struct {
	// Masked is every price XORed with all its pads. It is public, and any
	// value will do: the circuit reads as many low bits as the highest allowed
	// price has, and takes the nearest allowed price.
	Masked []uint32
	// A and B are the party's components, as in [mpc.Word]. An engine with one
	// component leaves B empty.
	A, B Part
	// Thrifty is [circuit.Circuit.Thrifty]. It changes the messages, never the outcome.
	Thrifty bool
}

// A Part is one XOR component of the pads and of the coins.
type Part struct {
	Pads  []uint32
	Coins []byte // [ddsm.Plan.CoinBytes] of them
}

// A Phase is a stretch of the circuit.
type Phase string

// The phases, in order.
const (
	Sorting        Phase = "sorting the bids"
	Drawing        Phase = "drawing the prices"
	Choosing       Phase = "choosing the winners"
	OpeningPrices  Phase = "opening the prices" // which first verifies what is left to verify
	OpeningWinners Phase = "opening the winners"
)

// Run clears the auction as one party. It tells watch, which may be nil, when
// each phase starts.
func Run(engine mpc.Engine, plan *ddsm.Plan, in Input, watch func(Phase)) (ddsm.Outcome, error) {
	drawn, flags, err := RunCovered(engine, plan, in, nil, watch)
	switch {
	case err != nil:
		return ddsm.Outcome{}, err
	case plan.MostTrades() == 0:
		return plan.NoTrade(), nil
	}
	return ddsm.Outcome{Prices: drawn, Sellers: slices.Clip(flags[:plan.Sellers]), Buyers: flags[plan.Sellers:]}, nil
}

// RunCovered is [Run], but opens what the cover makes of the winners in their
// place. If a side is empty, it computes and opens nothing.
func RunCovered(engine mpc.Engine, plan *ddsm.Plan, in Input, cover Cover, watch func(Phase)) (ddsm.Prices, []bool, error) {
	if watch == nil {
		watch = func(Phase) {}
	}
	outputs, err := Compute(engine, []Market{{plan, in, cover}}, func(phase Phase, _ int) { watch(phase) })
	if err != nil || plan.MostTrades() == 0 {
		return ddsm.Prices{}, nil, err
	}
	c := circuit.New(engine)
	watch(OpeningPrices)
	pair := c.OpenNumbers(circuit.FromPlanes(outputs[0].Prices, bits.Len64(plan.TopGroup)))
	if err := c.Err(); err != nil {
		return ddsm.Prices{}, nil, err
	}
	watch(OpeningWinners)
	flags, err := engine.Open(outputs[0].Flags)
	if err != nil {
		return ddsm.Prices{}, nil, err
	}
	return ddsm.Prices{Selling: pair[0], Group: pair[1]}, flags, nil
}

// computeOne is one market's circuit.
func computeOne(c *circuit.Circuit, in Market, start func(Phase)) Output {
	m, cover := newMarket(c, in.Plan, in.Input), cmp.Or[Cover](in.Cover, uncovered{})
	phase := func(name Phase, work func()) {
		if m.Err() == nil {
			start(name)
			work()
		}
	}
	var drawn prices
	var won mpc.Bits
	m.Parallel(func() {
		phase(Sorting, func() { m.Parallel(m.readSellers, m.readBuyers, m.rank) })
		phase(Drawing, func() { drawn = m.drawPrices() })
		phase(Choosing, func() { won = m.winners(drawn) })
	}, func() { cover.Prepare(c) })
	if m.Err() != nil {
		return Output{}
	}
	return Output{drawn.selling.Join(drawn.group).Resize(m.groupBits).Planes(), cover.Apply(c, won)}
}

func (in Input) check(plan *ddsm.Plan) error {
	if err := plan.CheckShares(plan.Size()); err != nil {
		return err
	}
	n := plan.Sellers + plan.Buyers
	fits := func(part Part) bool { return len(part.Pads) == n && len(part.Coins) >= plan.CoinBytes() }
	if len(in.Masked) != n || !fits(in.A) || len(in.B.Pads)+len(in.B.Coins) > 0 && !fits(in.B) {
		return fmt.Errorf("the input does not fit the plan, which takes %d prices and %d bytes of coins", n, plan.CoinBytes())
	}
	return nil
}

// unmask shares the prices of the participants from from up to to, at the width
// of the highest one allowed. They have yet to be clamped.
func (m *market) unmask(from, to int, most uint32) circuit.Uint {
	width := bits.Len32(most)
	masked := circuit.Numbers(to-from, func(i int) uint64 { return uint64(m.in.Masked[from+i]) })
	var second []uint32
	if len(m.in.B.Pads) > 0 {
		second = m.in.B.Pads[from:to]
	}
	pads := circuit.Pack(width, m.in.A.Pads[from:to], second)
	return m.Share(masked).Resize(width).Xor(pads)
}
