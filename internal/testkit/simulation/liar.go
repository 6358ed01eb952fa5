package simulation

import (
	"fmt"
	"slices"
	"time"

	"auctioneer/internal/cluster/protocol"
)

// The liar runs the real node, and changes what that sends and what it has stored.

// A cheat is the liar's state.
type cheat struct {
	twists []*twist
	fibs   []activeFib
	toNext int             // messages of this attempt sent to the next node
	hoards bool            // it keeps a cancel from its own node, for later
	cancel *protocol.Order // one that it has seen
	forged bool            // it has changed its folder
}

// A twist changes one message in each of some attempts.
//
// A node sends the next one only the attempt's first messages, the ends of the
// proofs and the openings, and the one before it all the ANDs too. So a twist counts
// the former up to start, and then lets skip messages to its victim pass.
type twist struct {
	how         string
	victims     parties
	start, skip int
	attempts    int
	bit         int

	passed [nodes]int
}

var twistKinds = []string{"flip", "flip", "flip", "drop", "repeat", "lengthen", "hang up", "false alarm"}

func (p *plan) planLies() {
	next, previous := (p.liar+1)%nodes, (p.liar+2)%nodes
	for range 1 + p.IntN(3) {
		switch p.IntN(10) {
		case 0, 1, 2, 3:
			t := twist{
				how: pick(p.dice, twistKinds...), victims: pick(p.dice, only(next), only(previous), only(previous), only(next)|only(previous)),
				start: p.IntN(19), attempts: pick(p.dice, 1, 1, 1, 2), bit: p.IntN(1 << 16),
			}
			if t.start == firstEngineMessage || p.percent(15) {
				t.start, t.skip, t.victims = firstEngineMessage, p.IntN(100), only(previous)
			}
			p.add(after(started, 0), "lie in an attempt", fmt.Sprintf("%s message %d+%d to %v, in %d attempts", t.how, t.start, t.skip, t.victims, t.attempts),
				func(w *world) { w.locked(func() { w.cheat.twists = append(w.cheat.twists, new(t)) }) })
		case 4, 5, 6:
			p.planFib(p.anyCue(p.IntN(nodes)), pick(p.dice, fibs...), pick(p.dice, only(next), only(previous), everyone, everyone))
		case 7, 8:
			p.planForgery()
		case 9:
			p.planHoarding(pick(p.dice, next, previous))
		}
	}
}

// lie returns what the liar sends in place of a frame.
func (w *world) lie(t *tap, frame []byte) []byte {
	switch {
	case w.storm.Err() != nil:
	case frame[0] == callVersion:
		return w.fib(t, frame)
	case frame[1] == dataFrame:
		if twist := w.twistFor(t); twist != nil {
			w.note("the liar's message %d to %s: %s", t.messages, names[t.peer], twist.how)
			w.see("lie told: " + twist.how)
			return twist.apply(t, frame)
		}
	}
	return frame
}

func (w *world) twistFor(t *tap) (due *twist) {
	w.mu.Lock()
	defer w.mu.Unlock()
	c := &w.cheat
	for _, twist := range c.twists {
		if t.messages == greetMessage {
			twist.passed[t.peer] = 0
		}
		position := c.toNext
		if t.messages <= firstEngineMessage {
			position = t.messages
		}
		if position < twist.start || !twist.victims.has(t.peer) {
			continue
		}
		if twist.passed[t.peer]++; twist.passed[t.peer] == twist.skip+1 && twist.attempts > 0 {
			if due = twist; twist.victims == only(t.peer) || twist.passed[0]+twist.passed[1]+twist.passed[2] > twist.skip+1 {
				twist.attempts--
			}
		}
	}
	if t.peer == (w.liar+1)%nodes {
		c.toNext = t.messages + 1
	}
	if due != nil {
		w.twisted = append(w.twisted, twisted{t.peer, t.messages})
	}
	return due
}

func (tw *twist) apply(t *tap, frame []byte) []byte {
	payload := frame[frameHeader:]
	switch tw.how {
	case "flip":
		flip(payload, tw.bit)
	case "drop":
		return nil
	case "repeat":
		return slices.Concat(frame, frame)
	case "lengthen":
		return newFrame(frame[0], dataFrame, append(payload, 0))
	case "hang up":
		_ = t.Reset() // a stream in memory resets without fail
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

// planHoarding has the organiser cancel while only the liar can hear it. The liar
// says that it has obeyed, goes on, and brings the order out when that does most harm.
func (p *plan) planHoarding(victim int) {
	sign := after(opened, p.upTo(p.bidding/2))
	p.add(sign, "cancel that only the liar gets", "it keeps the order", func(w *world) {
		order := protocol.NewOrder(organiserKey, w.announced().Proposal, protocol.Cancel)
		w.locked(func() { w.cheat.cancel, w.cheat.hoards, w.cancelSigned = &order, true, true })
	})
	spring := p.clearingCue(pick(p.dice, victim, p.liar))
	p.add(spring, "kept cancel", "to "+names[victim], func(w *world) { w.spawn(func() { w.passCancel(victim) }) })
	if p.percent(50) {
		p.planFib(spring, sayCancelled, pick(p.dice, only(victim), everyone))
		member := p.IntN(nodes)
		p.add(spring, "node cut off", names[member]+", briefly", func(w *world) { w.weather.cut(only(member), only((member+1)%nodes), 2*time.Second) })
	}
}
