package simulation

import (
	"fmt"
	"time"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/market"
)

// planOperators chooses the operators' habit, and the mishaps that call for a recovery.
func (p *plan) planOperators() {
	p.habit = patient
	if p.liar != nobody && p.percent(50) {
		p.habit = gullible
	}
	if p.percent(10) {
		p.planVotes()
	}
	if p.percent(10) {
		p.add(after(closing, 0), "early reader", "waits for the result", func(w *world) { w.spawn(func() { w.readResult(stormLasts) }) })
	}
	if p.listing.Terms.Engine != market.Replicated {
		return
	}
	switch member, n := p.IntN(nodes), p.IntN(100); {
	case n < 4 && !p.noRecovery:
		if p.liar != nobody {
			member = p.liar
		}
		p.add(p.clearingCue(member), "node lost", names[member]+", until the others have finished", func(w *world) { w.machines[member].leave(lost) })
	case n < 10:
		p.habit = hasty
		p.planReturn(member)
	case n < 14:
		p.habit = hasty
	case p.habit == gullible && p.percent(40):
		// The liar's best chance: the check has failed, and the other honest node is away.
		victim, lasts := (p.liar+1+p.IntN(2))%nodes, 2*time.Second+p.upTo(4*time.Second)
		p.add(cue{place{victim, finding}, 1, p.upTo(2 * timing.Relay)}, "crash", fmt.Sprintf("%s, for %v", names[victim], lasts),
			func(w *world) { w.machines[victim].crash(false, lasts) })
	}
}

// planReturn has a node go down, perhaps with a bid that no other has, and come back
// in the middle of the recovery.
func (p *plan) planReturn(member int) {
	if b := p.IntN(len(p.bidders)); p.percent(60) {
		p.bidders[b].hostile = true
		p.add(after(opened, p.bidding*3/4), "a bid that one node takes down with it", names[member], func(w *world) {
			w.spawn(func() {
				w.whisper(b, member)
				w.machines[member].leave(away)
			})
		})
	} else {
		p.add(p.clearingCue(member), "node lost", names[member]+", for a while", func(w *world) { w.machines[member].leave(away) })
	}
	survivor := (member + 1 + p.IntN(2)) % nodes
	c := cue{place{survivor, moment(pick(p.dice, node.StepAgreed, node.StepBound, node.StepMidCircuit, node.StepCertificate))}, 1, 0}
	p.add(c, "node returns", names[member], func(w *world) { w.locked(func() { w.machines[member].absence = present }) })
	if p.percent(70) {
		p.planFault(c, (member+1+p.IntN(2))%nodes)
	}
}

// planVotes has operators vote to cancel, at any point.
func (p *plan) planVotes() {
	first := pick(p.dice, after(opened, p.upTo(p.bidding)), after(closing, 0), p.clearingCue(p.IntN(nodes)))
	for member := range nodes {
		if p.percent(75) {
			p.add(pick(p.dice, first, first, p.clearingCue(member)), "vote to cancel", names[member], func(w *world) { w.spawn(func() { w.vote(member) }) })
		}
	}
}
