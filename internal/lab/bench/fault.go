package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
)

// A Fault befalls one of four nodes just before the close, so that its peers have had no
// time to notice. It is done to the node's process from outside.
type Fault string

// The faults. A dripping node runs for a moment now and then, so no peer takes it for lost.
const (
	Dead     Fault = "dead"
	Frozen   Fault = "frozen"
	Dripping Fault = "dripping"
)

const (
	dripEvery = 500 * time.Millisecond
	dripFor   = 5 * time.Millisecond
)

// hasSpare reports whether any three of the case's nodes finish its auction.
func (c Case) hasSpare() bool {
	return c.Engine == market.Replicated && c.Nodes == protocol.NodesWithSpare
}

func (c Case) validateFault() error {
	switch {
	case c.Fault == "":
	case !slices.Contains([]Fault{Dead, Frozen, Dripping}, c.Fault):
		return fmt.Errorf("there is no fault %q: use %s, %s or %s", c.Fault, Dead, Frozen, Dripping)
	case !c.hasSpare():
		return errors.New("only four replicated nodes finish an auction with a faulty one: use --nodes 4 and --engine replicated")
	case c.Fault != Dead && stopSignal == nil:
		return errors.New("this system cannot freeze a process: use --fault dead")
	}
	return nil
}

// worstVictim measures a case with the fault at each node in turn.
func worstVictim(c Case, measure func(Case) (Result, error)) (worst Result, _ error) {
	for c.Victim = 1; c.Victim <= c.Nodes; c.Victim++ {
		r, err := measure(c)
		if err != nil {
			return worst, err
		}
		if r.seconds() > worst.seconds() {
			worst = r
		}
	}
	return worst, nil
}

// afflict takes the case's victim out of the cluster's processes, and lets the fault begin.
// The function that it returns ends that process.
func (c *cluster) afflict(ctx context.Context, of Case) (end func() error, err error) {
	if of.Fault == "" {
		return func() error { return nil }, nil
	}
	victim, signal := c.processes[of.Victim-1].cmd, stopSignal
	if of.Fault == Dead {
		signal = os.Kill
	}
	if err := victim.Process.Signal(signal); err != nil {
		return nil, err
	}
	c.processes = slices.Delete(c.processes, of.Victim-1, of.Victim)
	ctx, stop := context.WithCancel(ctx)
	dripped := make(chan error, 1)
	go func() {
		var err error
		for of.Fault == Dripping && err == nil && wire.Pause(ctx, dripEvery) {
			err = victim.Process.Signal(continueSignal)
			time.Sleep(dripFor)
			err = cmp.Or(err, victim.Process.Signal(stopSignal))
		}
		dripped <- err
	}()
	return func() error {
		stop()
		err := <-dripped
		_, _ = victim.Process.Kill(), victim.Wait() // it ends by a signal, if it has not already
		return err
	}, nil
}
