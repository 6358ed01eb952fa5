package simulation

import (
	"bytes"
	"slices"

	"auctioneer/internal/cluster/protocol"
)

// judgeBidPads finds the pad of each price that an honest bidder has sent, on any rows.
func (w *world) judgeBidPads() {
	used := map[uint32]bool{}
	for i, b := range w.bidders {
		for _, e := range w.sent {
			if b.hostile || e.Bidder != protocol.KeyOf(b.key) {
				continue
			}
			meant, known := w.intentOf(i, e)
			for _, sealed := range e.Sealed() {
				if !known || int(sealed.Entry) >= len(meant.prices) {
					continue
				}
				pad := sealed.Masked ^ meant.prices[sealed.Entry]
				if used[pad] {
					w.violate(Pads, "a price of %s is under a pad that has served before", b.name)
				}
				used[pad] = true
			}
		}
	}
}

// judgeDrawPads checks what the coins, the cover and the readers' pads rest on. They are derived from the
// roster's digest and the pool, so in every attempt that digest must stand for the same plans, whichever
// admissions a node holds by then. judgeOpenings checks that every attempt opens the same bytes.
func (w *world) judgeDrawPads(d draw) {
	plans, at := protocol.PlanDigest(d.lineups.Plans()...), w.preamble().at("groups")
	for _, t := range w.transcripts {
		if t.roster != d.digest || len(t.messages) <= at {
			continue
		}
		attempt := protocol.Digest(t.messages[nameMessage])
		want := protocol.Sum("attempt compare the groups", []protocol.Digest{attempt, plans})
		if !bytes.Equal(t.messages[at], want[:]) {
			w.violate(Pads, "%s would compute another market under this roster's pads", names[t.parties[t.from]])
		}
	}
	for i, pool := range d.pools {
		sharesCoins := func(other poolDraw) bool {
			n := min(len(pool.coins), len(other.coins))
			return n >= searchBytes && bytes.Equal(pool.coins[:n], other.coins[:n])
		}
		if slices.ContainsFunc(d.pools[:i], sharesCoins) {
			w.violate(Pads, "two pools have the same coins")
		}
	}
}
