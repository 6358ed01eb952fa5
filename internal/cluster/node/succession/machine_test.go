package succession_test

import (
	"context"
	"crypto/ed25519"
	"errors"
	"strings"
	"time"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/testkit/memdisk"
)

var (
	errDisk    = errors.New("the disk is full")
	errCrashed = errors.New("the process has ended")
	timing     = node.Timing{Silence: time.Second, MaxBackoff: time.Second}
)

// A machine runs one operator's command, and runs it again after a crash. The
// simulation's lock guards it.
type machine struct {
	*operator
	s *simulation

	file      protocol.Cluster  // that its command names
	fallback  *protocol.Cluster // that it named before a switch
	via       bool              // it names every predecessor with --via
	abandon   []string
	process   *process
	writes    int // in this round
	downUntil time.Time
	fullUntil time.Time

	boundTo protocol.Cluster // as far as its operator has been told; no members if to none
	lost    bool
	wiped   bool // it has lost its database, and kept its key
	retired bool // endorse has told its operator to destroy its key

	storedLeaversList bool // or should have
}

// A process is one run of a command. Once it has ended, nothing that it does has any effect.
type process struct {
	m    *machine
	ctx  context.Context
	end  context.CancelFunc
	host wire.Host
	node *node.Node // nil while it starts, and for a node that leaves

	sawLeaverSign bool // it ran when an honest node that leaves endorsed
}

func (m *machine) name() string { return m.member.Name }

func (m *machine) inService() bool { return !m.lost && !m.retired }

// supervise keeps the command running until ctx ends.
func (m *machine) supervise(ctx context.Context) {
	for s := m.s; ; {
		var down time.Duration
		s.locked(func() { down = max(time.Until(m.downUntil), 10*time.Millisecond) })
		if !wire.Pause(ctx, down) {
			return
		}
		if err := m.run(ctx); err != nil {
			s.locked(func() { m.heed(err.Error()) })
		}
	}
}

// run is ddsm-node run or endorse, whichever fits the file.
func (m *machine) run(ctx context.Context) error {
	p, config, ok := m.newProcess(ctx)
	defer p.end()
	if !ok {
		return nil
	}
	if config.Cluster.Index(m.member.Key) < 0 {
		err := node.Leave(p.ctx, config, func(string) {})
		m.s.locked(func() { m.retired = m.retired || err == nil && p.ctx.Err() == nil })
		if p.ctx.Err() != nil {
			return nil
		}
		return err
	}
	n, err := node.Start(config)
	if err != nil {
		return err
	}
	m.s.locked(func() { p.node = n })
	<-p.ctx.Done()
	return n.Close()
}

func (m *machine) newProcess(ctx context.Context) (p *process, config node.Config, ok bool) {
	p = &process{m: m}
	p.ctx, p.end = context.WithCancel(ctx)
	m.s.locked(func() {
		m.process, config, ok = p, m.config(m.file), m.inService()
		config.Disk, config.Network = processDisk{m.disk, p}, p.newHost
		if ok {
			m.s.cameUp[signer{m.member.Key, m.file.Digest()}] = true
		}
	})
	return p, config, ok
}

func (m *machine) config(c protocol.Cluster) node.Config {
	config := m.s.config(m.name(), c, m.abandon...)
	config.Timing = timing
	for generation := 1; m.via && generation < c.Generation(); generation++ {
		config.Via = append(config.Via, c.Ancestor(generation).Digest())
	}
	return config
}

// heed has the operator do what a message advises. It needs the lock.
func (m *machine) heed(message string) {
	switch {
	case strings.Contains(message, "--abandon ID"):
		m.abandon = []string{unfinishedID}
	case strings.Contains(message, "--abandon: "):
		m.abandon = nil
	case strings.Contains(message, "--via") && !m.via:
		m.via = true
		m.s.seen["--via"] = true
	case strings.Contains(message, "for good: ") && m.fallback != nil:
		m.file, m.fallback = *m.fallback, nil
	default:
		m.downUntil = time.Now().Add(busyTime)
	}
	m.s.note("%s is told: %s", m.name(), message)
}

// crash ends the process at this instant, and leaves the machine that disk. It needs the lock.
func (m *machine) crash(disk *memdisk.Disk, down time.Duration) {
	m.disk, m.downUntil = disk, time.Now().Add(down)
	if p := m.process; p != nil {
		if p.end(); p.host != nil {
			_ = p.host.Close() // a host in memory closes without fail
		}
	}
}

// health is the zero value while the node is down.
func (m *machine) health() (h node.Health) {
	var n *node.Node
	m.s.locked(func() {
		if p := m.process; p != nil && p.ctx.Err() == nil {
			n = p.node
		}
	})
	if n != nil {
		h = n.Health()
	}
	return h
}

func (p *process) newHost(key ed25519.PrivateKey, listen ...string) (host wire.Host, err error) {
	p.m.s.locked(func() {
		if err = errCrashed; p.ctx.Err() == nil {
			host, err = p.m.s.network(key, listen...)
			p.host = host
		}
		if err == nil && p.m.isLiar() {
			host = lyingHost{host, p, p.m.file}
		}
	})
	return host, err
}

// A processDisk lets faults strike at each change of the threshold key, and shows
// the oracles what was written.
type processDisk struct {
	*memdisk.Disk
	p *process
}

func (d processDisk) OpenDatabase(path string, maxBytes int) (store.Database, error) {
	db, err := d.Disk.OpenDatabase(path, maxBytes)
	return processDatabase{db, d}, err
}

type processDatabase struct {
	store.Database
	disk processDisk
}

func (db processDatabase) Update(f func(store.Tx) error) (err error) {
	p, m := db.disk.p, db.disk.p.m
	m.s.locked(func() {
		if p.host != nil { // and not while the store is being opened
			m.writes++
		}
		if m.s.reach(m, false); m.disk != db.disk.Disk {
			err = errCrashed
		} else if time.Now().Before(m.fullUntil) {
			err = errDisk
		} else if err = db.Database.Update(f); err == nil {
			m.s.inspect(m)
			m.s.reach(m, true)
		}
	})
	return err
}
