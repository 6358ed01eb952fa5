package succession_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"time"
)

const (
	// roundTime is how long the operators wait for a key before they take stock.
	roundTime = 5 * time.Second
	// busyTime is about as long as a succession takes when nothing goes wrong.
	busyTime     = time.Second
	faultyRounds = 3
)

// A plan is all that a seed chooses.
type plan struct {
	seed         uint64
	kept, joined int // how many old and new nodes the first successor has
	mistake      mistake
	unfinished   bool // an auction is left open, to be abandoned
	eagerLeavers bool // they run endorse before any status asks for it
	faults       [faultyRounds][]fault
	liar         liarPlan
}

// A mistake is what is wrong with the file of the first round.
type mistake string

const (
	noMistake mistake = "no mistake"
	wrongCard mistake = "a card of a node that never comes"
	rivalFile mistake = "some operators have a rival file"
)

// A fault strikes after a delay, or at a write to a database. It names nodes by
// their place among those that the round starts, modulo their number.
type fault struct {
	kind          faultKind
	victim, other int
	delay         time.Duration
	writer, write int  // in place of the delay, if write is not 0
	written       bool // the write is done first
	lasts         time.Duration
}

type faultKind string

const (
	kill         faultKind = "kill"
	powerCut     faultKind = "power cut"
	fullDisk     faultKind = "full disk"
	cutLink      faultKind = "cut link"
	lostFolder   faultKind = "lost folder"
	lostDatabase faultKind = "lost database"
	otherFile    faultKind = "switch to the other file"
)

func pick[T any](r *rand.Rand, options ...T) T { return options[r.IntN(len(options))] }

func upTo(r *rand.Rand, limit time.Duration) time.Duration {
	return time.Duration(r.Int64N(int64(limit)))
}

func newPlan(seed uint64) plan {
	r := rand.New(rand.NewPCG(seed, 0))
	p := plan{
		seed: seed, kept: pick(r, 0, 1, 1, 2, 2, 2, 3), mistake: pick(r, noMistake, noMistake, noMistake, wrongCard, rivalFile),
		unfinished: r.IntN(4) == 0, eagerLeavers: r.IntN(3) > 0,
	}
	p.joined = pick(r, 3, 3, 3, 4) - p.kept
	for round := range p.faults {
		for range r.IntN(3) {
			p.faults[round] = append(p.faults[round], newFault(r, pick(r, kill, powerCut, powerCut, fullDisk, cutLink, cutLink)))
		}
		if r.IntN(5) == 0 { // so that some nodes endorse and others do not
			apart := newFault(r, cutLink)
			apart.delay, apart.write, apart.lasts = 0, 0, roundTime
			p.faults[round] = append(p.faults[round], apart)
		}
		if r.IntN(3) > 0 {
			p.faults[round] = append(p.faults[round], newFault(r, pick(r, lostFolder, lostFolder, lostFolder, lostDatabase)))
		}
	}
	if p.mistake == rivalFile {
		for range 1 + r.IntN(3) {
			p.faults[0] = append(p.faults[0], newFault(r, otherFile))
		}
	}
	return p
}

func newFault(r *rand.Rand, kind faultKind) fault {
	const places = 420 // which every number of nodes divides
	f := fault{kind: kind, victim: r.IntN(places), other: r.IntN(places), lasts: upTo(r, pick(r, busyTime, roundTime))}
	if r.IntN(3) == 0 {
		f.delay = upTo(r, busyTime)
	} else {
		f.writer, f.write, f.written = pick(r, f.victim, f.other), pick(r, 1, 1, 1, 2, 2, 3, 4), r.IntN(2) == 0
	}
	return f
}

func (p plan) String() string {
	var b strings.Builder
	fmt.Fprintf(&b, "seed %d: %d old and %d new nodes; %s; unfinished auction %t; eager leavers %t",
		p.seed, p.kept, p.joined, p.mistake, p.unfinished, p.eagerLeavers)
	if len(p.liar.lies) > 0 {
		fmt.Fprintf(&b, "\nliar: %+v", p.liar)
	}
	for round, faults := range p.faults {
		for _, f := range faults {
			fmt.Fprintf(&b, "\nround %d: %+v", round+1, f)
		}
	}
	return b.String()
}
