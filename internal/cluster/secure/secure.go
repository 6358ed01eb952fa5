// Package secure runs the auction's circuit on the engine that the terms name.
package secure

import (
	"fmt"
	"time"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/mpc"
	"auctioneer/mpc/auction"
	"auctioneer/mpc/lattice"
	"auctioneer/mpc/replicated"
)

// Preparing is the phase before the circuit, in which the engine makes its keys.
const Preparing auction.Phase = "preparing the engine"

// reportEvery is how often a long phase reports again.
const reportEvery = 2 * time.Second

// Progress is how far a run has come.
type Progress struct {
	Phase auction.Phase
	Cost  mpc.Cost // so far
	// TotalAnds is what Cost.Ands will come to, or 0 if that is not known.
	TotalAnds int64
}

// Run clears an auction as one party. It tells watch, which may be nil, when
// each phase starts, and again every few seconds while the phase lasts.
func Run(name market.Engine, link mpc.Link, plan *ddsm.Plan, in auction.Input, watch func(Progress)) (ddsm.Outcome, mpc.Cost, error) {
	if plan.MostTrades() == 0 {
		return plan.NoTrade(), mpc.Cost{}, nil
	}
	r := &run{meter: &mpc.Meter{Link: link}, watch: watch}
	r.enter(Preparing)
	in.Thrifty = name == market.Lattice
	if err := r.start(name, func() (census, error) { return count(plan) }); err != nil {
		return ddsm.Outcome{}, r.meter.Cost, err
	}
	outcome, err := auction.Run(r, plan, in, r.enter)
	return outcome, r.meter.Cost, err
}

// A run is an engine that counts its products and reports progress.
type run struct {
	mpc.Engine
	meter    *mpc.Meter
	watch    func(Progress)
	phase    auction.Phase
	total    int64
	reported time.Time
}

func (r *run) start(name market.Engine, count func() (census, error)) (err error) {
	switch name {
	case market.Replicated:
		r.Engine, err = replicated.New(r.meter)
	case market.Lattice:
		var size census
		if size, err = count(); err == nil {
			r.total = size.ands + size.terms
			r.Engine, err = lattice.New(r.meter, size.ands)
		}
	default:
		err = fmt.Errorf("there is no engine %q: use %q or %q", name, market.Replicated, market.Lattice)
	}
	return err
}

func (r *run) enter(phase auction.Phase) {
	r.phase, r.reported = phase, time.Now()
	if r.watch != nil {
		r.watch(Progress{phase, r.meter.Cost, r.total})
	}
}

func (r *run) add(ands int64) {
	r.meter.Cost.Ands += ands
	if time.Since(r.reported) >= reportEvery {
		r.enter(r.phase)
	}
}

func (r *run) And(x, y mpc.Bits) (mpc.Bits, error) {
	defer r.add(int64(x.Len()))
	return r.Engine.And(x, y)
}

func (r *run) MatMul(blocks []mpc.Block) ([]mpc.Bits, error) {
	defer r.add(terms(blocks))
	return r.Engine.MatMul(blocks)
}

func terms(blocks []mpc.Block) int64 {
	var n int64
	for _, block := range blocks {
		n += int64(len(block.U)) * int64(block.U[0].Len()) * int64(block.V[0].Len())
	}
	return n
}
