package simulation

import (
	"fmt"
	"slices"
	"time"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/protocol"
)

// The liar runs the real node, and changes what that sends and what it has stored.

// liarState is what the liar is up to.
type liarState struct {
	messageLies     []*messageLie
	callLies        []activeCallLie
	toNext          int                 // messages of this attempt sent to the next node
	withholdsCancel bool                // it keeps a cancel from its own node, for later
	cancel          *protocol.Order     // one that it has seen
	forged          bool                // it has changed its folder
	drip            time.Duration       // before each message of an attempt
	inventories     [maxNodes]inventory // that it has forged, by peer
	sets            []bidtable.Set      // of envelopes, that it has made up
}

// A messageLie changes one message in each of some attempts.
//
// A node sends the next one only the attempt's first messages, the ends of the
// proofs and the openings, and the one before it all the ANDs too. So a messageLie counts
// the former up to start, and then lets skip messages to its victim pass. Among four
// nodes the liar has other neighbours in each trio, and start is 0.
type messageLie struct {
	how         string
	victims     parties
	start, skip int
	attempts    int
	bit         int

	passed, told [maxNodes]int // by peer: messages of this attempt, and lies so far
}

var messageLieKinds = []string{"flip", "flip", "flip", "drop", "repeat", "lengthen", "hang up", "fall silent", "false alarm"}

func (p *plan) planLies() {
	next, previous, firstEngineMessage := (p.liar+1)%p.nodes, (p.liar+2)%p.nodes, len(p.preamble())
	for range 1 + p.IntN(3) {
		switch p.IntN(10) {
		case 0, 1, 2, 3:
			t := messageLie{
				how: pick(p.rng, messageLieKinds...), victims: pick(p.rng, only(next), only(previous), only(previous), only(next)|only(previous)),
				start: p.IntN(20), attempts: pick(p.rng, 1, 1, 1, 2), bit: p.IntN(1 << 16),
			}
			if t.start == firstEngineMessage || p.percent(15) {
				t.start, t.skip, t.victims = firstEngineMessage, p.IntN(100), only(previous)
			}
			p.planMessageLie(after(started, 0), t)
		case 4, 5, 6:
			p.planCallLie(p.anyTrigger(p.IntN(p.nodes)), pick(p.rng, callLies...), pick(p.rng, only(next), only(previous), everyone, everyone))
		case 7, 8:
			p.planForgery()
		case 9:
			p.planWithheldCancel(pick(p.rng, next, previous))
		}
	}
}

func (p *plan) planMessageLie(c trigger, t messageLie) {
	p.addLie(c, "lie in an attempt", fmt.Sprintf("%s message %d+%d to %v, in %d attempts", t.how, t.start, t.skip, t.victims, t.attempts),
		func(w *world) { w.locked(func() { w.lies.messageLies = append(w.lies.messageLies, new(t)) }) })
}

// lie returns what the liar sends in place of a frame.
func (w *world) lie(t *tap, frame []byte) []byte {
	if frame[0] == callVersion && !t.dialled && t.call == changesCall {
		frame = newFrame(callVersion, dataFrame, stir(frame[frameHeader:]))
	}
	switch {
	case t.silent:
		return nil
	case w.lyingPeriod().Err() != nil:
	case frame[0] == callVersion:
		return w.lieInCall(t, frame)
	case frame[1] == dataFrame:
		var drip time.Duration
		if w.locked(func() { drip = w.lies.drip }); drip > 0 {
			w.see("lie told: drip")
			w.sleep(drip)
		}
		if lie := w.messageLieFor(t); lie != nil {
			w.note("the liar's message %d to %s: %s", t.messages, names[t.peer], lie.how)
			w.see("lie told: " + lie.how)
			return lie.apply(t, frame)
		}
	}
	return frame
}

func (w *world) messageLieFor(t *tap) (due *messageLie) {
	w.mu.Lock()
	defer w.mu.Unlock()
	c := &w.lies
	for _, lie := range c.messageLies {
		if t.messages == greetMessage {
			lie.passed[t.peer] = 0
		}
		position := c.toNext
		if t.messages <= len(w.preamble()) {
			position = t.messages
		}
		if position < lie.start || !lie.victims.has(t.peer) {
			continue
		}
		if lie.passed[t.peer]++; lie.passed[t.peer] == lie.skip+1 && lie.told[t.peer] < lie.attempts {
			due = lie
			lie.told[t.peer]++
		}
	}
	if t.peer == (w.liar+1)%w.nodes {
		c.toNext = t.messages + 1
	}
	if due != nil {
		parties := t.parties()
		w.changedMessages = append(w.changedMessages, changedMessage{slices.Index(parties, t.member), slices.Index(parties, t.peer), t.messages})
	}
	return due
}

func (l *messageLie) apply(t *tap, frame []byte) []byte {
	payload := frame[frameHeader:]
	switch l.how {
	case "flip":
		flip(payload, l.bit)
	case "drop":
		return nil
	case "repeat":
		return slices.Concat(frame, frame)
	case "lengthen":
		return newFrame(frame[0], dataFrame, append(payload, 0))
	case "hang up":
		_ = t.Reset() // a stream in memory resets without fail
	case "fall silent":
		t.silent = true
		return nil
	case "stop":
		t.leave(away)
	case "false alarm":
		return newFrame(frame[0], alarmFrame, nil)
	}
	return frame
}

func flip(b []byte, bit int) {
	if len(b) > 0 {
		b[bit/8%len(b)] ^= 1 << (bit % 8)
	}
}

// planWithheldCancel has the organiser cancel while only the liar can hear it. The liar
// says that it has obeyed, goes on, and brings the order out when that does most harm.
func (p *plan) planWithheldCancel(victim int) {
	sign := after(opened, p.upTo(p.bidding/2))
	p.add(sign, "cancel that only the liar gets", "it keeps the order", func(w *world) {
		order := protocol.NewOrder(organiserKey, w.announced().Proposal, protocol.Cancel)
		w.locked(func() { w.lies.cancel, w.lies.withholdsCancel, w.cancelSigned = &order, true, true })
	})
	release := p.clearingTrigger(pick(p.rng, victim, p.liar))
	p.add(release, "kept cancel", "to "+names[victim], func(w *world) { w.spawn(func() { w.passCancel(victim) }) })
	if p.percent(50) {
		p.planCallLie(release, sayCancelled, pick(p.rng, only(victim), everyone))
		member := p.IntN(p.nodes)
		p.add(release, "node cut off", names[member]+", briefly", func(w *world) { w.net.cut(only(member), only((member+1)%p.nodes), 2*time.Second) })
	}
}
