package secure

import (
	"math/bits"

	"auctioneer/internal/market/private"
	"auctioneer/mpc"
)

// pairs are those of one stage of a network, laid out to be moved a word at a time.
// Which lanes they are is public, so all of this is local.
type pairs struct {
	count, distance int
	lows            []wordMask // the lower lane of each
}

func newPairs(stage private.Stage, lanes int) pairs {
	p := pairs{len(stage.Low), stage.Distance, make([]wordMask, (lanes+63)/64)}
	for _, lane := range stage.Low {
		p.lows[lane/64].lanes |= 1 << (lane % 64)
	}
	for i := range p.lows {
		p.lows[i].plan()
	}
	return p
}

// lower has the lower bit of every pair.
func (p pairs) lower(x mpc.Bits) mpc.Bits {
	packed, at := make([]mpc.Word, p.count/64+2), uint(0)
	for i, w := range x.Words() {
		m := &p.lows[i]
		a, b, to, by := m.pack(w.A), m.pack(w.B), packed[at/64:][:2], at%64
		to[0].A, to[0].B = to[0].A|a<<by, to[0].B|b<<by
		to[1].A, to[1].B = a>>(64-by), b>>(64-by)
		at += uint(bits.OnesCount64(m.lanes))
	}
	return mpc.FromWords(p.count, packed)
}

// differ tells for every pair whether its bits differ.
func (p pairs) differ(x mpc.Bits) mpc.Bits {
	upper := mpc.NewBuilder(x.Len())
	upper.AppendSlice(x, p.distance, x.Len())
	return p.lower(x.Xor(upper.Bits()))
}

// flip adds a lane of change to both bits of every pair.
func (p pairs) flip(x, change mpc.Bits) mpc.Bits {
	words, changes, at := make([]mpc.Word, len(p.lows)), change.Words(), uint(0)
	for i := range words {
		m := &p.lows[i]
		if m.lanes == 0 {
			continue
		}
		low, high, by := changes[at/64], changes[min(at/64+1, uint(len(changes)-1))], at%64
		words[i] = mpc.Word{A: m.spread(low.A>>by | high.A<<(64-by)), B: m.spread(low.B>>by | high.B<<(64-by))}
		at += uint(bits.OnesCount64(m.lanes))
	}
	lower := mpc.FromWords(x.Len(), words)
	return x.Xor(lower).Xor(raise(lower, p.distance))
}

// raise moves every lane up, and drops those that pass the end.
func raise(x mpc.Bits, by int) mpc.Bits {
	z := mpc.NewBuilder(x.Len())
	z.Skip(by)
	z.AppendSlice(x, 0, x.Len()-by)
	return z.Bits()
}

// A wordMask is a [compaction] of public lanes within one word.
type wordMask struct {
	lanes uint64
	steps [6]uint64
}

func (m *wordMask) plan() {
	gaps := ^m.lanes << 1
	for b := range m.steps {
		marked := gaps
		for by := 1; by < 64; by *= 2 {
			marked ^= marked << by
		}
		m.steps[b], gaps = marked, gaps&^marked
	}
}

func (m *wordMask) pack(x uint64) uint64 {
	step := func(x, marked uint64, by int) uint64 { return x&^marked | x&marked>>by }
	x = step(step(step(x&m.lanes, m.steps[0], 1), m.steps[1], 2), m.steps[2], 4)
	return step(step(step(x, m.steps[3], 8), m.steps[4], 16), m.steps[5], 32)
}

func (m *wordMask) spread(x uint64) uint64 {
	step := func(x, marked uint64, by int) uint64 { return x&^marked | x<<by&marked }
	x = step(step(step(x, m.steps[5], 32), m.steps[4], 16), m.steps[3], 8)
	return step(step(step(x, m.steps[2], 4), m.steps[1], 2), m.steps[0], 1) & m.lanes
}
