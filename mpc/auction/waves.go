package auction

import "slices"

const (
	// waveBytes is about how much memory the pieces of one wave may hold.
	waveBytes = 96 << 20
	// stackBytes is about what the coroutines of one piece take.
	stackBytes = 96 << 10
	// thriftyWave is the number of pieces from which a round is shared so widely
	// that gates are the cost, on any engine.
	thriftyWave = 16
	// wideWave is the number of pools in batches from which the same holds.
	wideWave = 512
)

// A piece of the circuit needs no other.
type piece struct {
	work    func(start func(Phase))
	bytes   int // that it holds at its widest
	markets int
	thrifty bool
}

// inWaves has as many pieces at a time share their rounds as fit in memory.
// The first of each wave reports its phases.
func (r *run) inWaves(pieces []piece) {
	done := len(r.markets)
	for _, p := range pieces {
		done -= p.markets
	}
	for len(pieces) > 0 && r.Err() == nil {
		wave := pieces[:waveLength(pieces)]
		pieces = pieces[len(wave):]

		works := make([]func(), len(wave))
		for k, p := range wave {
			start := func(phase Phase) {
				if k == 0 {
					r.report(phase, done)
				}
			}
			works[k] = func() { p.work(start) }
		}
		dearGates := slices.ContainsFunc(wave, func(p piece) bool { return p.thrifty })
		r.Wide = !dearGates && batched(wave) >= wideWave
		r.Thrifty = dearGates || r.Wide || len(wave) >= thriftyWave
		r.Parallel(works...)
		for _, p := range wave {
			done += p.markets
		}
	}
}

// batched counts the pools that share their vectors with others.
func batched(wave []piece) (pools int) {
	for _, p := range wave {
		if p.markets > 1 {
			pools += p.markets
		}
	}
	return pools
}

// waveLength is how many of the pieces make the next wave: at least one.
func waveLength(pieces []piece) int {
	held := 0
	for n, p := range pieces {
		held += p.bytes
		if n > 0 && held > waveBytes {
			return n
		}
	}
	return len(pieces)
}
