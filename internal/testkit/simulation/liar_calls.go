package simulation

import (
	"crypto/ed25519"
	"fmt"
	"slices"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
)

// A callLie is a lie in calls. It returns another request or reply, or nil for none at all.
type callLie struct {
	name string
	tell func(t *tap, d rng, payload []byte) []byte
}

type activeCallLie struct {
	callLie
	victims parties
	until   time.Time
}

// inAnswer is a callLie in the answers to one call. It turns a refusal into an answer.
func inAnswer[A any](name string, call byte, change func(t *tap, d rng, answer *A)) callLie {
	return callLie{name, func(t *tap, d rng, payload []byte) []byte {
		if t.dialled || t.call != call {
			return payload
		}
		r, _ := protocol.Decode[reply[A]](payload) // an earlier callLie may have spoilt it
		change(t, d, &r.Answer)
		return protocol.Encode(reply[A]{Answer: r.Answer})
	}}
}

var sayCancelled = inAnswer("says that it has cancelled", followCall, func(t *tap, _ rng, news *wire.News) {
	w := t.w
	news.State = protocol.Cancelled
	news.Cancellations = news.Cancellations.With(w.cluster, w.announced().Proposal, nodeKeys[t.member])
	w.locked(func() { news.Order = w.lies.cancel })
})

// stir makes a list of changes name every topic. The liar's own node knows
// nothing of its lies, and its peers must come to hear them, and in the end the truth.
func stir(payload []byte) []byte {
	r, err := protocol.Decode[reply[wire.ChangesPage]](payload)
	if err != nil || r.Refusal != nil {
		return payload
	}
	for topic := range wire.Topic(wire.Topics) {
		if !slices.ContainsFunc(r.Answer.Changes, func(c wire.Change) bool { return c.Topic == topic }) {
			r.Answer.Changes = append(r.Answer.Changes, wire.Change{Auction: auctionID, Topic: topic})
		}
	}
	return protocol.Encode(r)
}

var hideEnvelopes = inAnswer("hides its envelopes", followCall, func(_ *tap, _ rng, news *wire.News) { news.Entries = nil })

var callLies = []callLie{
	sayCancelled, hideEnvelopes,
	inAnswer("withholds its notices", changesCall, func(_ *tap, _ rng, page *wire.ChangesPage) { page.Changes = nil }),
	inAnswer("makes up notices", changesCall, func(_ *tap, d rng, page *wire.ChangesPage) {
		page.Cursor.Changes = pick(d, page.Cursor.Changes, 0, d.Uint64())
		page.Changes = page.Changes[:d.IntN(len(page.Changes)+1)]
		for range d.IntN(4) {
			id, topic := pick(d, auctionID, auctionID, "other", "../"), wire.Topic(d.IntN(wire.Topics+2))
			page.Changes = append(page.Changes, wire.Change{Auction: id, Topic: topic, Announced: d.percent(50)})
		}
	}),
	{"flips bits", func(_ *tap, d rng, payload []byte) []byte {
		if d.percent(50) {
			flip(payload, d.IntN(8*len(payload)))
		}
		return payload
	}},
	{"says nothing", func(*tap, rng, []byte) []byte { return nil }},
	{"changes its invitations", func(t *tap, d rng, payload []byte) []byte {
		inv, err := protocol.Decode[wire.Invitation](t.body)
		if !t.dialled || !t.inAttempt() || err != nil {
			return payload
		}
		inv.Nonce[0] ^= byte(d.IntN(2))
		inv.Parties = pick(d, inv.Parties, []int{t.member, t.peer}, []int{t.member}, []int{t.member, t.peer, t.peer}, []int{t.member, t.w.nodes})
		return slices.Concat(payload[:callHeader], protocol.Encode(inv))
	}},
	inAnswer("makes up news", followCall, func(t *tap, d rng, news *wire.News) {
		news.State, news.Without = pick(d, protocol.States()...), pick(d, append([]string{""}, names[:t.w.nodes]...)...)
		news.Halted, news.Unable, news.FailedCheck = d.percent(30), d.percent(30), d.percent(10)
		news.Cursor.Changes += uint64(d.IntN(3))
	}),
	inAnswer("makes up ranks", followCall, func(t *tap, d rng, news *wire.News) {
		news.Entries = []wire.Entry{{Participant: uint32(d.IntN(len(t.w.listing.Participants) + 1)), Rank: protocol.Rank{Sequence: d.Uint64()}}}
	}),
	inAnswer("forges envelopes", envelopesCall, func(_ *tap, d rng, envelopes *[]protocol.Envelope) {
		if len(*envelopes) > 0 && d.percent(50) {
			(*envelopes)[0].Sequence++
		} else {
			*envelopes = nil
		}
	}),
	inAnswer("signs any receipt", submitCall, func(t *tap, _ rng, signature *protocol.Hex) {
		s, _ := protocol.Decode[wire.Submission](t.body)
		*signature = s.Envelope.Receipt(names[t.member]).Endorse(nodeKeys[t.member])
	}),
	inAnswer("misleads clients", lookupCall, func(_ *tap, d rng, found *wire.LookupAnswer) {
		found.Status.State, found.Participant = pick(d, protocol.States()...), nil
	}),
	inAnswer("reorders a key's entries", entriesCall, func(_ *tap, _ rng, entries *[]market.Participant) { slices.Reverse(*entries) }),
	inAnswer("gives false key parts", contributeCall, func(_ *tap, _ rng, part *[32]byte) { part[0] ^= 1 }),
}

