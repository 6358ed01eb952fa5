package node

import (
	"cmp"
	"crypto/ed25519"
	"log/slog"
	"time"

	"github.com/jonboulle/clockwork"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/network"
)

// Config is what a node runs on. The first three fields and one of the next two
// are required.
type Config struct {
	Dir     string // its folder, made if need be
	Key     ed25519.PrivateKey
	Cluster protocol.Cluster

	Listen []string      // multiaddrs
	Host   *network.Host // in place of Listen: a listening host with Key, which the node closes even if it fails to start

	Log *slog.Logger
	// Clock tells the time of day, for deadlines and the pace of revisions.
	// Waits for peers are in real time.
	Clock  clockwork.Clock
	Timing Timing
	// MaxStoreBytes, if positive, caps the database, as a full disk would.
	MaxStoreBytes int
	// Watch is told, from the goroutine that runs it, how an attempt is going.
	Watch func(Progress)
}

// Timing is how long a node waits for its peers. A zero field takes its default.
type Timing struct {
	// Silence is how long a peer may take over a request, or say nothing in an attempt.
	Silence time.Duration
	// Patience is how long a peer that shows signs of life may take over one step.
	Patience time.Duration
	// Relay is how often a node asks its peers for news of a live auction. It is
	// also the first pause after a failed attempt.
	Relay time.Duration
	// MaxBackoff is the longest pause between attempts.
	MaxBackoff time.Duration
}

func (c Config) withDefaults() Config {
	c.Timing.Silence = cmp.Or(c.Timing.Silence, 15*time.Second)
	c.Timing.Relay = cmp.Or(c.Timing.Relay, 250*time.Millisecond)
	c.Timing.MaxBackoff = cmp.Or(c.Timing.MaxBackoff, 30*time.Second)
	if c.Log == nil {
		c.Log = slog.New(slog.DiscardHandler)
	}
	if c.Clock == nil {
		c.Clock = clockwork.NewRealClock()
	}
	return c
}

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
	StepAgreed          Step = "agreed"             // the offers agree, and it is not yet bound
	StepBound           Step = "bind"               // the binding is stored, and the peers not yet told
	StepMidCircuit      Step = "mid-circuit"        // the bids are sorted
	StepBetweenOpenings Step = "between-openings"   // the prices are open, the winners not
	StepCertificate     Step = "before-certificate" // it knows the outcome, and has not signed it
	StepFinal           Step = "final"              // cleared or cancelled, with the share keys not yet deleted
)

func reach(log *slog.Logger, step Step) { log.Debug("reached a step", StepKey, string(step)) }
