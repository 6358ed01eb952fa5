package wire

import (
	"net/netip"
	"sync"

	"auctioneer/internal/market"
)

// How many streams may be kept for requests that wait. Each is a small part of
// what package network allows the same callers, so the rest is left for bids.
const (
	maxWaiters        = 1024
	maxWaitersPerSite = 128
	maxWaitersPerKey  = 64
)

// A waitingRoom counts the streams that have a seat. The zero value is empty.
type waitingRoom struct {
	mu     sync.Mutex
	taken  int
	bySite map[netip.Prefix]int
	byKey  map[market.Key]int
}

// A seat is one stream's place in the room. It lasts as long as the stream, since
// a waiter asks again as soon as it is answered.
type seat struct {
	room *waitingRoom
	who  market.Key
	site netip.Prefix // zero for this machine

	taken, refused bool
}

// MayWait reports whether there is room to hold the request. If there is none, the
// handler must answer at once, and the stream ends with that answer. Callers take
// that for a wait that is over, and ask again a moment later.
func (r *Request) MayWait() bool { return r.seat.take() }

func (s *seat) take() bool {
	room := s.room
	if s.taken {
		return true
	}
	room.mu.Lock()
	defer room.mu.Unlock()
	siteFull := s.site.IsValid() && room.bySite[s.site] >= maxWaitersPerSite
	s.refused = room.taken >= maxWaiters || room.byKey[s.who] >= maxWaitersPerKey || siteFull
	s.taken = !s.refused
	if s.taken {
		s.count(+1)
	}
	return s.taken
}

func (s *seat) leave() {
	if s.taken {
		s.room.mu.Lock()
		defer s.room.mu.Unlock()
		s.count(-1)
	}
}

func (s *seat) count(change int) {
	room := s.room
	if room.byKey == nil {
		room.byKey, room.bySite = map[market.Key]int{}, map[netip.Prefix]int{}
	}
	room.taken += change
	room.byKey[s.who] += change
	if room.byKey[s.who] == 0 {
		delete(room.byKey, s.who)
	}
	room.bySite[s.site] += change
	if room.bySite[s.site] == 0 {
		delete(room.bySite, s.site)
	}
}
