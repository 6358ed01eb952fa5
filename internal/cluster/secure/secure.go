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

// Shares are all that one party brings to a run.
type Shares struct {
	PrivateInput // with no pads unless Private is set
	Private      bool
	// CoverA and CoverB are the components of a secret that is added to all that is
	// opened. Both are empty, or have [OpenedBytes].
	CoverA, CoverB []byte
}

// Open runs the circuit as one party, and returns the bytes that it opens. It tells
// watch, which may be nil, when each phase starts, and again every few seconds while
// the phase lasts.
func Open(name market.Engine, link mpc.Link, plan *ddsm.Plan, in Shares, watch func(Progress)) ([]byte, mpc.Cost, error) {
	if plan.MostTrades() == 0 {
		return nil, mpc.Cost{}, nil
	}
	size := OpenedBytes(plan, in.Private)
	if len(in.CoverA) != len(in.CoverB) || len(in.CoverA) != 0 && len(in.CoverA) != size {
		return nil, mpc.Cost{}, fmt.Errorf("the cover does not fit the plan, which opens %d bytes", size)
	}
	r := &run{meter: &mpc.Meter{Link: link}, watch: watch, cover: mpc.FromBytes(8*size, in.CoverA, in.CoverB)}
	r.enter(Preparing)
	in.Thrifty = name == market.Lattice
	err := r.start(name, func() (census, error) { return count(plan, in.Private) })
	if err == nil {
		err = compute(r, plan, in, r.enter)
	}
	return r.opened, r.meter.Cost, err
}

// compute leaves it to the engine to keep what is opened.
func compute(engine mpc.Engine, plan *ddsm.Plan, in Shares, watch func(auction.Phase)) (err error) {
	if in.Private {
		_, err = ComputePrivate(engine, plan, in.PrivateInput, watch)
	} else {
		_, err = auction.Run(engine, plan, in.Input, watch)
	}
	return err
}

// Run is [Open] and [Read], for a public auction with no cover.
func Run(name market.Engine, link mpc.Link, plan *ddsm.Plan, in auction.Input, watch func(Progress)) (ddsm.Outcome, mpc.Cost, error) {
	opened, cost, err := Open(name, link, plan, Shares{PrivateInput: PrivateInput{Input: in}}, watch)
	if err != nil {
		return ddsm.Outcome{}, cost, err
	}
	return Read(plan, opened), cost, nil
}

// A run is an engine that counts its products, reports progress, and covers what it opens.
type run struct {
	mpc.Engine
	meter    *mpc.Meter
	watch    func(Progress)
	phase    auction.Phase
	total    int64
	reported time.Time
	cover    mpc.Bits
	opened   []byte // each opening starts at a whole byte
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

func (r *run) Open(x mpc.Bits) ([]bool, error) {
	from := 8 * len(r.opened)
	lanes, err := r.Engine.Open(x.Xor(r.cover.Slice(from, from+x.Len())))
	r.opened = append(r.opened, pack(lanes)...)
	return lanes, err
}

func terms(blocks []mpc.Block) int64 {
	var n int64
	for _, block := range blocks {
		n += int64(len(block.U)) * int64(block.U[0].Len()) * int64(block.V[0].Len())
	}
	return n
}
