package audit

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"time"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/mpc/auction"
)

const (
	abortedID = "aborted"
	// abortsLimit turns a cluster that never finishes into an error.
	abortsLimit = 3 * time.Minute
)

// abortPhases are where a run is cut off, one attempt after another. By the last,
// the prices have been opened.
var abortPhases = []auction.Phase{node.Grouping, auction.Sorting, auction.Drawing, auction.Choosing, auction.OpeningPrices, auction.OpeningWinners}

// aborts clears one auction twice on a real cluster, from the same disks: once
// undisturbed, and once with a node stopped in every phase. Among four, the first node
// is away for the one and the last for the other, so two trios are compared as well.
func aborts(ctx context.Context, size int, mechanism ddsm.Mechanism) (claims []Claim, err error) {
	ctx, cancel := context.WithTimeout(ctx, abortsLimit)
	defer cancel()
	dir, err := os.MkdirTemp("", "ddsm-audit-")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	live, saved := filepath.Join(dir, "live"), filepath.Join(dir, "saved")

	pauser := &pauser{paused: make(chan chan struct{}), done: make(chan struct{})}
	c, err := startCluster(ctx, loopback.Options{Nodes: size, Dir: live, Configure: func(member int, config *node.Config) {
		shortenPauses(config)
		if member == 0 {
			config.Watch = pauser.watch
		}
	}})
	if err != nil {
		return nil, err
	}
	defer func() {
		close(pauser.done)
		err = errors.Join(err, c.Close())
	}()

	m, keys, err := takeBids(ctx, c, market.DefaultTerms(abortedID, mechanism), 40, 10)
	if err != nil {
		return nil, err
	}
	if err := whileStopped(c, everyone(c)[size-nodes:], func() error { return os.CopyFS(saved, os.DirFS(live)) }); err != nil {
		return nil, err
	}
	want, err := pauser.clear(ctx, c, 0)
	if err != nil {
		return nil, err
	}
	err = whileStopped(c, everyone(c)[:nodes], func() error {
		pauser.ahead = slices.Clone(abortPhases)
		return errors.Join(os.RemoveAll(live), os.Rename(saved, live))
	})
	if err != nil {
		return nil, err
	}
	got, err := pauser.clear(ctx, c, len(abortPhases))
	if err != nil {
		return nil, err
	}
	attempts := c.Nodes[0].Counters().Attempts
	if attempts <= int64(len(abortPhases)) {
		return nil, fmt.Errorf("%d stops cut off only %d attempts", len(abortPhases), attempts-1)
	}
	how := []string{fmt.Sprintf("the same folders, with a node stopped in %d phases in turn; it took %d attempts", len(abortPhases), attempts)}
	if c.HasSpare() {
		how = append(how, fmt.Sprintf("first among %s, and then among %s", c.TrioNames(0), c.TrioNames(size-1)))
	}
	inTheClear, err := clearWithKeys(m, keys, want.Proof)
	return []Claim{
		never("A cluster's outcome is the mechanism's, on the coins of its secret share keys", "other outcomes",
			count(!reflect.DeepEqual(inTheClear, want.Outcome)), "a cluster over libp2p, against a run in the clear with the keys from its folders"),
		never("Forced aborts do not change the outcome", "other outcomes", count(!reflect.DeepEqual(want.Outcome, got.Outcome)), how...),
		never("Bids with a majority of receipts count through all of that", "bids lost", len(m.Prices)-len(got.Roster)),
	}, err
}

// whileStopped stops every node, and afterwards starts the given ones.
func whileStopped(c *loopback.Cluster, resumed []int, do func() error) error {
	var errs []error
	for member := range c.Nodes {
		errs = append(errs, c.StopNode(member))
	}
	errs = append(errs, do())
	for _, member := range resumed {
		errs = append(errs, c.StartNode(member))
	}
	return errors.Join(errs...)
}

// A pauser holds the first node at the start of chosen phases.
type pauser struct {
	ahead  []auction.Phase
	paused chan chan struct{} // closing what it carries lets the node go on
	done   chan struct{}
}

func (t *pauser) watch(p node.Progress) {
	if len(t.ahead) > 0 && t.ahead[0] == p.Phase {
		t.ahead = t.ahead[1:]
		release := make(chan struct{})
		select {
		case t.paused <- release:
			<-release
		case <-t.done:
		}
	}
}

// clear closes the auction, and restarts the other nodes whenever the first
// one pauses, which it must do the given number of times.
func (t *pauser) clear(ctx context.Context, c *loopback.Cluster, times int) (*protocol.Outcome, error) {
	if err := c.Client.CloseAuction(ctx, c.OrganiserKey, abortedID); err != nil {
		return nil, err
	}
	for i := range times {
		select {
		case release := <-t.paused:
			victim := 1 + i%2
			err := errors.Join(c.StopNode(victim), c.StartNode(victim))
			close(release)
			if err != nil {
				return nil, err
			}
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
	return c.Client.Await(ctx, abortedID, nil)
}
