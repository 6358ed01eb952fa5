package simulation

import (
	"fmt"
	"time"

	"auctioneer/internal/cluster/node"
)

// A moment is something that a node or the auction comes to. Every [node.Step] is
// one, and so is the start of each phase of an attempt.
type moment string

const (
	started  moment = "start"    // of the run
	proposed moment = "proposal" // the organiser is about to open the auction
	opened   moment = "opening"  // the organiser is told that the auction is open
	closing  moment = "closing"  // the time for bids is up
	writing  moment = "write"    // a node is about to change its disk
	finding  moment = "finding"  // a node has logged a failed check
	sending  moment = "message"  // a node has sent a message of an attempt
)

var steps = []node.Step{
	node.StepOpen, node.StepReceipt, node.StepClosed, node.StepAgreed, node.StepBound,
	node.StepMidCircuit, node.StepBetweenOpenings, node.StepCovered, node.StepCertificate, node.StepFinal,
}

// A place is a moment at one node, or at nobody for those of the auction.
type place struct {
	member int
	moment moment
}

// A trigger is some time after a place is reached for the nth time.
type trigger struct {
	place
	nth   int
	after time.Duration
}

// An event is a fault, a lie or a command. It must not wait.
type event struct {
	trigger
	kind, detail string
	do           func(*world)
	isLie        bool
}

func (e event) String() string {
	when := "the " + string(e.moment)
	if e.member != nobody {
		when = fmt.Sprintf("%s's %s no. %d", names[e.member], e.moment, e.nth)
	}
	return fmt.Sprintf("%v after %s: %s: %s", e.after, when, e.kind, e.detail)
}

func (p *plan) add(c trigger, kind, detail string, do func(*world)) {
	p.events = append(p.events, event{c, kind, detail, do, false})
}

func (p *plan) addLie(c trigger, kind, detail string, do func(*world)) {
	p.events = append(p.events, event{c, kind, detail, do, true})
}

func after(m moment, d time.Duration) trigger { return trigger{place{nobody, m}, 1, d} }

// anyTrigger is any point in the run, and most often one in a node's own work.
func (p *plan) anyTrigger(member int) trigger {
	switch p.IntN(10) {
	case 0:
		return after(started, p.span(2*time.Second))
	case 1:
		return after(opened, p.upTo(p.bidding))
	case 2, 3, 4:
		return trigger{place: place{member, writing}, nth: 1 + p.IntN(45)}
	case 5:
		return trigger{place: place{member, moment(node.StepReceipt)}, nth: 1 + p.IntN(5), after: pick(p.rng, 0, 2*p.latency)}
	}
	if p.keyless && p.percent(50) {
		return trigger{place: place{member, moment(node.StepKeyShare)}, nth: 1}
	}
	return p.clearingTrigger(member)
}

// clearingTrigger is a point after the close.
func (p *plan) clearingTrigger(member int) trigger {
	if p.spare() && p.percent(30) {
		return trigger{place: place{member, moment(node.StepVoted)}, nth: 1 + p.IntN(4), after: pick(p.rng, 0, p.span(4*p.latency))}
	}
	switch p.IntN(5) {
	case 0:
		return after(closing, p.span(4*time.Second))
	case 1:
		return trigger{place: place{member, sending}, nth: 1 + p.IntN(pick(p.rng, 18, 18, 200))}
	}
	return trigger{place: place{member, moment(pick(p.rng, steps[2:]...))}, nth: 1}
}

func (p *plan) planFaults() {
	for range pick(p.rng, 0, 1, 1, 2, 2, 3, 4, 6) {
		member := p.IntN(p.nodes)
		p.planFault(p.anyTrigger(pick(p.rng, member, member, p.IntN(p.nodes))), member)
	}
	if p.percent(20) {
		p.planCancel()
	}
}

func (p *plan) planFault(c trigger, member int) {
	lasts := p.span(2 * timing.Silence)
	detail := fmt.Sprintf("%s, for %v", names[member], lasts)
	switch p.IntN(12) {
	case 0, 1:
		p.add(c, "crash", detail, func(w *world) { w.machines[member].crash(false, lasts) })
	case 2, 3:
		p.add(c, "power cut", detail, func(w *world) { w.machines[member].crash(true, lasts) })
	case 4:
		p.add(c, "power cut everywhere", lasts.String(), func(w *world) {
			for _, m := range w.machines {
				m.crash(true, lasts)
			}
		})
	case 5, 6:
		p.add(c, "failed writes", detail, func(w *world) { w.machines[member].failWrites(lasts) })
	case 7:
		p.add(c, "slow disk", detail, func(w *world) { w.machines[member].stallDisk(lasts) })
	case 8:
		p.add(c, "node cut off", detail, func(w *world) { w.net.cut(only(member), everyone, lasts) })
	case 9:
		others := parties(p.Uint32()) &^ only(member)
		p.add(c, "partition", fmt.Sprintf("%s, from %v", detail, others), func(w *world) { w.net.cut(only(member), others, lasts) })
	case 10:
		to := (member + 1 + p.IntN(p.nodes-1)) % p.nodes
		p.add(c, "delay one way", detail+", to "+names[to], func(w *world) { w.net.hold(only(member), only(to), lasts) })
	case 11:
		skew := pick(p.rng, -1, time.Duration(1)) * pick(p.rng, p.span(5*time.Second), 10*time.Minute)
		p.add(c, "clock skew", fmt.Sprintf("%s, by %v", names[member], skew), func(w *world) { w.machines[member].skew.Store(int64(skew)) })
	}
}

// planCancel mostly has the cancel race with the binding.
func (p *plan) planCancel() {
	c := pick(p.rng, p.anyTrigger(p.IntN(p.nodes)), after(closing, p.span(4*p.farLatency)), after(closing, p.span(4*p.farLatency)))
	p.add(c, "cancel", "by the organiser", func(w *world) { w.spawn(w.cancel) })
	if p.percent(40) {
		delayed, lasts := parties(p.IntN(1<<p.nodes)), p.span(timing.Silence)
		c.after += 2*p.farLatency + p.upTo(p.farLatency)
		p.add(c, "late order", fmt.Sprintf("to %v, by %v", delayed, lasts), func(w *world) { w.net.hold(only(organiser), delayed, lasts) })
	}
}
