package core

import "sync/atomic"

// Counters count what has happened since the node started.
type Counters struct {
	Receipts          int64 // given
	Refusals          int64 // of envelopes from bidders
	Relayed           int64 // envelopes taken from peers
	Checked           int64 // envelopes verified and opened
	Attempts          int64 // at clearing, for which all parties met
	FailedAttempts    int64 // those for which they did not meet included
	IntegrityFailures int64
	DiskErrors        int64
	ListenerOutages   int64 // runs of failures to accept connections
	Rounds            int64 // of successful attempts, like the next two
	Ands              int64
	BytesSent         int64
}

// Counts are the [Counters] while they run.
type Counts struct {
	Receipts, Refusals, Relayed, Checked        atomic.Int64
	Attempts, FailedAttempts, IntegrityFailures atomic.Int64
	DiskErrors, Rounds, Ands, BytesSent         atomic.Int64
	ListenerOutages                             atomic.Int64
}

// Read reads the counters.
func (c *Counts) Read() Counters {
	return Counters{
		Receipts:          c.Receipts.Load(),
		Refusals:          c.Refusals.Load(),
		Relayed:           c.Relayed.Load(),
		Checked:           c.Checked.Load(),
		Attempts:          c.Attempts.Load(),
		FailedAttempts:    c.FailedAttempts.Load(),
		IntegrityFailures: c.IntegrityFailures.Load(),
		DiskErrors:        c.DiskErrors.Load(),
		ListenerOutages:   c.ListenerOutages.Load(),
		Rounds:            c.Rounds.Load(),
		Ands:              c.Ands.Load(),
		BytesSent:         c.BytesSent.Load(),
	}
}
