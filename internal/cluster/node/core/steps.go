package core

import "log/slog"

// A Step is a point in a node's work. On reaching one, the node logs a debug
// record with the attribute [StepKey], before it does anything further.
type Step string

// StepKey is the attribute that holds a [Step], as a string.
const StepKey = "step"

// The steps, in order.
const (
	StepKeyShare        Step = "dkg"                // its share is stored, and not yet signed for
	StepOpen            Step = "open"               // it has endorsed an announcement, and not yet said so
	StepReceipt         Step = "receipt"            // an envelope is stored, and its receipt not yet sent
	StepClosed          Step = "close"              // the close is stored
	StepVoted           Step = "voted"              // among four nodes, a vote is stored and not yet shown
	StepAgreed          Step = "agreed"             // the roster is agreed or decided, and it is not yet bound
	StepBound           Step = "bind"               // the binding is stored, and the peers not yet told
	StepMidCircuit      Step = "mid-circuit"        // the bids are sorted
	StepBetweenOpenings Step = "between-openings"   // the first of the two openings is done
	StepCovered         Step = "covered"            // a covered outcome is stored, and no seed has left
	StepCertificate     Step = "before-certificate" // it knows the outcome, and has not signed it
	StepFinal           Step = "final"              // cleared or cancelled, with the share keys not yet deleted
)

// Reach logs that the step is reached.
func Reach(log *slog.Logger, step Step) { log.Debug("reached a step", StepKey, string(step)) }
