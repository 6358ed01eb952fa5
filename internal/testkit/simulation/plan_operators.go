package simulation

import (
	"fmt"
	"time"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/market"
)

// planOperators chooses the operators' policy, and the faults that call for a recovery.
func (p *plan) planOperators() {
	p.policy = retryOnly
	if p.liar != nobody && p.percent(50) {
		p.policy = recoverWithLiar
	}
	if p.percent(10) {
		p.planVotes()
	}
	if p.percent(10) {
		p.planEarlyReader()
	}
	if p.listing.Terms.Engine != market.Replicated {
		return
	}
	switch member, n := p.IntN(p.nodes), p.IntN(100); {
	case n < 4 && !p.noRecovery:
		if p.liar != nobody {
			member = p.liar
		}
		p.add(p.clearingTrigger(member), "node lost", names[member]+", until the others have finished", func(w *world) { w.machines[member].leave(lost) })
	case n < 10:
		p.policy = recoverEagerly
		p.planReturn(member)
	case n < 14:
		p.policy = recoverEagerly
	case p.policy == recoverWithLiar && p.percent(40):
		// The liar's best chance: the check has failed, and the other honest node is away.
		victim, lasts := (p.liar+1+p.IntN(p.nodes-1))%p.nodes, 2*time.Second+p.upTo(4*time.Second)
		p.add(trigger{place{victim, finding}, 1, p.upTo(2 * timing.Relay)}, "crash", fmt.Sprintf("%s, for %v", names[victim], lasts),
			func(w *world) { w.machines[victim].crash(false, lasts) })
	}
}

func (p *plan) planEarlyReader() {
	p.add(after(closing, 0), "early reader", "waits for the result", func(w *world) { w.spawn(func() { w.readResult(faultsLast) }) })
}

// planReturn has a node go down, perhaps with a bid that no other has, and come back
// in the middle of the recovery.
func (p *plan) planReturn(member int) {
	if b := p.IntN(len(p.bidders)); p.percent(60) {
		p.bidders[b].hostile = true
		p.add(after(opened, p.bidding*3/4), "a bid that one node takes down with it", names[member], func(w *world) {
			w.spawn(func() {
				w.submitToOne(b, member)
				w.machines[member].leave(away)
			})
		})
	} else {
		p.add(p.clearingTrigger(member), "node lost", names[member]+", for a while", func(w *world) { w.machines[member].leave(away) })
	}
	survivor := (member + 1 + p.IntN(p.nodes-1)) % p.nodes
	c := trigger{place{survivor, moment(pick(p.rng, node.StepAgreed, node.StepBound, node.StepMidCircuit, node.StepCertificate))}, 1, 0}
	p.add(c, "node returns", names[member], func(w *world) { w.machines[member].comeBack() })
	if p.percent(70) {
		p.planFault(c, (member+1+p.IntN(p.nodes-1))%p.nodes)
	}
}

// planVotes has operators vote to cancel, at any point.
func (p *plan) planVotes() {
	first := pick(p.rng, after(opened, p.upTo(p.bidding)), after(closing, 0), p.clearingTrigger(p.IntN(p.nodes)))
	for member := range p.nodes {
		if p.percent(75) {
			p.add(pick(p.rng, first, first, p.clearingTrigger(member)), "vote to cancel", names[member], func(w *world) { w.spawn(func() { w.vote(member) }) })
		}
	}
}
