package simulation

import (
	"slices"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
	"auctioneer/mpc/seal"
)

// Among four nodes the liar tries to get the one share key that it lacks, or to keep an honest node
// from its own. The secrecy oracle sees every answer.

// rogueDescription marks the auction with which the organiser tries to shut a node out.
const rogueDescription = "another"

// rogueKey is a share key of the liar's own making.
var rogueKey = seal.JointKey([]byte("the liar's"), seal.Contribution{}, seal.Contribution{})

var pushRogueKey = inAnswer("gives a key for its own place", shareKeysCall, func(t *tap, _ rng, held *wire.HeldKeys) {
	held.Keys[t.member], held.Complete = &wire.HeldKey{Key: rogueKey.Bytes()}, true
})

var keyLies = []callLie{
	inAnswer("keeps its keys back", shareKeysCall, func(_ *tap, d rng, held *wire.HeldKeys) { *held = wire.HeldKeys{Complete: d.percent(70)} }),
	inAnswer("gives false keys and seeds", shareKeysCall, func(_ *tap, d rng, held *wire.HeldKeys) {
		for _, key := range held.Keys {
			if key != nil {
				flip(pick(d, key.Key, key.Seed[:]), d.IntN(1<<16))
			}
		}
	}),
	inAnswer("offers a key that nobody has", offerCall, func(_ *tap, d rng, offered *wire.Offered) {
		offered.ShareKeys[d.IntN(maxNodes)], offered.Draft, offered.Complete = seal.NewKey().Public(), nil, nil
	}),
}

// askForKeys asks as a node, as the organiser and as a stranger, and with the keys in every rotation.
func (w *world) askForKeys() {
	a := w.announced()
	for _, caller := range []*wire.Caller{w.caller(w.liar, nodeKeys[w.liar]), w.caller(organiser, organiserKey), w.caller(reader, nil)} {
		for member := range w.nodes {
			if member == w.liar || len(a.ShareKeys) == 0 {
				continue
			}
			w.spawn(func() {
				_, _ = wire.Contribute.Do(w.ctx, caller, member, a.Proposal) // the tap has seen whatever it gives
				for turn := range a.ShareKeys {
					moved := a
					moved.ShareKeys = slices.Concat(a.ShareKeys[turn:], a.ShareKeys[:turn])
					_, err := wire.ShareKeys.Do(w.ctx, caller, member, moved)
					w.note("the liar asks %s for its keys, moved by %d places: %v", names[member], turn, err)
				}
			})
		}
	}
}

// planRogueOpening has the organiser cheat first, and then open the auction in earnest.
func (p *plan) planRogueOpening() {
	victim, swap := p.honestNodes()[0], p.percent(50)
	if p.rogue = true; p.percent(35) {
		p.add(after(proposed, 0), "rogue organiser", "gives "+names[victim]+" another auction under the id", func(w *world) {
			other := w.proposal
			other.Terms.Description = rogueDescription
			w.spawn(func() { w.upload(w.caller(organiser, organiserKey), &other, victim) })
		})
		return
	}
	p.planLastingCallLie(after(started, 0), pushRogueKey, everyone, forever)
	p.add(after(proposed, 0), "rogue organiser", "drafts a key that the liar knows into the liar's place", func(w *world) { w.draftForLiar(victim, swap) })
}

func (w *world) upload(caller *wire.Caller, listing *market.Listing, member int) protocol.Proposal {
	proposal, encoded := protocol.Propose(w.cluster, organiserKey, listing)
	if _, stream, err := wire.Upload.Open(w.ctx, caller, member, proposal, encoded); err == nil {
		_ = stream.Close() // a stream in memory closes without fail
	}
	return proposal
}

// draftForLiar has the nodes hold a sound draft. It then puts the liar's own key into the liar's
// place, or one that the liar has just been given, and tries to open the auction on that.
func (w *world) draftForLiar(maker int, swap bool) {
	caller, a := w.caller(organiser, organiserKey), protocol.Announcement{ShareKeys: make([]seal.PublicKey, w.nodes)}
	var offers [maxNodes]wire.Offered
	for member := range w.nodes {
		a.Proposal = w.upload(caller, &w.proposal, member)
		offers[member], _ = wire.Offer.Do(w.ctx, caller, member, a.Proposal) // without it the draft fails
	}
	copy(a.ShareKeys, offers[maker].ShareKeys[:])
	a.Key, a.ShareKeys[maker] = offers[maker].Key, offers[w.liar].ShareKeys[maker]
	w.hold(caller, &a, 1)
	if swap {
		a.ShareKeys[w.liar], a.ShareKeys[maker] = a.ShareKeys[maker], a.ShareKeys[w.liar]
	} else {
		a.ShareKeys[w.liar] = rogueKey.Public()
	}
	w.hold(caller, &a, 2)
	signatures := make([]protocol.Hex, w.nodes)
	for member := range w.nodes {
		if member != w.liar { // its own node stays free to sign the auction that follows
			signatures[member], _ = wire.Endorse.Do(w.ctx, caller, member, a)
		}
	}
	a.Signatures = signatures
	for member := range w.nodes {
		_, err := wire.Publish.Do(w.ctx, caller, member, a)
		w.note("the organiser shows %s its rogue announcement: %v", names[member], err)
	}
}

func (w *world) hold(caller *wire.Caller, a *protocol.Announcement, number uint64) {
	seeds := a.CommitSeeds(organiserKey)
	for member := range w.nodes {
		seeded := wire.SeededDraft{Draft: protocol.NewDraft(organiserKey, *a, number)}
		for _, place := range protocol.Trio(member)[:min(trio, len(seeds))] {
			seeded.Seeds = append(seeded.Seeds, seeds[place])
		}
		_, err := wire.Hold.Do(w.ctx, caller, member, seeded)
		w.note("the organiser has %s hold draft %d: %v", names[member], number, err)
	}
}
