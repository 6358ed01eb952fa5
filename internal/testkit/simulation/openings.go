package simulation

import (
	"bytes"
	"context"
	"crypto/sha3"
	"crypto/subtle"
	"errors"
	"math/bits"
	"slices"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/lab/memlink"
	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
	"auctioneer/mpc"
	"auctioneer/mpc/auction"
)

// A script is the kind and size of every message of a circuit, by sender and receiver.
type script [trio][trio][]line

type line struct {
	step mpc.Step
	size int
}

type recordingLink struct {
	mpc.Link
	script *script
}

func (s recordingLink) Send(to int, step mpc.Step, msg []byte) error {
	lines := &s.script[s.Self()][to]
	*lines = append(*lines, line{step, len(msg)})
	return s.Link.Send(to, step, msg)
}

// runOnZeros runs a draw's circuit with zeros for its secrets.
func runOnZeros(d draw) (*script, error) {
	var s script
	in := secure.Shares{Private: d.private != nil}
	for _, pool := range d.pools {
		zeros := auction.Part{Pads: make([]uint32, len(pool.Entries())), Coins: make([]byte, len(pool.coins))}
		share := secure.Pool{Plan: pool.Plan}
		if share.Input = (auction.Input{Masked: zeros.Pads, A: zeros, B: zeros}); in.Private {
			share.PadA = make([]byte, private.LayoutOf(pool.Plan).Bytes())
			share.PadB = share.PadA
		}
		in.Pools = append(in.Pools, share)
	}
	return &s, errors.Join(memlink.Run(context.Background(), trio, func(link mpc.Link) error {
		_, _, err := secure.Open(market.Replicated, recordingLink{link, &s}, in, nil)
		return err
	})...)
}

// mayOpen is all that a draw may open, in order. Each pool's part starts at a whole byte.
func (d draw) mayOpen() [][]bool {
	var prices, flags []bool
	for _, pool := range d.pools {
		if prices, flags = unpack(pack(prices)), unpack(pack(flags)); pool.Plan.MostTrades() == 0 {
			continue
		}
		var pair []bool
		for b := range bits.Len64(pool.Plan.TopGroup) {
			pair = append(pair, pool.won.Selling>>b&1 == 1, pool.won.Group>>b&1 == 1)
		}
		winners := slices.Concat(pool.won.Sellers, pool.won.Buyers)
		if d.listing.Terms.PerSite() {
			winners = pool.siteFlags()
		}
		prices, flags = slices.Concat(prices, pair), slices.Concat(flags, winners)
	}
	if d.private != nil {
		return [][]bool{prices, unpack(d.private.Records)}
	}
	return [][]bool{prices, flags}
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

func unpack(packed []byte) []bool {
	lanes := make([]bool, 8*len(packed))
	for i := range lanes {
		lanes[i] = packed[i/8]>>(i%8)&1 == 1
	}
	return lanes
}

// An opening is one in one attempt.
type opening struct {
	attempt string
	nth     int
}

// judgeOpenings holds what the honest nodes sent in every attempt, broken ones too,
// against a run on zeros. It puts their opened shares together, as any node could.
func (w *world) judgeOpenings(d draw) {
	if w.listing.Terms.Engine != market.Replicated || len(d.mayOpen()[0]) == 0 {
		return
	}
	script, err := runOnZeros(d)
	if err != nil {
		w.violate(Openings, "the circuit fails on zeros: %v", err)
		return
	}
	w.seeChangedSteps(script)
	firstEngineMessage := len(w.preamble())
	shares := map[opening][trio][]byte{}
	for _, t := range w.transcripts {
		if t.roster != d.digest || len(t.messages) <= firstEngineMessage {
			continue
		}
		lines, sent := script[t.from][t.to], t.messages[firstEngineMessage:]
		if len(sent) > len(lines)+1 { // the last is a signature
			w.violate(Openings, "%s sends %s %d messages, and %d on other secrets", names[t.parties[t.from]], names[t.parties[t.to]], len(sent)-1, len(lines))
		}
		at := opening{attempt: string(t.messages[nameMessage])}
		for i, line := range lines[:min(len(lines), len(sent))] {
			if len(sent[i]) != line.size {
				w.violate(Openings, "%s sends %d bytes at step %q, and %d on other secrets", names[t.parties[t.from]], len(sent[i]), line.step, line.size)
				return
			}
			if line.step == "open" {
				known := shares[at]
				known[(t.to+trio-1)%trio] = sent[i] // the share that the receiver lacks
				shares[at] = known
				at.nth++
			}
		}
	}
	for at, known := range shares {
		if slices.ContainsFunc(known[:], func(share []byte) bool { return share == nil }) {
			continue
		}
		opened := make([]byte, len(known[0]))
		for _, share := range known {
			subtle.XORBytes(opened, opened, share)
		}
		w.judgeOpening(d, at.nth, opened)
	}
}

// judgeOpening finds out under which keys' streams something was opened. A node that holds
// all of those keys has seen it before anybody could sign, and is free to stop there.
func (w *world) judgeOpening(d draw, nth int, opened []byte) {
	w.see("an opening is checked")
	allowed, offset := d.mayOpen(), 0
	if nth >= len(allowed) {
		w.violate(Openings, "an attempt opens %x after the outcome", opened)
		return
	}
	if w.spare() { // which needs no cover
		if !bytes.Equal(opened, pack(allowed[nth])) {
			w.violate(Openings, "opening %d of an attempt is %x, and not %x", nth+1, opened, pack(allowed[nth]))
		}
		return
	}
	for _, earlier := range allowed[:nth] {
		offset += len(pack(earlier))
	}
	const allKeys = 1<<trio - 1
	for keys := parties(allKeys); ; keys-- {
		switch covered := pack(w.cover(d, allowed[nth], offset, keys)); {
		case bytes.Equal(opened, covered) && keys != allKeys:
			w.violate(Fairness, "opening %d of an attempt is under the streams of %d share keys", nth+1, keys.count())
			return
		case bytes.Equal(opened, covered):
			return
		case keys == 0:
			w.violate(Openings, "opening %d of an attempt is %x, which is not %x under the cover", nth+1, opened, pack(allowed[nth]))
			return
		}
	}
}

// cover adds some share keys' streams, from a byte's offset on, to a copy of lanes.
func (w *world) cover(d draw, lanes []bool, offset int, keys parties) []bool {
	lanes = slices.Clone(lanes)
	scope := protocol.CoverScope(w.announcement.Digest(), d.digest, protocol.PlanDigest(d.lineups.Plans()...))
	for k, public := range w.announcement.ShareKeys {
		if keys.has(k) {
			seed := w.shareKeys[public].Coins(scope, len(protocol.CoverSeed{}))
			stream := unpack(sha3.SumSHAKE256(append([]byte("ddsm/cover stream\x00"), seed...), offset+len(pack(lanes)))[offset:])
			for i := range lanes {
				lanes[i] = lanes[i] != stream[i]
			}
		}
	}
	return lanes
}

func (w *world) seeChangedSteps(s *script) {
	for _, t := range w.changedMessages {
		if t.from < 0 || t.to < 0 {
			continue // it has changed the invitation too
		}
		lines := s[t.from][t.to]
		switch i := t.message - len(w.preamble()); {
		case i < 0:
			w.see("lie at: " + w.preamble()[t.message])
		case i < len(lines):
			w.see("lie at: " + string(lines[i].step))
		default:
			w.see("lie at: signature")
		}
	}
}
