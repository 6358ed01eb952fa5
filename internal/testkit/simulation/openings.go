package simulation

import (
	"bytes"
	"context"
	"crypto/subtle"
	"errors"
	"math/bits"
	"slices"

	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/lab/memlink"
	"auctioneer/internal/market"
	"auctioneer/mpc"
	"auctioneer/mpc/auction"
)

// A script is the kind and size of every message of a circuit, by sender and receiver.
type script [nodes][nodes][]line

type line struct {
	step mpc.Step
	size int
}

type scribe struct {
	mpc.Link
	script *script
}

func (s scribe) Send(to int, step mpc.Step, msg []byte) error {
	lines := &s.script[s.Self()][to]
	*lines = append(*lines, line{step, len(msg)})
	return s.Link.Send(to, step, msg)
}

// rehearse runs a draw's circuit with zeros for its secrets.
func rehearse(d draw) (*script, error) {
	var s script
	zeros := auction.Part{Pads: make([]uint32, len(d.roster.Sellers)+len(d.roster.Buyers)), Coins: make([]byte, len(d.coins))}
	return &s, errors.Join(memlink.Run(context.Background(), nodes, func(link mpc.Link) error {
		in, plan := auction.Input{Masked: zeros.Pads, A: zeros, B: zeros}, d.roster.Plan
		if d.private == nil {
			_, _, err := secure.Run(market.Replicated, scribe{link, &s}, plan, in, nil)
			return err
		}
		pad := make([]byte, len(d.private.Records))
		_, _, err := secure.RunPrivate(market.Replicated, scribe{link, &s}, plan, secure.PrivateInput{Input: in, PadA: pad, PadB: pad}, nil)
		return err
	})...)
}

// mayOpen is all that a draw may open, in order.
func (d draw) mayOpen() [][]byte {
	var prices []bool
	for b := range bits.Len64(d.roster.Plan.TopGroup) {
		prices = append(prices, d.result.Selling>>b&1 == 1, d.result.Group>>b&1 == 1)
	}
	if d.private != nil {
		return [][]byte{pack(prices), d.private.Records}
	}
	return [][]byte{pack(prices), pack(slices.Concat(d.result.Sellers, d.result.Buyers))}
}

func pack(lanes []bool) []byte {
	packed := make([]byte, (len(lanes)+7)/8)
	for i, set := range lanes {
		if set {
			packed[i/8] |= 1 << (i % 8)
		}
	}
	return packed
}

// An opening is one in one attempt.
type opening struct {
	attempt string
	nth     int
}

// judgeOpenings holds what the honest nodes sent in every attempt, broken ones too,
// against a rehearsal. It puts their opened shares together, as any node could.
func (w *world) judgeOpenings(d draw) {
	if w.listing.Terms.Engine != market.Replicated || d.roster.Plan.MostTrades() == 0 {
		return
	}
	script, err := rehearse(d)
	if err != nil {
		w.violate(Openings, "the circuit fails on zeros: %v", err)
		return
	}
	w.seeTwistedSteps(script)
	shares := map[opening][nodes][]byte{}
	for _, t := range w.transcripts {
		if t.roster != d.digest || len(t.messages) <= firstEngineMessage {
			continue
		}
		lines, sent := script[t.from][t.to], t.messages[firstEngineMessage:]
		if len(sent) > len(lines)+1 { // the last is the signature of the outcome
			w.violate(Openings, "%s sends %s %d messages, and %d on other secrets", names[t.from], names[t.to], len(sent)-1, len(lines))
		}
		at := opening{attempt: string(t.messages[nameMessage])}
		for i, line := range lines[:min(len(lines), len(sent))] {
			if len(sent[i]) != line.size {
				w.violate(Openings, "%s sends %d bytes at step %q, and %d on other secrets", names[t.from], len(sent[i]), line.step, line.size)
				return
			}
			if line.step == "open" {
				known := shares[at]
				known[(t.to+nodes-1)%nodes] = sent[i] // the share that the receiver lacks
				shares[at] = known
				at.nth++
			}
		}
	}
	allowed := d.mayOpen()
	for at, known := range shares {
		if slices.ContainsFunc(known[:], func(share []byte) bool { return share == nil }) {
			continue
		}
		opened := make([]byte, len(known[0]))
		for _, share := range known {
			subtle.XORBytes(opened, opened, share)
		}
		if w.see("an opening is checked"); at.nth >= len(allowed) || !bytes.Equal(opened, allowed[at.nth]) {
			w.violate(Openings, "opening %d of an attempt is %x, and the prices and flags are %x", at.nth+1, opened, allowed)
		}
	}
}

func (w *world) seeTwistedSteps(s *script) {
	for _, t := range w.twisted {
		lines := s[w.liar][t.to]
		switch i := t.message - firstEngineMessage; {
		case i < 0:
			w.see("lie at: " + []string{"greeting", "greeting", "claim", "offer", "binding", "start", "beacon", "groups"}[t.message])
		case i < len(lines):
			w.see("lie at: " + string(lines[i].step))
		default:
			w.see("lie at: certificate")
		}
	}
}
