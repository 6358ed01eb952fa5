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
func (p pairs) lower(x mpc.Bits) mpc.Bits { return p.gather(x.Words(), nil) }

// differ tells for every pair whether its bits differ.
func (p pairs) differ(x mpc.Bits) mpc.Bits { return p.gather(x.Words(), x.Words()[p.distance/64:]) }

// gather packs the pairs' lower lanes, plus their upper ones if upper has any words.
func (p pairs) gather(words, upper []mpc.Word) mpc.Bits {
	packed, at := make([]mpc.Word, p.count/64+2), uint(0)
	for i, w := range words {
		if i < len(upper) {
			high := window(upper, uint(64*i+p.distance%64))
			w.A, w.B = w.A^high.A, w.B^high.B
		}
		m := &p.lows[i]
		add(packed, at, mpc.Word{A: m.pack(w.A), B: m.pack(w.B)})
		at += uint(bits.OnesCount64(m.lanes))
	}
	return mpc.FromWords(p.count, packed)
}

// flip adds a lane of change to both bits of every pair.
func (p pairs) flip(x, change mpc.Bits) mpc.Bits {
	words, at := make([]mpc.Word, len(p.lows)+1), uint(0)
	copy(words, x.Words())
	for i := range p.lows {
		m := &p.lows[i]
		if m.lanes != 0 {
			w := window(change.Words(), at)
			w = mpc.Word{A: m.spread(w.A), B: m.spread(w.B)}
			add(words, uint(64*i), w)
			add(words, uint(64*i+p.distance), w)
			at += uint(bits.OnesCount64(m.lanes))
		}
	}
	return mpc.FromWords(x.Len(), words)
}

// window is the 64 lanes from one on. Those past the end are meaningless.
func window(words []mpc.Word, from uint) mpc.Word {
	low, high, by := words[from/64], words[min(from/64+1, uint(len(words)-1))], from%64
	return mpc.Word{A: low.A>>by | high.A<<(64-by), B: low.B>>by | high.B<<(64-by)}
}

// add XORs w onto the 64 lanes from one on. There must be a word to spare.
func add(words []mpc.Word, from uint, w mpc.Word) {
	to, by := words[from/64:][:2], from%64
	to[0] = mpc.Word{A: to[0].A ^ w.A<<by, B: to[0].B ^ w.B<<by}
	to[1] = mpc.Word{A: to[1].A ^ w.A>>(64-by), B: to[1].B ^ w.B>>(64-by)}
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
