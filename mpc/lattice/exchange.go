package lattice

import (
	"cmp"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/tuneinsight/lattigo/v5/ring"

	"auctioneer/mpc"
)

// each calls job for 0 ≤ i < n on all cores, and returns the first error. Jobs
// must leave the link alone.
func (e *Engine) each(n int, job func(w *worker, i int) error) error {
	var (
		next    atomic.Int64
		running sync.WaitGroup
	)
	errs := make([]error, n)
	for _, w := range e.workers[:min(n, len(e.workers))] {
		running.Go(func() {
			for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
				errs[i] = job(w, i)
			}
		})
	}
	running.Wait()
	return cmp.Or(errs...)
}

func (e *Engine) broadcast(step mpc.Step, msg []byte) error {
	for _, peer := range e.peers() {
		err := e.link.Send(peer, step, msg)
		if err != nil {
			return err
		}
	}
	return nil
}

func (e *Engine) peers() []int {
	var peers []int
	for party := range e.link.Parties() {
		if party != e.link.Self() {
			peers = append(peers, party)
		}
	}
	return peers
}

// reveal turns the parties' shares into a public vector.
func (e *Engine) reveal(step mpc.Step, x mpc.Bits) (mpc.Bits, error) {
	opened := mpc.NewBuilder(x.Len())
	for from := 0; from < x.Len(); from += maxRevealLanes {
		part := x.Slice(from, min(from+maxRevealLanes, x.Len()))
		own := encodeLanes(part)
		err := e.broadcast(step, own)
		if err != nil {
			return mpc.Bits{}, err
		}
		for _, peer := range e.peers() {
			msg, err := e.link.Recv(peer, step, len(own))
			if err != nil {
				return mpc.Bits{}, err
			}
			part = part.Xor(mpc.FromBytes(part.Len(), msg, nil))
		}
		opened.Append(part)
	}
	return opened.Bits(), nil
}

// collector is the party that adds up polynomial i of the next sum. The parties
// take turns, which spreads the work and the bytes evenly.
func (e *Engine) collector(i int) int { return (e.turn + i) % e.link.Parties() }

func (e *Engine) collects(i int) bool { return e.collector(i) == e.link.Self() }

// passTurn moves on after a sum of n polynomials.
func (e *Engine) passTurn(n int) { e.turn = e.collector(n) }

// sumForAll replaces each of at most a wave of polynomials by its sum over all
// parties, at r's level, in two rounds.
func (e *Engine) sumForAll(step mpc.Step, r *ring.Ring, polys []ring.Poly) error {
	defer e.passTurn(len(polys))
	err := e.sumForCollectors(step, r, polys)
	if err != nil {
		return err
	}
	for _, msg := range e.encodeWhere(true, r, polys) {
		if msg != nil {
			err := e.broadcast(step, msg)
			if err != nil {
				return err
			}
		}
	}
	senders := make([][]int, len(polys))
	for i, p := range polys {
		if !e.collects(i) {
			senders[i] = []int{e.collector(i)}
			p.Zero()
		}
	}
	return e.addFrom(senders, step, r, polys)
}

// sumForCollectors leaves each collector with its polynomials' sums over all
// parties, at r's level, in one round.
func (e *Engine) sumForCollectors(step mpc.Step, r *ring.Ring, polys []ring.Poly) error {
	senders := make([][]int, len(polys))
	for i, msg := range e.encodeWhere(false, r, polys) {
		if msg == nil {
			senders[i] = e.peers()
			continue
		}
		err := e.link.Send(e.collector(i), step, msg)
		if err != nil {
			return err
		}
	}
	return e.addFrom(senders, step, r, polys)
}

// encodeWhere encodes the polynomials that this party collects, or else those
// that it does not. The other messages are nil.
func (e *Engine) encodeWhere(collected bool, r *ring.Ring, polys []ring.Poly) [][]byte {
	msgs := make([][]byte, len(polys))
	_ = e.each(len(polys), func(_ *worker, i int) error { // no job fails
		if e.collects(i) == collected {
			msgs[i] = encodePoly(r, polys[i])
		}
		return nil
	})
	return msgs
}

// addFrom adds to polys[i] one polynomial from each party in senders[i].
func (e *Engine) addFrom(senders [][]int, step mpc.Step, r *ring.Ring, polys []ring.Poly) error {
	msgs := make([][][]byte, len(polys))
	for i := range polys {
		for _, peer := range senders[i] {
			msg, err := e.link.Recv(peer, step, polySize(r))
			if err != nil {
				return err
			}
			msgs[i] = append(msgs[i], msg)
		}
	}
	return e.each(len(polys), func(_ *worker, i int) error {
		for k, msg := range msgs[i] {
			err := addEncoded(r, msg, polys[i])
			if err != nil {
				return fmt.Errorf("%w: at step %q, party %d sent %w", mpc.ErrIntegrity, step, senders[i][k], err)
			}
		}
		return nil
	})
}
