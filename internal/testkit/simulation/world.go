package simulation

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"testing"
	"testing/cryptotest"
	"testing/synctest"
	"time"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/testkit/memdisk"
)

// timing is closer than a real node's, since every poll costs real time.
var timing = node.Timing{Silence: 3 * time.Second, Patience: 6 * time.Second, Relay: time.Second, MaxBackoff: 4 * time.Second}

const (
	faultsLast = 16 * time.Second // after which no fault starts, and a liar among three stops lying
	finishIn   = 90 * time.Second // from then
	checkEvery = 250 * time.Millisecond
)

// A world is one run.
type world struct {
	*plan
	cluster   protocol.Cluster
	successor protocol.Cluster // to which operators may try to move
	net       *virtualNetwork
	machines  []*machine
	organiser *remote.Client
	began     time.Time

	ctx, faultPeriod context.Context
	end, stopFaults  context.CancelFunc
	workers          sync.WaitGroup

	// mu guards the rest, and the machines. It is never held across a wait.
	mu      sync.Mutex
	reached map[place]int
	lies    liarState
	evidence
	report Report
}

func newWorld(p *plan, disks []*memdisk.Disk) *world {
	w := &world{plan: p, cluster: p.cluster(), net: newVirtualNetwork(p), began: time.Now(), reached: map[place]int{}, evidence: newEvidence()}
	w.ctx, w.end = context.WithCancel(context.Background())
	w.faultPeriod, w.stopFaults = context.WithCancel(w.ctx)
	for member, disk := range disks {
		w.machines = append(w.machines, &machine{w: w, member: member, disk: disk.Copy()})
	}
	w.organiser = w.client(organiser)
	return w
}

// A clusterKind is what the folders of a cluster depend on.
type clusterKind struct {
	nodes      int
	noRecovery bool
}

// keyed are the folders of clusters that have just made their keys. That costs more
// than an auction does.
var keyed = map[clusterKind][]*memdisk.Disk{}

func keyedDisks(t *testing.T, p *plan) (disks []*memdisk.Disk) {
	for range p.nodes {
		disks = append(disks, memdisk.New())
	}
	if p.keyless {
		return disks
	}
	kind := clusterKind{p.nodes, p.noRecovery}
	if keyed[kind] == nil {
		cryptotest.SetGlobalRandom(t, 0)
		synctest.Test(t, func(t *testing.T) {
			w := newWorld(&plan{nodes: p.nodes, noRecovery: p.noRecovery, latency: time.Millisecond, liar: nobody, restored: nobody}, disks)
			defer w.stop()
			w.boot()
			if !w.await(finishIn, func() bool {
				return w.all(func(m *machine) bool { return m.running() != nil && m.running().Health().HasKey })
			}) {
				t.Fatal("the cluster makes no key")
			}
			for member, m := range w.machines {
				disks[member] = m.disk.AfterPowerCut()
			}
		})
		keyed[kind] = disks
	}
	return keyed[kind]
}

func (w *world) client(party int) *remote.Client {
	c, err := remote.New(w.cluster, remote.Options{Network: w.net.hosts(party), Timeout: timing.Silence})
	if err != nil {
		panic(err)
	}
	w.spawn(func() {
		<-w.ctx.Done()
		_ = c.Close() // a host in memory closes without fail
	})
	return c
}

func (w *world) boot() {
	for _, m := range w.machines {
		w.spawn(m.supervise)
	}
}

// run has a period of faults, and then one in which the auction must end.
func (w *world) run() {
	w.boot()
	w.reach(nobody, started)
	w.spawn(w.organise)
	for member := range w.nodes {
		if !w.spare() {
			w.spawn(func() { w.operate(member) })
		}
	}
	w.await(faultsLast, w.over)
	w.stopFaults()
	w.note("the faults stop")
	for _, m := range w.machines {
		m.skew.Store(0)
	}
	if !w.spare() {
		w.undoForgery()
		w.returnToOldFile()
	}
	if !w.await(finishIn, w.over) {
		var excused bool // a partner in a recovery that forgets it can strand the other
		if w.locked(func() { excused = w.trusted && w.lies.forged }); excused {
			w.see("no end, after a recovery with a liar that forged its folder")
			return
		}
		w.violate(Finishes, "%v after the faults stopped: %s", finishIn, w.describeNodes())
		return
	}
	if w.abandoned() {
		return
	}
	w.readResult(timing.Silence)
	if !w.await(5*timing.MaxBackoff, func() bool { return w.nodeWithShareKey() == nobody }) {
		w.violate(KeysGone, "%s still has a share key", names[w.nodeWithShareKey()])
	}
}

func (w *world) stop() {
	w.end()
	w.workers.Wait()
}

func (w *world) spawn(work func()) { w.workers.Go(work) }

func (w *world) sleep(d time.Duration) bool { return wire.Pause(w.ctx, d) }

func (w *world) await(limit time.Duration, holds func() bool) bool {
	for start := time.Now(); !holds(); {
		if time.Since(start) > limit || !w.sleep(checkEvery) {
			return false
		}
	}
	return true
}

func (w *world) all(holds func(*machine) bool) bool {
	return !slices.ContainsFunc(w.machines, func(m *machine) bool { return !holds(m) })
}

// reach sets off the events that wait for a moment.
func (w *world) reach(member int, m moment) {
	at := place{member, m}
	w.mu.Lock()
	w.reached[at]++
	nth := w.reached[at]
	w.mu.Unlock()
	for _, e := range w.events {
		switch {
		case e.place != at || e.nth != nth:
		case e.after == 0:
			w.happen(e)
		default:
			w.spawn(func() {
				wire.Pause(w.periodOf(e), e.after)
				w.happen(e)
			})
		}
	}
}

// lyingPeriod never ends among four nodes, which must finish whatever the liar does.
func (w *world) lyingPeriod() context.Context {
	if w.spare() {
		return w.ctx
	}
	return w.faultPeriod
}

func (w *world) periodOf(e event) context.Context {
	if e.isLie {
		return w.lyingPeriod()
	}
	return w.faultPeriod
}

func (w *world) happen(e event) {
	if w.periodOf(e).Err() == nil {
		w.note("%s: %s", e.kind, e.detail)
		w.see(e.kind)
		e.do(w)
	}
}

// locked runs f with w.mu held.
func (w *world) locked(f func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	f()
}

func (w *world) note(format string, args ...any) {
	line := fmt.Sprintf("%10.6f ", time.Since(w.began).Seconds()) + fmt.Sprintf(format, args...)
	w.locked(func() { w.report.Journal = append(w.report.Journal, line) })
}

// see counts a kind of thing as having happened in this run.
func (w *world) see(kind string) {
	w.locked(func() {
		if !slices.Contains(w.report.Seen, kind) {
			w.report.Seen = append(w.report.Seen, kind)
		}
	})
}

// violate keeps the first violation of each oracle.
func (w *world) violate(oracle Oracle, format string, args ...any) {
	w.note("VIOLATED %s: %s", oracle, fmt.Sprintf(format, args...))
	w.locked(func() {
		if !w.report.Fails(oracle) {
			w.report.Violations = append(w.report.Violations, Violation{oracle, fmt.Sprintf(format, args...)})
		}
	})
}
