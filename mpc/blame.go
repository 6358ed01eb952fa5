package mpc

import (
	"fmt"
	"strings"
)

// A CheatError is an [ErrIntegrity] that says who may have caused it. It has a
// single suspect only if this party holds the evidence itself: a message that no
// honest party would have sent, whatever the others had told it.
type CheatError struct {
	Finding  string
	Suspects []int    // at least one of these parties broke the protocol
	Names    []string // by party, or nil to call them by their numbers
	Reporter string   // the party that raised an alarm, if the finding is only its word
}

func (e *CheatError) Error() string {
	names := make([]string, len(e.Suspects))
	for i, party := range e.Suspects {
		names[i] = fmt.Sprint("party ", party)
		if party < len(e.Names) {
			names[i] = e.Names[party]
		}
	}
	verdict := strings.Join(names, " or ") + " cheated"
	if len(names) > 1 {
		verdict += ", and this node cannot tell which"
	}
	return fmt.Sprintf("%v: %s: %s", ErrIntegrity, e.Finding, verdict)
}

func (e *CheatError) Unwrap() error { return ErrIntegrity }

// BlameOthers is the error for a finding that any of the other parties could
// have brought about.
func BlameOthers(link Link, finding string) *CheatError {
	e := &CheatError{Finding: finding}
	for party := range link.Parties() {
		if party != link.Self() {
			e.Suspects = append(e.Suspects, party)
		}
	}
	return e
}

// StepAlarm is the step of an empty message that ends a run, and says that a
// check has failed. A [Link] delivers it in place of whichever message is
// awaited next, as an [ErrIntegrity] that suspects all other parties alike.
const StepAlarm Step = "alarm"

// Alarm tells every peer that a check has failed, so that none takes this
// party's leaving for a broken link. A peer that is gone does not hear it.
func Alarm(link Link) {
	for party := range link.Parties() {
		if party != link.Self() {
			_ = link.Send(party, StepAlarm, nil) // a broken link must not hide the finding
		}
	}
}
