package simulation

import (
	"fmt"
	"slices"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
)

// A fib is a lie in calls. It returns another request or reply, or nil for none at all.
type fib struct {
	name string
	tell func(t *tap, d dice, payload []byte) []byte
}

type activeFib struct {
	fib
	victims parties
	until   time.Time
}

// inAnswer is a fib in the answers to one call. It turns a refusal into an answer.
func inAnswer[A any](name string, call byte, change func(t *tap, d dice, answer *A)) fib {
	return fib{name, func(t *tap, d dice, payload []byte) []byte {
		if t.dialled || t.call != call {
			return payload
		}
		r, _ := protocol.Decode[reply[A]](payload) // an earlier fib may have spoilt it
		change(t, d, &r.Answer)
		return protocol.Encode(reply[A]{Answer: r.Answer})
	}}
}

var sayCancelled = inAnswer("says that it has cancelled", followCall, func(t *tap, _ dice, news *wire.News) {
	w := t.w
	news.State = protocol.Cancelled
	news.Cancellations = news.Cancellations.With(w.cluster, w.announced().Proposal, nodeKeys[t.member])
	w.locked(func() { news.Order = w.cheat.cancel })
})

var hideEnvelopes = inAnswer("hides its envelopes", followCall, func(_ *tap, _ dice, news *wire.News) { news.Entries = nil })

var fibs = []fib{
	sayCancelled, hideEnvelopes,
	{"flips bits", func(_ *tap, d dice, payload []byte) []byte {
		if d.percent(50) {
			flip(payload, d.IntN(8*len(payload)))
		}
		return payload
	}},
	{"says nothing", func(*tap, dice, []byte) []byte { return nil }},
	{"changes its invitations", func(t *tap, d dice, payload []byte) []byte {
		inv, err := protocol.Decode[wire.Invitation](t.body)
		if !t.dialled || !t.inAttempt() || err != nil {
			return payload
		}
		inv.Nonce[0] ^= byte(d.IntN(2))
		inv.Parties = pick(d, inv.Parties, []int{t.member, t.peer}, []int{t.member}, []int{t.member, t.peer, t.peer}, []int{t.member, nodes})
		return slices.Concat(payload[:callHeader], protocol.Encode(inv))
	}},
	inAnswer("makes up news", followCall, func(_ *tap, d dice, news *wire.News) {
		news.State, news.Without = pick(d, protocol.States()...), pick(d, "", names[0], names[1], names[2])
		news.Halted, news.Unable, news.FailedCheck = d.percent(30), d.percent(30), d.percent(10)
		news.Cursor.Changes += uint64(d.IntN(3))
	}),
	inAnswer("makes up ranks", followCall, func(t *tap, d dice, news *wire.News) {
		news.Entries = []wire.Entry{{Participant: uint32(d.IntN(len(t.w.listing.Participants) + 1)), Rank: protocol.Rank{Sequence: d.Uint64()}}}
	}),
	inAnswer("forges envelopes", envelopesCall, func(_ *tap, d dice, envelopes *[]protocol.Envelope) {
		if len(*envelopes) > 0 && d.percent(50) {
			(*envelopes)[0].Sequence++
		} else {
			*envelopes = nil
		}
	}),
	inAnswer("signs any receipt", submitCall, func(t *tap, _ dice, signature *protocol.Hex) {
		s, _ := protocol.Decode[wire.Submission](t.body)
		*signature = s.Envelope.Receipt(names[t.member]).Endorse(nodeKeys[t.member])
	}),
	inAnswer("misleads clients", lookupCall, func(_ *tap, d dice, found *wire.LookupAnswer) {
		found.Status.State, found.Participant = pick(d, protocol.States()...), nil
	}),
	inAnswer("reorders a key's entries", entriesCall, func(_ *tap, _ dice, entries *[]market.Participant) { slices.Reverse(*entries) }),
	inAnswer("gives false key parts", contributeCall, func(_ *tap, _ dice, part *[32]byte) { part[0] ^= 1 }),
}

var feignObeying = inAnswer("says that it has obeyed", orderCall, func(_ *tap, _ dice, state *protocol.State) { *state = protocol.Cancelled })

func (p *plan) planFib(c cue, f fib, victims parties) {
	lasts := time.Second + p.upTo(8*time.Second)
	p.add(c, "lie in calls", fmt.Sprintf("the liar %s, to %v, for %v", f.name, victims, lasts), func(w *world) {
		w.locked(func() { w.cheat.fibs = append(w.cheat.fibs, activeFib{f, victims, time.Now().Add(lasts)}) })
	})
}

func (w *world) fib(t *tap, frame []byte) []byte {
	var active []activeFib
	w.locked(func() {
		if active = slices.Clone(w.cheat.fibs); w.cheat.hoards {
			active = append(active, activeFib{feignObeying, everyone, time.Now()})
		}
	})
	payload, d := frame[frameHeader:], newDice(w.seed, uint64(time.Now().UnixNano()))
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
// forged folder that node might cancel after a draw, and then it could not reform.
func (w *world) intercepts(t *tap) (kept bool) {
	if t.call != orderCall {
		return false
	}
	if order, err := protocol.Decode[protocol.Order](t.body); err == nil && order.Action == protocol.Cancel {
		w.locked(func() { w.cheat.cancel, kept = &order, w.cheat.forged || w.cheat.hoards && w.storm.Err() == nil })
	}
	return kept
}

func (w *world) passCancel(victim int) {
	var order *protocol.Order
	if w.locked(func() { order = w.cheat.cancel }); order != nil {
		_, err := wire.Order.Do(w.ctx, w.caller(reader), victim, *order)
		w.note("the liar passes the cancel to %s: %v", names[victim], err)
	}
}

// caller makes calls without a client's checks.
func (w *world) caller(party int) *wire.Caller {
	host, err := w.weather.network(party)(nil)
	if err != nil {
		panic(err)
	}
	w.spawn(func() {
		<-w.ctx.Done()
		_ = host.Close() // a host in memory closes without fail
	})
	return wire.NewCaller(host, w.cluster, timing.Silence)
}
