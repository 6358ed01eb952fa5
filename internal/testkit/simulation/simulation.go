// Package simulation runs one auction on three or four real nodes in virtual time, through
// faults that a seed chooses, and judges what came of it. design.go says
// how to run it.
//
// The nodes are untouched. Faults and lies enter through their network, disk and
// clock, and the oracles see only those, the logs and what the clients are told.
package simulation

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/cryptotest"
	"testing/synctest"
)

// An Oracle is one thing that must hold in every run.
type Oracle string

// The oracles. The first nine hold the guarantees of docs/spec/threat-model.md.
const (
	Secrecy     Oracle = "secrecy"     // no price, coin or other node's key is written, logged or sent
	Openings    Oracle = "openings"    // only the prices and flags are opened, in messages of public sizes
	Mechanism   Oracle = "mechanism"   // the outcome is the clear mechanism's, on the true bids and coins
	OneDraw     Oracle = "one draw"    // one roster is computed on, and all outcomes agree
	Unstoppable Oracle = "unstoppable" // no check fails unless a node cheats
	Counted     Oracle = "counted"     // a bid with a majority of receipts counts
	Fairness    Oracle = "fairness"    // once the liar learns anything of the outcome, the honest nodes certify it alone
	Leases      Oracle = "leases"      // no two leases interfere
	OwnRows     Oracle = "own rows"    // each key takes part with the rows that its bidder chose
	OneLog      Oracle = "one log"     // honest nodes hold the same admissions, and none that clash
	Pads        Oracle = "pads"        // no pad serves twice
	Agreement   Oracle = "agreement"   // of four nodes, the honest ones decide alike, and none votes two ways
	Deadline    Oracle = "deadline"    // no honest node closes before the latest deadline that it has stored
	Cancel      Oracle = "cancel"      // a cancel that is done and a draw never go together
	Durable     Oracle = "durable"     // a receipt, a vote, a binding or a covered outcome is on disk before a peer relies on it
	Recovery    Oracle = "recovery"    // two nodes go on alone only when the rules allow it
	Blame       Oracle = "blame"       // no accusation leaves out the cheater
	KeysGone    Oracle = "keys gone"   // no share key outlasts the auction
	Finishes    Oracle = "finishes"    // the auction ends once the faults stop; among four, whatever the liar still does
)

// A Violation is an oracle that did not hold.
type Violation struct {
	Oracle Oracle
	Detail string
}

// A Report is what came of one seed.
type Report struct {
	Nodes      int
	Seed       uint64
	Violations []Violation
	Seen       []string // kinds of thing that happened, each once
	Schedule   []string // what the seed planned
	Journal    []string // what happened and when, with the nodes' logs
}

// Fails reports whether the oracle was violated.
func (r Report) Fails(oracle Oracle) bool {
	return slices.ContainsFunc(r.Violations, func(v Violation) bool { return v.Oracle == oracle })
}

// String is the violations and the schedule.
func (r Report) String() string {
	var b strings.Builder
	fmt.Fprintf(&b, "seed %d, on %d nodes\n", r.Seed, r.Nodes)
	for _, v := range r.Violations {
		fmt.Fprintf(&b, "  VIOLATED %s: %s\n", v.Oracle, v.Detail)
	}
	fmt.Fprintf(&b, "  %s", strings.Join(r.Schedule, "\n  "))
	return b.String()
}

// Schedule is what a seed plans, in words.
func Schedule(nodes int, seed uint64) []string { return newPlan(nodes, seed).schedule() }

// Run simulates one seed. It seeds the whole process's cryptographic randomness
// until t ends, so t must not be parallel.
func Run(t *testing.T, nodes int, seed uint64) (report Report) {
	p := newPlan(nodes, seed)
	disks := keyedDisks(t, p)
	cryptotest.SetGlobalRandom(t, seed)
	synctest.Test(t, func(*testing.T) {
		w := newWorld(p, disks)
		w.run()
		w.stop()
		w.judge()
		report = w.report
	})
	report.Nodes, report.Seed, report.Schedule = nodes, seed, p.schedule()
	slices.Sort(report.Seen)
	return report
}
