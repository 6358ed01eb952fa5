package clearing

import (
	"slices"
	"time"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/secure"
	"auctioneer/mpc"
	circuit "auctioneer/mpc/auction"
)

// The phases of an attempt around those of the circuit.
const (
	Binding    circuit.Phase = "agreeing on the roster"
	Grouping   circuit.Phase = "grouping the buyers"
	Certifying circuit.Phase = "certifying the outcome"
)

// logProgressEvery is how often a long attempt says how far it is.
const logProgressEvery = 10 * time.Second

// Progress is how far an attempt has come. It is reported when a phase starts,
// and every few seconds while one lasts.
type Progress struct {
	Auction    string
	SinceClose time.Duration // or since the node's start, if that was later
	secure.Progress
}

// A Run is what the successful attempt took of this node.
type Run struct {
	SinceClose time.Duration // until the outcome had its certificate
	Cost       mpc.Cost      // the sum over the phases
	Phases     []PhaseCost
}

// A PhaseCost is what one phase took. The first includes all the time since the close.
type PhaseCost struct {
	Phase   circuit.Phase
	Elapsed time.Duration
	Cost    mpc.Cost
}

// A Stopwatch times the phases of one attempt.
type Stopwatch struct {
	cl       *Clearer
	s        *attempt.Session
	closedAt time.Time
	logged   time.Time
	phase    circuit.Phase
	ands     int64
	computed secure.Progress // the circuit's last report
	run      Run             // up to the start of the current phase
}

// Begin counts an attempt, and starts to time it.
func (cl *Clearer) Begin(s *attempt.Session) *Stopwatch {
	cl.Me.Counts.Attempts.Add(1)
	w := &Stopwatch{cl: cl, s: s, closedAt: cl.ledger.Read().ClosedAt, logged: time.Now()}
	w.enter(Binding)
	return w
}

func (w *Stopwatch) cost() mpc.Cost {
	return mpc.Cost{Rounds: w.s.Cost.Rounds, Ands: w.ands, BytesSent: w.s.Cost.BytesSent}
}

func (w *Stopwatch) circuit(p secure.Progress) {
	w.ands, w.computed = p.Cost.Ands, p
	entered := p.Phase != w.phase
	w.enter(p.Phase)
	switch {
	case entered && p.Phase == circuit.Drawing:
		core.Reach(w.cl.Log, core.StepMidCircuit)
	case entered && p.Phase == circuit.OpeningWinners:
		core.Reach(w.cl.Log, core.StepBetweenOpenings)
	}
}

// enter reports progress, and ends the last phase if this is another.
func (w *Stopwatch) enter(phase circuit.Phase) {
	if w.phase != phase && w.phase != "" {
		w.lap()
	}
	w.phase = phase
	p := Progress{w.cl.ID, time.Since(w.closedAt), w.computed}
	p.Phase, p.Cost = phase, w.cost()
	w.cl.mu.Lock()
	w.cl.progress = p
	w.cl.mu.Unlock()
	if time.Since(w.logged) >= logProgressEvery {
		w.logged = time.Now()
		w.cl.Log.Info("still clearing", "phase", phase,
			"ands", w.ands, "of", p.TotalAnds, "pools", p.PoolsDone, "of_pools", p.Pools,
			"channels", p.ChannelsDone, "of_channels", p.Channels)
	}
	if w.cl.watch != nil {
		w.cl.watch(p)
	}
}

// lap adds to the current phase, which comes round again with each wave of pools.
func (w *Stopwatch) lap() {
	i := slices.IndexFunc(w.run.Phases, func(p PhaseCost) bool { return p.Phase == w.phase })
	if i < 0 {
		i = len(w.run.Phases)
		w.run.Phases = append(w.run.Phases, PhaseCost{Phase: w.phase})
	}
	elapsed := time.Since(w.closedAt)
	before, now := w.run.Cost, w.cost()
	p := &w.run.Phases[i]
	p.Elapsed += elapsed - w.run.SinceClose
	p.Cost.Rounds += now.Rounds - before.Rounds
	p.Cost.Ands += now.Ands - before.Ands
	p.Cost.BytesSent += now.BytesSent - before.BytesSent
	w.run.SinceClose, w.run.Cost = elapsed, now
}

// Stop ends the last phase of an attempt that has succeeded.
func (w *Stopwatch) Stop() {
	w.lap()
	w.cl.Me.Counts.Rounds.Add(w.run.Cost.Rounds)
	w.cl.Me.Counts.Ands.Add(w.run.Cost.Ands)
	w.cl.Me.Counts.BytesSent.Add(w.run.Cost.BytesSent)
	w.cl.mu.Lock()
	defer w.cl.mu.Unlock()
	w.cl.run, w.cl.progress = &w.run, Progress{}
}

// EndProgress says that no attempt is under way.
func (cl *Clearer) EndProgress() {
	cl.mu.Lock()
	defer cl.mu.Unlock()
	cl.progress = Progress{}
}

// Progress is how far the attempt under way is, and zero if there is none. The
// run is nil unless this process has computed the outcome.
func (cl *Clearer) Progress() (Progress, *Run) {
	cl.mu.RLock()
	defer cl.mu.RUnlock()
	return cl.progress, cl.run
}
