package succession_test

import (
	"context"
	"crypto/ed25519"
	"slices"
	"time"

	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/memdisk"
)

// A link is the way from one node to another.
type link struct{ from, to market.Key }

// transit gives each link a delay of its own, or holds its traffic until a cut ends.
func (s *simulation) transit(from, to ed25519.PublicKey) time.Duration {
	s.cutsLock.Lock()
	defer s.cutsLock.Unlock()
	delay := time.Duration(1+(from[0]^to[1])%16)*time.Millisecond + time.Duration(from[2])
	return max(delay, time.Until(s.cuts[link{market.Key(from), market.Key(to)}]))
}

// arm makes the faults strike among the machines, until ctx ends. It needs the lock.
func (s *simulation) arm(ctx context.Context, faults []fault, machines []*machine) {
	s.targets, s.armed = machines, nil
	for _, f := range faults {
		if f.write > 0 {
			s.armed = append(s.armed, f)
			continue
		}
		s.running.Go(func() {
			if f.delay == 0 || wire.Pause(ctx, f.delay) {
				s.locked(func() { s.strike(f) })
			}
		})
	}
}

func (s *simulation) target(place int) *machine { return s.targets[place%len(s.targets)] }

// reach lets the faults strike that wait for this write. It needs the lock.
func (s *simulation) reach(m *machine, written bool) {
	s.armed = slices.DeleteFunc(s.armed, func(f fault) bool {
		due := s.target(f.writer) == m && f.write == m.writes && f.written == written
		if due {
			s.strike(f)
		}
		return due
	})
}

func (s *simulation) strike(f fault) {
	m, other := s.target(f.victim), s.target(f.other)
	if !m.inService() {
		return
	}
	s.note("%s at %s", f.kind, m.name())
	s.seen[string(f.kind)] = true
	switch f.kind {
	case kill:
		m.crash(m.disk.Copy(), f.lasts)
	case powerCut:
		m.crash(m.disk.AfterPowerCut(), f.lasts)
	case fullDisk:
		m.fullUntil = time.Now().Add(f.lasts)
	case cutLink:
		if other == m {
			other = s.target(f.other + 1)
		}
		s.cutsLock.Lock()
		defer s.cutsLock.Unlock()
		s.cuts[link{m.member.Key, other.member.Key}] = time.Now().Add(f.lasts)
	case lostFolder:
		m.lost = true
		m.crash(memdisk.New(), 0)
	case lostDatabase:
		m.wiped, m.boundTo.Members = true, nil
		m.crash(memdisk.New(), f.lasts)
	case otherFile:
		was := m.file
		if next := s.rivals[1-slices.IndexFunc(s.rivals, same(was))]; involves(next, m) {
			m.file, m.fallback = next, &was
			m.crash(m.disk.Copy(), 0)
		}
	}
}