var claimObeyed = inAnswer("says that it has obeyed", orderCall, func(_ *tap, _ rng, state *protocol.State) { *state = protocol.Cancelled })

func (p *plan) planCallLie(c trigger, f callLie, victims parties) {
	p.planLastingCallLie(c, f, victims, time.Second+p.upTo(8*time.Second))
}

func (p *plan) planLastingCallLie(c trigger, f callLie, victims parties, lasts time.Duration) {
	p.addLie(c, "lie in calls", fmt.Sprintf("the liar %s, to %v, for %v", f.name, victims, lasts), func(w *world) {
		w.locked(func() { w.lies.callLies = append(w.lies.callLies, activeCallLie{f, victims, time.Now().Add(lasts)}) })
	})
}

func (w *world) lieInCall(t *tap, frame []byte) []byte {
	var active []activeCallLie
	w.locked(func() {
		if active = slices.Clone(w.lies.callLies); w.lies.withholdsCancel {
			active = append(active, activeCallLie{claimObeyed, everyone, time.Now()})
		}
	})
	payload, d := frame[frameHeader:], newRNG(w.seed, uint64(time.Now().UnixNano()))
	for _, f := range active {
		if !f.victims.has(t.peer) || time.Now().After(f.until) {
			continue
		}
		told := f.tell(t, d, slices.Clone(payload))
		if !slices.Equal(told, payload) {
			w.see("lie told: " + f.name)
		}
		if payload = told; payload == nil {
			return nil
		}
	}
	return newFrame(callVersion, dataFrame, payload)
}

// intercepts reports whether the liar keeps a request from its own node. With a
// forged folder that node might cancel after a draw, and then it could not undo the forgery.
func (w *world) intercepts(t *tap) (kept bool) {
	if t.call != orderCall {
		return false
	}
	if order, err := protocol.Decode[protocol.Order](t.body); err == nil && order.Action == protocol.Cancel {
		w.locked(func() {
			w.lies.cancel, kept = &order, w.lies.forged || w.lies.withholdsCancel && w.lyingPeriod().Err() == nil
		})
	}
	return kept
}

func (w *world) passCancel(victim int) {
	var order *protocol.Order
	if w.locked(func() { order = w.lies.cancel }); order != nil {
		_, err := wire.Order.Do(w.ctx, w.caller(reader, nil), victim, *order)
		w.note("the liar passes the cancel to %s: %v", names[victim], err)
	}
}

// caller makes calls without a client's checks, under a fresh key if it is given none.
func (w *world) caller(party int, key ed25519.PrivateKey) *wire.Caller {
	host, err := w.net.hosts(party)(key)
	if err != nil {
		panic(err)
	}
	w.spawn(func() {
		<-w.ctx.Done()
		_ = host.Close() // a host in memory closes without fail
	})
	return wire.NewCaller(host, w.cluster, timing.Silence)
}
