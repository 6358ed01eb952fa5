// Package auction is DDSM as one Boolean circuit. On the same bids and coins it
// gives the outcomes of [ddsm.Auction.Run], and it follows that code step for step.
//
// [Open] is the only place where anything is opened: the prices, then the results,
// and nothing else. Both are computed before either is opened. The circuit's shape,
// and so the size of every message, depends on the plans and on [Input.Thrifty] alone.
package auction

import (
	"cmp"
	"fmt"
	"math/bits"

	"auctioneer/ddsm"
	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// A Market is one pool of an auction. No two may share a coin or a pad.
type Market struct {
	Plan  *ddsm.Plan
	Input Input
	Cover Recorder // or nil, for the results themselves
}

// Input is one party's share of a market's secrets. Participants are in
// the plan's order, sellers before buyers.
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

// An Output is one party's share of what a market reveals. It has no lanes if the market has no prices.
type Output struct {
	// Prices has bit b of the selling price in lane 2b and of the group price in lane
	// 2b + 1, for as many bits as [ddsm.Plan.TopGroup] has.
	Prices mpc.Bits
	// Flags are the results, or what the recorder has made of them. The results are a
	// lane for each seller and then for each buyer, which says whether it won.
	//
	// Under [ddsm.PerSite] they are two lists of numbers, each plane by plane, lowest first.
	// A seller's is how many sites lease its channel, in as many bits as the number of
	// buyers has. A buyer's is the place of its channel among the pool's, rising from 1,
	// or 0 if it has none, in as many bits as the number of sellers has.
	Flags mpc.Bits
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

// Compute clears markets side by side, and opens nothing. They share rounds, in waves
// that bound the memory.
//
// It tells watch, which may be nil, when the first market of a wave starts a phase,
// and how many markets are done. Under [ddsm.PerSite] the markets must be all
// the pools of one auction, in order. The waves then only draw the prices, and watch is
// told of Choosing before each channel number, with how many numbers are done.
func Compute(engine mpc.Engine, markets []Market, watch func(phase Phase, done int)) ([]Output, error) {
	if len(markets) == 0 {
		return []Output{}, nil
	}
	for i, m := range markets {
		err := m.check()
		if err != nil && len(markets) > 1 {
			return nil, fmt.Errorf("market %d: %w", i, err)
		}
		if err != nil {
			return nil, err
		}
	}
	r := &run{Circuit: circuit.New(engine), markets: markets, watch: watch}
	outputs, err := mechanismOf(markets[0].Plan.Rules).clear(r)
	if err != nil {
		return nil, err
	}
	return outputs, nil
}

// A run is the circuit of all markets.
type run struct {
	*circuit.Circuit
	markets []Market
	watch   func(Phase, int)
}

// report tells of progress, unless the engine has failed.
func (r *run) report(phase Phase, done int) {
	if r.watch != nil && r.Err() == nil {
		r.watch(phase, done)
	}
}

// withPrices lists the markets that have anything to draw.
func (r *run) withPrices() (pools []int) {
	for i, m := range r.markets {
		if m.Plan.MostTrades() > 0 {
			pools = append(pools, i)
		}
	}
	return pools
}

func (m Market) check() error {
	err := m.Plan.CheckShares(m.Plan.Size())
	if err != nil {
		return err
	}
	in := m.Input
	prices := m.Plan.Sellers + m.Plan.Buyers
	coins := m.Plan.CoinBytes()
	fits := func(part Part) bool { return len(part.Pads) == prices && len(part.Coins) >= coins }
	hasB := len(in.B.Pads)+len(in.B.Coins) > 0
	if len(in.Masked) != prices || !fits(in.A) || hasB && !fits(in.B) {
		return fmt.Errorf("the input does not fit the plan, which takes %d prices and %d bytes of coins", prices, coins)
	}
	return nil
}

func (m Market) recorder() Recorder { return cmp.Or[Recorder](m.Cover, unrecorded{}) }

// coins is this party's share of the market's coins.
func (m Market) coins() mpc.Bits {
	return mpc.FromBytes(8*m.Plan.CoinBytes(), m.Input.A.Coins, m.Input.B.Coins)
}

// unmask shares the prices at the width of the highest one allowed. They have yet to be clamped.
func (in Input) unmask(c *circuit.Circuit, most uint32) circuit.Uint {
	width := bits.Len32(most)
	masked := circuit.Numbers(len(in.Masked), func(i int) uint64 { return uint64(in.Masked[i]) })
	pads := circuit.Pack(width, in.A.Pads, in.B.Pads)
	return c.Share(masked).Resize(width).Xor(pads)
}
