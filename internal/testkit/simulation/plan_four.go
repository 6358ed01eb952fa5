package simulation

import (
	"fmt"
	"slices"
	"time"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/testkit/memdisk"
	"auctioneer/mpc/auction"
)

// forever outlasts a run.
const forever = time.Hour

// planSpare gives one of four nodes a fault that no operator mends: it lies, it is lost, or it
// forgets. The faults of planFaults come on top, and pass.
func (p *plan) planSpare() {
	p.policy, p.noRecovery = standBy, false
	if p.percent(10) {
		p.planVotes()
	}
	if p.percent(10) {
		p.planEarlyReader()
	}
	member, n := p.IntN(p.nodes), p.IntN(100)
	p.keyless = p.keyless && p.liar == nobody && n >= 70 // making the cluster's key takes all four
	switch {
	case p.liar != nobody:
		p.planLiarOfFour()
	case n < 35:
		c := pick(p.rng, after(started, 0), p.anyTrigger(member), p.clearingTrigger(member), p.clearingTrigger(member))
		p.add(c, "node lost", names[member]+", until the others have finished", func(w *world) { w.machines[member].leave(lost) })
	case n < 60:
		p.planRestore(member)
	case n < 70:
		p.add(p.anyTrigger(member), "share keys lost", names[member], func(w *world) { w.machines[member].restartOn(withoutShareKeys) })
	}
}

// planRestore takes a backup of a node, and later puts it back.
func (p *plan) planRestore(member int) {
	p.restored = member
	var backup *memdisk.Disk
	take := func(w *world) { w.locked(func() { backup = w.machines[member].disk.AfterPowerCut() }) }
	p.add(after(started, 0), "backup", names[member], take)
	if p.percent(70) {
		p.add(pick(p.rng, after(opened, p.upTo(p.bidding)), p.anyTrigger(member)), "backup", names[member], take)
	}
	c := pick(p.rng, p.anyTrigger(member), p.clearingTrigger(member), p.clearingTrigger(member))
	p.add(c, "restore", names[member], func(w *world) {
		w.machines[member].restartOn(func(*memdisk.Disk) *memdisk.Disk { return backup.Copy() })
	})
}

func withoutShareKeys(disk *memdisk.Disk) *memdisk.Disk {
	s, err := store.Open(disk, folder, 0)
	if err == nil {
		_, _ = s.DeleteSecrets(auctionID), s.Close() // nothing in memory fails
	}
	return disk
}

// honestNodes are the liar's peers, in a random order.
func (p *plan) honestNodes() []int {
	return slices.DeleteFunc(p.Perm(p.nodes), func(member int) bool { return member == p.liar })
}

// victims are one, two or all of the liar's peers.
func (p *plan) victims() (victims parties) {
	for _, member := range p.honestNodes()[:1+p.IntN(trio)] {
		victims |= only(member)
	}
	return victims
}

func (p *plan) planLiarOfFour() {
	p.liarStays = pick(p.rng, 0, p.span(2*time.Second), forever)
	p.addLie(trigger{place{p.liar, moment(node.StepBetweenOpenings)}, 1, 0}, "the liar sees the prices", "in a trio", func(w *world) { w.liarLearns("the prices") })
	p.bidders[p.IntN(len(p.bidders))].hostile = true
	if p.percent(60) {
		p.planVoteLies()
	}
	if p.percent(30) {
		p.planRogueOpening()
	}
	if p.percent(40) {
		p.addLie(pick(p.rng, after(opened, 0), p.clearingTrigger(p.liar)), "the liar asks for its missing key", "and seed", func(w *world) { w.spawn(w.askForKeys) })
	}
	for range p.IntN(4) {
		p.planLieOfFour()
	}
}

func (p *plan) planLieOfFour() {
	switch p.IntN(14) {
	case 0, 1, 2, 3, 12, 13:
		lie := messageLie{how: pick(p.rng, slices.Concat(messageLieKinds, []string{"false alarm", "stop"})...), victims: p.victims(),
			skip: p.IntN(pick(p.rng, 6, 20, 20, 100)), attempts: pick(p.rng, 1, 2, 1000), bit: p.IntN(1 << 16)}
		c := after(started, 0)
		if p.percent(35) {
			c, lie.skip = trigger{place: place{p.liar, moment(pick(p.rng, auction.OpeningPrices, auction.OpeningWinners))}, nth: 1}, p.IntN(3)
		}
		p.planMessageLie(c, lie)
	case 4:
		drip := timing.Silence/10 + p.upTo(timing.Silence*8/10)
		p.addLie(after(started, 0), "lie in an attempt", fmt.Sprint("a message every ", drip), func(w *world) { w.locked(func() { w.lies.drip = drip }) })
	case 5, 6, 7, 8:
		lie := pick(p.rng, slices.Concat(callLies, keyLies, keyLies, []callLie{withholdEnvelopes, withholdEnvelopes})...)
		c := pick(p.rng, after(started, 0), p.anyTrigger(p.IntN(p.nodes)))
		p.planLastingCallLie(c, lie, pick(p.rng, p.victims(), everyone), pick(p.rng, forever, time.Second+p.upTo(8*time.Second)))
	case 9:
		p.addLie(p.clearingTrigger(p.IntN(p.nodes)), "forged folder", "the liar "+forget.name, func(w *world) { w.forge(forget) })
	case 10:
		p.planWithheldCancel(p.honestNodes()[0])
	case 11:
		p.addLie(pick(p.rng, after(started, 0), p.anyTrigger(p.liar)), "the liar leaves", "for good", func(w *world) { w.machines[w.liar].leave(departed) })
	}
}
