package simulation

import (
	"slices"
	"time"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
	"auctioneer/mpc/auction"
)

// What the liar does from the last gate on, to see the outcome and keep it from the others.

// maxProofMessages is about as many as a node sends one peer between the last gate and the first opening.
const maxProofMessages = 24

var withholdUncovering = inAnswer("withholds the covered outcome", uncoverCall, func(_ *tap, _ rng, u *wire.Uncovering) { *u = wire.Uncovering{} })

var uncoverLies = []callLie{
	inAnswer("withholds its seeds", uncoverCall, func(_ *tap, _ rng, u *wire.Uncovering) { *u = wire.Uncovering{Covered: u.Covered} }),
	inAnswer("gives false seeds", uncoverCall, func(_ *tap, d rng, u *wire.Uncovering) {
		for key := range u.Seeds {
			u.Seeds[key] = &protocol.CoverSeed{byte(d.Uint32())}
		}
	}),
	inAnswer("gives a false share", uncoverCall, func(_ *tap, d rng, u *wire.Uncovering) {
		if flip(u.Partial, d.IntN(1<<16)); len(u.Partial) == 0 {
			u.Partial = protocol.Hex("no share")
		}
	}),
	inAnswer("forges a covered outcome", uncoverCall, func(t *tap, d rng, u *wire.Uncovering) {
		if u.Covered == nil {
			u.Covered = &protocol.CoveredOutcome{Version: protocol.CoverVersion, Announcement: t.w.announced().Digest(), Envelopes: t.durable().Roster}
		}
		flip(pick(d, u.Covered.Bytes, u.Covered.Beacon, u.Covered.SeedHashes[d.IntN(trio)][:]), d.IntN(1<<16))
		own := u.Covered.Endorse(nodeKeys[t.member])
		u.Covered.Signatures[t.member], u.Covered.Signatures[d.IntN(trio)] = own, own
	}),
}

func (p *plan) planFairness() {
	if p.percent(40) {
		p.liarStays = p.span(2 * time.Second)
	}
	if p.listing.Terms.Engine != market.Replicated {
		return
	}
	next, previous := only((p.liar+1)%p.nodes), only((p.liar+p.nodes-1)%p.nodes)
	if p.percent(60) {
		for attempt := range pick(p.rng, 1, 1, 2) {
			p.planLateLie(attempt+1, pick(p.rng, next, previous, next|previous, next|previous))
		}
	}
	if p.percent(40) { // it tells one peer after a while, and the other much later
		p.planLastingCallLie(after(closing, 0), withholdUncovering, next|previous, p.upTo(2*timing.Silence))
		p.planLastingCallLie(after(closing, 0), withholdUncovering, pick(p.rng, next, previous), faultsLast)
	}
	for range pick(p.rng, 0, 1, 1, 2) {
		p.planLastingCallLie(after(closing, 0), pick(p.rng, uncoverLies...), pick(p.rng, next, previous, next|previous), faultsLast)
	}
	honest := (p.liar + 1 + p.IntN(p.nodes-1)) % p.nodes
	if p.percent(30) {
		p.planFault(p.lateTrigger(honest), pick(p.rng, honest, third(honest, p.liar)))
	}
	if p.percent(15) {
		p.planAbandon(pick(p.rng, p.clearingTrigger(honest), p.lateTrigger(honest), p.lateTrigger(p.liar), p.lateTrigger(p.liar)), honest)
	}
}

// planLateLie changes a message of the proof, an opening, or the signature of the covered outcome.
func (p *plan) planLateLie(attempt int, victims parties) {
	lie := messageLie{how: pick(p.rng, slices.Concat(messageLieKinds, []string{"stop", "fall silent"})...), victims: victims, attempts: 1, bit: p.IntN(1 << 16)}
	c := trigger{place: place{p.liar, moment(auction.OpeningWinners)}, nth: attempt}
	if p.percent(35) {
		c.moment, lie.skip = moment(auction.OpeningPrices), p.IntN(maxProofMessages)
	} else {
		lie.skip = p.IntN(2)
	}
	p.planMessageLie(c, lie)
	if c.moment == moment(auction.OpeningWinners) && p.percent(60) {
		// If one peer cannot sign, and the other gets a wrong signature, only the liar has two.
		lie.how, lie.skip, lie.victims = "flip", 1, everyone
		p.planMessageLie(c, lie)
	}
}

// lateTrigger is a point between the openings and the certificate.
func (p *plan) lateTrigger(member int) trigger {
	step := pick(p.rng, node.StepBetweenOpenings, node.StepCovered, node.StepCovered, node.StepCertificate)
	return trigger{place{member, moment(step)}, 1, pick(p.rng, 0, p.span(4*p.latency))}
}
