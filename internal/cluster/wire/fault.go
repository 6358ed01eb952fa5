package wire

import (
	"errors"
	"fmt"
	"strings"
	"unicode"

	"auctioneer/internal/cluster/protocol"
)

// reasons are the refusals that keep their identity, by code from 1. The list
// is part of the wire format, so it only ever grows at the end.
var reasons = []error{
	protocol.ErrOtherCluster, protocol.ErrSignature, protocol.ErrUnknownAuction, protocol.ErrIDUsed,
	protocol.ErrNoKey, protocol.ErrEngine, protocol.ErrPastDeadline, protocol.ErrHasDeadline,
	protocol.ErrNotOpen, protocol.ErrStillOpen, protocol.ErrClosed, protocol.ErrBound,
	protocol.ErrCleared, protocol.ErrCancelled, protocol.ErrHalted, protocol.ErrUnlisted,
	protocol.ErrSuperseded, protocol.ErrTooFast, protocol.ErrStorage,
	protocol.ErrNotOrganiser, protocol.ErrNotOperator, protocol.ErrNotMember,
	protocol.ErrSeveralEntries, protocol.ErrUndecided, protocol.ErrComputing,
	protocol.ErrNumberTaken, protocol.ErrUnknownAdmission, protocol.ErrUnfit,
}

const maxTextRunes = 500

// A fault is an error on its way to the caller.
type fault struct {
	Code    int
	Text    string
	Cluster *protocol.Cluster  `cbor:",omitempty"` // the node's own, if the caller's differs
	Held    *protocol.Envelope `cbor:",omitempty"`
}

type reply[A any] struct {
	_      struct{} `cbor:",toarray"`
	Fault  *fault
	Answer A
}

// A SupersededError is [protocol.ErrSuperseded] with its proof.
type SupersededError struct{ Held protocol.Envelope }

func (e *SupersededError) Error() string { return protocol.ErrSuperseded.Error() }

func (e *SupersededError) Unwrap() error { return protocol.ErrSuperseded }

// A Refusal is a node's answer that it will not do what was asked.
type Refusal struct {
	Node   string
	Text   string
	Reason error // one of package protocol's errors, or nil

	ourWords bool // Text is the caller's account of the node, and no quotation
}

func (e *Refusal) Error() string {
	if e.ourWords {
		return e.Node + " " + e.Text
	}
	return e.Node + " says: " + e.Text
}

func (e *Refusal) Unwrap() error { return e.Reason }

// Plain makes a peer's text short and fit for a terminal.
func Plain(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, fmt.Sprintf("%.*s", maxTextRunes, text))
}

func newFault(err error) *fault {
	f := &fault{Text: Plain(err.Error())}
	for i, reason := range reasons {
		if errors.Is(err, reason) {
			f.Code = i + 1
			break
		}
	}
	if superseded, ok := errors.AsType[*SupersededError](err); ok {
		f.Held = &superseded.Held
	}
	return f
}

// refusal is f as the caller, whose cluster is ours, sees it.
func (f *fault) refusal(node string, ours protocol.Cluster) *Refusal {
	r := &Refusal{Node: node, Text: Plain(f.Text)}
	switch {
	case f.Cluster != nil && ours.Follows(f.Cluster.Digest()):
		r.Reason, r.ourWords = protocol.ErrOtherCluster, true
		r.Text = "still runs on an earlier cluster file: its operator has yet to start it on the successor's"
	case f.Cluster != nil:
		r.Reason, r.ourWords = protocol.ErrOtherCluster, true
		r.Text = Plain("has a different cluster file: "+ours.Difference(*f.Cluster)) +
			"; everyone must use the same file"
	case f.Held != nil:
		r.Reason = &SupersededError{*f.Held}
	case f.Code >= 1 && f.Code <= len(reasons):
		r.Reason = reasons[f.Code-1]
	}
	return r
}
