package simulation

import (
	"fmt"
	"slices"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
)

// A policy is what the operators do about an auction that does not move. Those of
// three nodes all retry after a halt.
type policy string

const (
	retryOnly policy = "only retry"
	standBy   policy = "stand by" // among four nodes
	// These ask to recover with the liar, whose own operator insists on it.
	recoverWithLiar policy = "recover with the liar"
	// These ask to recover without anyone, trust an honest partner, and think again.
	recoverEagerly policy = "recover eagerly"
)

// A request is what an operator may have asked for, and not withdrawn.
type request struct {
	without, trusting parties
}

func (w *world) vote(member int) {
	w.locked(func() {
		w.votes |= only(member)
		w.cancelSigned = w.cancelSigned || w.votes.count() >= w.cluster.Majority()
	})
	_, err := w.operator(member).Cancel(w.ctx, auctionID)
	w.told(names[member]+"'s operator", "cancel", err)
}

func (w *world) operator(member int) remote.Operator {
	return remote.Operator{Name: names[member], Key: nodeKeys[member], Addrs: w.cluster.Members[member].Addrs, Network: w.net.hosts(operator)}
}

func (w *world) operate(member int) {
	d, m, o := newRNG(w.seed, uint64(100+member)), w.machines[member], w.operator(member)
	for waited := 0; w.sleep(timing.Relay/2 + d.upTo(timing.Relay)); {
		a, _ := m.view()
		if a.State != protocol.Closed && !a.State.Fixed() || w.liarKnows() {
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

func (w *world) considerRecovery(m *machine, o remote.Operator, d rng, a node.Auction) {
	faulty, without := w.faultPeriod.Err() == nil, (m.member+1+d.IntN(2))%trio
	if other := third(m.member, without); w.machines[other].running() == nil {
		without = other
	}
	var begunWithout parties
	var advisedToStop bool
	w.locked(func() { begunWithout, advisedToStop = w.begunWithout, m.process.advisedToStop.Load() })
	gone := slices.IndexFunc(w.machines, func(other *machine) bool {
		theirs, _ := other.view()
		cancelledLate := !faulty && begunWithout.has(other.member) && theirs.State == protocol.Cancelled && a.State == protocol.Drawing
		return other != m && (other.absent() == lost || cancelledLate)
	})
	switch {
	case gone != nobody:
		// The two are honest or have trusted each other before, so they do if the node asks for that.
		if a.Without != names[gone] && !w.recover(m, o, gone, false) {
			w.recover(m, o, gone, true)
		}
	case !faulty && begunWithout.has(m.member) && advisedToStop && d.percent(20):
		w.see("a node stands aside for a recovery that was begun")
		m.leave(lost)
	case faulty && w.policy == recoverWithLiar && !m.honest():
		w.recover(m, o, without, true)
	case faulty && w.policy == recoverWithLiar && a.Without == "":
		w.recover(m, o, third(m.member, w.liar), false)
	case faulty && w.policy == recoverEagerly && a.Without == "":
		w.recover(m, o, without, third(m.member, without) != w.liar && d.percent(25))
	case faulty && w.policy == recoverEagerly && d.percent(25):
		_, err := o.Withdraw(w.ctx, auctionID)
		if w.told(o.Name+"'s operator", "withdraw", err); err == nil {
			w.locked(func() { m.request = request{} })
			w.see("a request to recover is withdrawn")
		}
	}
}

// third is the other member of a cluster of three.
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
