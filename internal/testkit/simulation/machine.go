package simulation

import (
	"errors"
	"log/slog"
	"sync/atomic"
	"time"

	"auctioneer/internal/cluster/node"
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
	disk            *memdisk.Disk
	life            *life
	crashed         bool      // ever
	downUntil       time.Time // after a crash
	absence         absence
	spoilt, stalled time.Time // until when writes fail, and wait
	tamper          func(*memdisk.Disk) *memdisk.Disk
	request         request
}

// A life is one process. Once it is dead, nothing that it does has any effect.
type life struct {
	*machine
	host  wire.Host
	node  *node.Node // nil while it starts
	dead  atomic.Bool
	ended chan struct{}

	failedCheck atomic.Bool // it has logged one, or found one on its disk
	inTheWay    atomic.Bool // its last failed attempt advised its operator to stop it
}

// Now is the machine's time of day.
func (m *machine) Now() time.Time { return time.Now().Add(time.Duration(m.skew.Load())) }

func (m *machine) honest() bool { return m.member != m.w.liar }

func (m *machine) supervise() {
	for w := m.w; w.ctx.Err() == nil; {
		m.live()
		var down time.Duration
		w.locked(func() { down = time.Until(m.downUntil) })
		w.sleep(down)
		for m.absent() != present && w.sleep(lookEvery) {
			if m.absent() == away && w.storm.Err() != nil || w.all(func(other *machine) bool { return other == m || other.finished() }) {
				w.locked(func() { m.absence = present })
			}
		}
	}
}

// An absence is how long a machine stays switched off.
type absence int

const (
	present absence = iota
	away            // until the faults stop, at most
	lost            // until the others have finished
)

func (m *machine) leave(a absence) {
	m.w.locked(func() { m.absence = a })
	m.crash(true, 0)
}

func (m *machine) absent() (a absence) {
	m.w.locked(func() { a = m.absence })
	return a
}

func (m *machine) live() {
	w, key := m.w, nodeKeys[m.member]
	host, err := w.weather.network(m.member)(key, w.cluster.Members[m.member].Addrs...)
	if err != nil {
		panic(err)
	}
	l := &life{machine: m, host: host, ended: make(chan struct{})}
	disk := faultyDisk{life: l}
	w.locked(func() {
		if m.tamper != nil {
			m.disk, m.tamper = m.tamper(m.disk), nil
		}
		m.life, disk.Disk = l, m.disk
	})
	l.failedCheck.Store(m.durable().FailedCheck)
	n, err := node.Start(node.Config{
		Dir: folder, Key: key, Cluster: w.cluster, Host: tappedHost{host, l}, Disk: disk, Clock: m, Timing: timing, Log: slog.New(logbook{life: l}),
	})
	if err != nil {
		if errors.Is(err, store.ErrUnusable) && m.honest() && !l.dead.Load() {
			w.violate(Finishes, "%s gives up on its folder: %v", names[m.member], err)
		}
		w.note("%s does not start: %v", names[m.member], err)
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
	var l *life
	m.w.locked(func() {
		if power {
			m.disk = m.disk.AfterPowerCut()
		} else {
			m.disk = m.disk.Copy()
		}
		if m.life != nil && !m.life.dead.Swap(true) {
			l, m.crashed, m.downUntil = m.life, true, time.Now().Add(down)
		}
	})
	if l == nil {
		return
	}
	if power {
		m.w.weather.cut(only(m.member), everyone, down)
	}
	_ = l.host.Close() // a host in memory closes without fail
	close(l.ended)
}

// running is the node, or nil while it is down.
func (m *machine) running() (n *node.Node) {
	m.w.locked(func() {
		if m.life != nil && !m.life.dead.Load() {
			n = m.life.node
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
	return a, n != nil
}

func (m *machine) finished() bool {
	a, up := m.view()
	return up && (a.State.Final() || a.State == "")
}
