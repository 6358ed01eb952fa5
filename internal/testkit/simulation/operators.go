package simulation

import (
	"fmt"
	"time"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/market"
)

// A habit is what the operators do about an auction that does not move. All of
// them retry after a halt.
type habit string

const (
	patient habit = "patient"
	// The gullible ask to recover with the liar, whose own operator insists on it.
	gullible habit = "gullible"
	// The hasty ask to recover without anyone, trust an honest partner, and think again.
	hasty habit = "hasty"
)

// A request is what an operator may have asked for, and not withdrawn.
type request struct {
	without, trusting parties
}

func (p *plan) planOperators() {
	p.habit = patient
	if p.liar != nobody && p.percent(50) {
		p.habit = gullible
	}
	if p.percent(10) {
		p.add(after(closing, 0), "early reader", "waits for the result", func(w *world) { w.spawn(func() { w.readResult(stormLasts) }) })
	}
	if p.listing.Terms.Engine != market.Replicated {
		return
	}
	switch member := p.IntN(nodes); p.IntN(50) {
	case 0:
		if p.lost = member; p.liar != nobody {
			p.lost = p.liar
		}
		if p.noRecovery {
			p.lost = nobody
			return
		}
		p.add(p.clearingCue(p.lost), "node lost", names[p.lost]+", until the others have finished", func(w *world) {
			w.locked(func() { w.machines[p.lost].gone = true })
			w.machines[p.lost].crash(true, timing.Relay)
		})
	case 1, 2:
		// The node comes back in the middle of the recovery, perhaps with a bid that only it has.
		p.habit = hasty
		c, lasts := pick(p.dice, p.clearingCue(member), cue{place{member, moment(node.StepReceipt)}, 1 + p.IntN(4), 0}), 3*time.Second+p.upTo(5*time.Second)
		if c.moment == moment(node.StepReceipt) {
			p.bidders[p.IntN(len(p.bidders))].hostile = true
		}
		p.add(c, "crash", fmt.Sprintf("%s, for %v", names[member], lasts), func(w *world) { w.machines[member].crash(false, lasts) })
		if p.percent(50) {
			p.planFault(cue{place{(member + 1) % nodes, moment(pick(p.dice, node.StepAgreed, node.StepBound, node.StepMidCircuit))}, 1, 0}, p.IntN(nodes))
		}
	}
}

func (w *world) operate(member int) {
	d, m := newDice(w.seed, uint64(100+member)), w.machines[member]
	o := remote.Operator{Name: names[member], Key: nodeKeys[member], Addrs: w.cluster.Members[member].Addrs, Network: w.weather.network(operator)}
	for waited := 0; w.sleep(timing.Relay/2 + d.upTo(timing.Relay)); {
		a, _ := m.view()
		if a.State != protocol.Closed && !a.State.Fixed() {
			continue
		}
		if waited++; waited > 1 || a.Halted {
			w.considerRecovery(m, o, d, a)
		}
		if a.Halted && d.percent(70) {
			_, err := o.Retry(w.ctx, auctionID)
			w.told(o.Name+"'s operator", "retry", err)
			w.see("retry after a halt")
		}
	}
}

func (w *world) considerRecovery(m *machine, o remote.Operator, d dice, a node.Auction) {
	storm := w.storm.Err() == nil
	switch {
	case w.lost != nobody && w.machines[w.lost].isGone():
		// Both that remain are honest, so they may trust each other when the node asks for that.
		if a.Without != names[w.lost] && !w.recover(m, o, w.lost, false) {
			w.recover(m, o, w.lost, true)
		}
	case storm && w.habit == gullible && a.Without == "":
		if m.honest() {
			w.recover(m, o, third(m.member, w.liar), false)
		} else {
			w.recover(m, o, (w.liar+1+int(w.seed%2))%nodes, true)
		}
	case storm && w.habit == hasty && a.Without == "":
		without := (m.member + 1 + d.IntN(2)) % nodes
		if other := third(m.member, without); w.machines[other].running() == nil {
			without = other
		}
		w.recover(m, o, without, third(m.member, without) != w.liar && d.percent(25))
	case storm && w.habit == hasty && d.percent(25):
		_, err := o.Withdraw(w.ctx, auctionID)
		if w.told(o.Name+"'s operator", "withdraw", err); err == nil {
			w.locked(func() { m.request = request{} })
			w.see("a request to recover is withdrawn")
		}
	}
}

func third(a, b int) int { return 0 + 1 + 2 - a - b }

func (w *world) recover(m *machine, o remote.Operator, without int, trust bool) bool {
	ask := o.Recover
	w.locked(func() {
		if m.request.without |= only(without); trust {
			m.request.trusting, ask = m.request.trusting|only(without), o.RecoverTrustingPartner
		}
	})
	_, err := ask(w.ctx, auctionID, names[without])
	w.told(o.Name+"'s operator", fmt.Sprintf("recover without %s, trusting %t", names[without], trust), err)
	if err != nil && m.honest() {
		w.see("a request to recover is refused")
	}
	return err == nil
}
