// Package secure runs the auction's circuit on the engine that the terms name.
package secure

import (
	"fmt"
	"slices"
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
	// Pools are computed in waves, each of which goes through the phases.
	PoolsDone, Pools int
	// Under per-site, the winners of all pools are then chosen a channel number at a time.
	ChannelsDone, Channels int
}

// Stage is the phase in words, and how many channels or pools are done if there are several.
func (p Progress) Stage() string {
	if p.Phase == auction.Choosing && p.Channels > 1 {
		return fmt.Sprintf("%s, with %d of %d channels done", p.Phase, p.ChannelsDone, p.Channels)
	}
	if p.Pools > 1 && p.PoolsDone < p.Pools {
		return fmt.Sprintf("%s, with %d of %d pools done", p.Phase, p.PoolsDone, p.Pools)
	}
	return string(p.Phase)
}

// Shares are all that one party brings to a run.
type Shares struct {
	Pools   []Pool
	Private bool
	// CoverA and CoverB are the components of a secret that is added to all that is
	// opened. Both are empty, or have [OpenedBytes].
	CoverA, CoverB []byte
}

// A Pool is one party's share of one market. No two pools may share a coin or a pad.
type Pool struct {
	Plan         *ddsm.Plan
	PrivateInput // with no pads under public results
}

// Plans are those of the pools.
func (in Shares) Plans() []*ddsm.Plan {
	plans := make([]*ddsm.Plan, len(in.Pools))
	for i, pool := range in.Pools {
		plans[i] = pool.Plan
	}
	return plans
}

// Open runs the circuit as one party, and returns the bytes that it opens. It tells
// watch, which may be nil, when each phase starts, and again every few seconds while
// the phase lasts.
func Open(name market.Engine, link mpc.Link, in Shares, watch func(Progress)) ([]byte, mpc.Cost, error) {
	if OpenedBytes(in.Plans(), in.Private) == 0 {
		return nil, mpc.Cost{}, nil
	}
	r := &run{meter: &mpc.Meter{Link: link}, watch: watch, progress: Progress{Pools: len(in.Pools)}}
	sites := ddsm.AuctionOf(in.Plans()).Sites
	if sites != nil {
		r.progress.Channels = len(sites.Steps)
	}
	r.enter(Preparing, 0)
	err := r.start(name, in)
	if err != nil {
		return nil, r.meter.Cost, err
	}
	opened, err := compute(r, in, name == market.Lattice, r.enter)
	return opened, r.meter.Cost, err
}

// compute is [auction.Open] on the shares. It tells watch, which may be nil, how far it is.
func compute(engine mpc.Engine, in Shares, thrifty bool, watch func(auction.Phase, int)) ([]byte, error) {
	size := OpenedBytes(in.Plans(), in.Private)
	if len(in.CoverA) != len(in.CoverB) || len(in.CoverA) != 0 && len(in.CoverA) != size {
		return nil, fmt.Errorf("the cover does not fit the plans, which open %d bytes", size)
	}
	markets, err := in.markets(thrifty)
	if err != nil {
		return nil, err
	}
	cover := mpc.FromBytes(8*len(in.CoverA), in.CoverA, in.CoverB)
	prices, results, err := auction.Open(engine, markets, cover, watch)
	return slices.Concat(pack(prices), pack(results)), err
}

func (in Shares) markets(thrifty bool) ([]auction.Market, error) {
	markets := make([]auction.Market, len(in.Pools))
	for i, pool := range in.Pools {
		markets[i] = auction.Market{Plan: pool.Plan, Input: pool.Input}
		markets[i].Input.Thrifty = thrifty
		if !in.Private {
			continue
		}
		err := pool.checkPrivate()
		if err != nil {
			return nil, err
		}
		markets[i].Cover = newRecorder(pool.Plan, pool.PrivateInput)
	}
	return markets, nil
}

// Run is [Open] and [Read], for one public market with no cover.
func Run(
	name market.Engine, link mpc.Link, plan *ddsm.Plan, in auction.Input, watch func(Progress),
) (ddsm.Outcome, mpc.Cost, error) {
	shares := Shares{Pools: []Pool{{plan, PrivateInput{Input: in}}}}
	opened, cost, err := Open(name, link, shares, watch)
	if err != nil {
		return ddsm.Outcome{}, cost, err
	}
	return Read(shares.Plans(), opened)[0], cost, nil
}

// A run is an engine that counts its products, and reports progress.
type run struct {
	mpc.Engine
	meter    *mpc.Meter
	watch    func(Progress)
	progress Progress
	reported time.Time
}

func (r *run) start(name market.Engine, in Shares) (err error) {
	switch name {
	case market.Replicated:
		r.Engine, err = replicated.New(r.meter)
		return err
	case market.Lattice:
		size, err := count(in.Plans(), in.Private, mostProducts)
		if err != nil {
			return err
		}
		r.progress.TotalAnds = size.ands + size.terms
		r.Engine, err = lattice.New(r.meter, size.ands)
		return err
	}
	return fmt.Errorf("there is no engine %q: use %q or %q", name, market.Replicated, market.Lattice)
}

// enter reports a new phase at once. Done counts pools, or channels while per-site chooses its winners.
func (r *run) enter(phase auction.Phase, done int) {
	isNew := phase != r.progress.Phase
	r.progress.Phase = phase
	r.progress.PoolsDone = done
	if phase == auction.Choosing && r.progress.Channels > 0 {
		r.progress.PoolsDone = r.progress.Pools
		r.progress.ChannelsDone = done
	}
	if isNew {
		r.report()
	}
}

func (r *run) report() {
	r.progress.Cost = r.meter.Cost
	r.reported = time.Now()
	if r.watch != nil {
		r.watch(r.progress)
	}
}

func (r *run) add(ands int64) {
	r.meter.Cost.Ands += ands
	if time.Since(r.reported) >= reportEvery {
		r.report()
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
