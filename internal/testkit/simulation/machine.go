package simulation

import (
	"errors"
	"log/slog"
	"sync/atomic"
	"time"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/testkit/memdisk"
)

const folder = "node"

// A machine runs one node, and starts it again whenever it ends.
type machine struct {
	w      *world
	member int
	skew   atomic.Int64

	// The world's lock guards the rest.
	disk                     *memdisk.Disk
	process                  *process
	crashed                  bool      // ever
	downUntil                time.Time // after a crash
	absence                  absence
	failsUntil, stalledUntil time.Time // until when writes fail, and wait
	tamper                   func(*memdisk.Disk) *memdisk.Disk
	request                  request
	onSuccessor              bool // it starts on the successor's file, with the auction to abandon
}

// A process is one run of a node. Once it is dead, nothing that it does has any effect.
type process struct {
	*machine
	host  wire.Host
	node  *node.Node // nil while it starts
	dead  atomic.Bool
	ended chan struct{}

	suspects      atomic.Uint32 // the parties against whom a failed check counts, by its log or its disk
	advisedToStop atomic.Bool   // its last failed attempt advised its operator to stop it
}

// Now is the machine's time of day.
func (m *machine) Now() time.Time { return time.Now().Add(time.Duration(m.skew.Load())) }

func (m *machine) honest() bool { return m.member != m.w.liar }

func (m *machine) supervise() {
	for w := m.w; w.ctx.Err() == nil; {
		m.run()
		var down time.Duration
		w.locked(func() { down = time.Until(m.downUntil) })
		w.sleep(down)
		for m.absent() != present && w.sleep(checkEvery) {
			if m.absent() == away && w.faultPeriod.Err() != nil || m.honest() && w.liarKnows() ||
				(!w.spare() || w.isOrganised()) && w.all(func(other *machine) bool { return other == m || other.finished() }) {
				m.comeBack()
			}
		}
	}
}

// An absence is how long a machine stays switched off.
type absence int

const (
	present  absence = iota
	away             // until the faults stop, at most
	lost             // until the others have finished
	departed         // for good
)

func (m *machine) leave(a absence) {
	m.w.locked(func() { m.absence = max(m.absence, a) })
	m.crash(true, 0)
}

func (m *machine) comeBack() {
	m.w.locked(func() {
		if m.absence != departed {
			m.absence = present
		}
	})
}

func (m *machine) absent() (a absence) {
	m.w.locked(func() { a = m.absence })
	return a
}

func (m *machine) run() {
	w, key := m.w, nodeKeys[m.member]
	host, err := w.net.hosts(m.member)(key, w.cluster.Members[m.member].Addrs...)
	if err != nil {
		panic(err)
	}
	l := &process{machine: m, host: host, ended: make(chan struct{})}
	disk := faultyDisk{process: l}
	config := node.Config{
		Dir: folder, Key: key, Cluster: w.cluster, Host: tappedHost{host, l}, Clock: m, Timing: timing, Log: slog.New(logHandler{process: l}),
		Watch: func(p node.Progress) { w.reach(m.member, moment(p.Phase)) },
	}
	w.locked(func() {
		if m.tamper != nil {
			m.disk, m.tamper = m.tamper(m.disk), nil
		}
		if m.onSuccessor {
			config.Cluster, config.Abandon = w.successor, []string{auctionID}
		}
		m.process, disk.Disk = l, m.disk
	})
	l.suspects.Store(uint32(m.durable().suspects()))
	config.Disk = disk
	n, err := node.Start(config)
	if err != nil {
		if errors.Is(err, store.ErrUnusable) && m.honest() && !l.dead.Load() {
			w.violate(Finishes, "%s gives up on its folder: %v", names[m.member], err)
		}
		w.note("%s does not start: %v", names[m.member], err)
		if config.Abandon != nil && !l.dead.Load() {
			w.seeRefusal(err)
		}
		m.crash(false, time.Second)
		return
	}
	w.locked(func() { l.node = n })
	select {
	case <-l.ended:
	case <-w.ctx.Done():
		l.dead.Store(true)
	}
	_ = n.Close() // nothing in memory fails to close
}

// crash ends the process at this instant. After a power cut the disk has only what
// was synced, and the peers hear nothing until the machine is back.
func (m *machine) crash(power bool, down time.Duration) {
	var l *process
	m.w.locked(func() {
		if power {
			m.disk = m.disk.AfterPowerCut()
		} else {
			m.disk = m.disk.Copy()
		}
		if m.process != nil && !m.process.dead.Swap(true) {
			l, m.crashed, m.downUntil = m.process, true, time.Now().Add(down)
		}
	})
	if l == nil {
		return
	}
	if power {
		m.w.net.cut(only(m.member), everyone, down)
	}
	_ = l.host.Close() // a host in memory closes without fail
	close(l.ended)
}

// restartOn starts the node again on a changed folder.
func (m *machine) restartOn(change func(*memdisk.Disk) *memdisk.Disk) {
	m.w.locked(func() { m.tamper = change })
	m.crash(false, m.w.latency)
}

// running is the node, or nil while it is down.
func (m *machine) running() (n *node.Node) {
	m.w.locked(func() {
		if m.process != nil && !m.process.dead.Load() {
			n = m.process.node
		}
	})
	return n
}

// view is the auction as the node's operator sees it. Its state is empty if the
// node does not know it.
func (m *machine) view() (a node.Auction, up bool) {
	n := m.running()
	if n != nil {
		a, _ = n.Auction(auctionID)
	}
	if m.w.rogue && a.State == protocol.Opening && m.w.wantsCancel() && len(m.w.announced().Signatures) == 0 {
		a = node.Auction{} // an organiser can spoil its own opening, so that no three nodes can cancel it
	}
	return a, n != nil
}

func (m *machine) finished() bool {
	a, up := m.view()
	var abandoning bool
	m.w.locked(func() { abandoning = m.onSuccessor })
	return m.absent() == departed || up && !abandoning && (a.State.Final() || a.State == "")
}
