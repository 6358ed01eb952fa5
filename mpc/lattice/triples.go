package lattice

import "auctioneer/mpc"

// triples is one party's share of lanes in which c = a·b, for random a and b.
type triples struct{ a, b, c mpc.Bits }

func (t triples) slice(from, to int) triples {
	return triples{t.a.Slice(from, to), t.b.Slice(from, to), t.c.Slice(from, to)}
}

// A store holds the triples that are made and not yet used.
type store struct {
	triples
	used     int   // lanes of triples
	made     int64 // in the whole run
	expected int64
}

// takeTriples hands out n triples, each of them once.
func (e *Engine) takeTriples(n int) (triples, error) {
	s := &e.store
	missing := n - (s.a.Len() - s.used)
	if missing > 0 {
		err := e.makeTriples(s.order(missing, maxProducts-e.spent))
		if err != nil {
			return triples{}, err
		}
	}
	s.used += n
	return s.slice(s.used-n, s.used), nil
}

// order is how many ciphertexts' worth of triples to make when some are missing.
// It fills up the last wave with what the run still expects or, past that, with
// as many as were made so far, but never by so much that it passes the cap.
// Waves start small, and grow with the run.
func (s *store) order(missing int, allowed int64) int {
	ahead := s.expected - s.made
	if ahead <= 0 {
		ahead = s.made
	}
	needed := ceilDiv(missing, slots)
	size := s.waveSize()
	filled := int64(ceilDiv(needed, size) * size)
	return max(needed, int(min(filled, (ahead+slots-1)/slots, allowed/slots)))
}

func (s *store) waveSize() int { return min(wave, max(firstWave, int(s.made/slots/2))) }

// makeTriples adds n ciphertexts' worth of triples to those that are left.
func (e *Engine) makeTriples(n int) error {
	s, random := &e.store, e.workers[0].random
	left := s.slice(s.used, s.a.Len())
	a, b := random.lanes(n*slots), random.lanes(n*slots)
	c := mpc.NewBuilder(left.c.Len() + n*slots)
	c.Append(left.c)
	products := make([]*product, n)
	for i := range products {
		spread := func(x mpc.Bits, values []uint64) {
			for k, word := range x.Words()[i*slots/64:][:slots/64] {
				for bit := range values[64*k:][:64] {
					values[64*k+bit] = word.A >> bit & 1
				}
			}
		}
		products[i] = &product{
			terms: 1, outputs: 1,
			left:  func(_ int, values []uint64) { spread(a, values) },
			right: func(_, _ int, values []uint64) { spread(b, values) },
			done:  func(_ int, share mpc.Bits) { c.Append(share) },
		}
	}
	err := e.multiply(products, s.waveSize())
	if err != nil {
		return err
	}
	s.triples = triples{mpc.Concat(left.a, a), mpc.Concat(left.b, b), c.Bits()}
	s.used = 0
	s.made += int64(n) * slots
	return nil
}
