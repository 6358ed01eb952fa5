package audit

import (
	"context"
	"crypto/subtle"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"time"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/mpc/auction"
	"auctioneer/mpc/seal"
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
// undisturbed, and once with a node stopped in every phase.
func aborts(ctx context.Context) (claims []Claim, err error) {
	ctx, cancel := context.WithTimeout(ctx, abortsLimit)
	defer cancel()
	dir, err := os.MkdirTemp("", "ddsm-audit-")
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	live, saved := filepath.Join(dir, "live"), filepath.Join(dir, "saved")

	trap := &trap{sprung: make(chan chan struct{}), done: make(chan struct{})}
	c, err := loopback.Start(ctx, loopback.Options{Dir: live, Configure: func(member int, config *node.Config) {
		config.Timing.Relay, config.Timing.MaxBackoff = 10*time.Millisecond, 50*time.Millisecond
		if member == 0 {
			config.Watch = trap.watch
		}
	}})
	if err != nil {
		return nil, err
	}
	defer func() {
		close(trap.done)
		err = errors.Join(err, c.Close())
	}()

	m, err := takeBids(ctx, c)
	if err != nil {
		return nil, err
	}
	keys, err := shareKeys(c)
	if err != nil {
		return nil, err
	}
	if err := whileStopped(c, func() error { return os.CopyFS(saved, os.DirFS(live)) }); err != nil {
		return nil, err
	}
	want, err := trap.clear(ctx, c, 0)
	if err != nil {
		return nil, err
	}
	err = whileStopped(c, func() error {
		trap.ahead = slices.Clone(abortPhases)
		return errors.Join(os.RemoveAll(live), os.Rename(saved, live))
	})
	if err != nil {
		return nil, err
	}
	got, err := trap.clear(ctx, c, len(abortPhases))
	if err != nil {
		return nil, err
	}
	attempts := c.Nodes[0].Counters().Attempts
	if attempts <= int64(len(abortPhases)) {
		return nil, fmt.Errorf("%d stops cut off only %d attempts", len(abortPhases), attempts-1)
	}
	inTheClear, err := clearWithKeys(m, keys, want.Proof)
	return []Claim{
		never("A cluster's outcome is the mechanism's, on the coins of its secret share keys", "other outcomes",
			count(!reflect.DeepEqual(inTheClear, want.Outcome)), "a cluster over libp2p, against a run in the clear with the keys from its folders"),
		never("Forced aborts do not change the outcome", "other outcomes", count(!reflect.DeepEqual(want.Outcome, got.Outcome)),
			fmt.Sprintf("the same folders, with a node stopped in %d phases in turn; it took %d attempts", len(abortPhases), attempts)),
		never("Bids with a majority of receipts count through all of that", "bids lost", len(m.Prices)-len(got.Roster)),
	}, err
}

// shareKeys is every node's own key, which no real node or tool could gather.
func shareKeys(c *loopback.Cluster) (keys []*seal.Key, err error) {
	for _, config := range c.Configs {
		data, err := os.ReadFile(filepath.Join(config.Dir, store.KeysFolder, abortedID+".key"))
		if err != nil {
			return nil, err
		}
		secrets, err := protocol.Decode[store.Secrets](data)
		if err != nil {
			return nil, err
		}
		key, err := seal.ParseKey(secrets.Keys[0])
		if err != nil {
			return nil, err
		}
		keys = append(keys, key)
	}
	return keys, nil
}

func clearWithKeys(m *market.Market, keys []*seal.Key, proof protocol.Proof) (market.Outcome, error) {
	roster, err := m.Roster(nil, proof.Beacon)
	if err != nil {
		return market.Outcome{}, err
	}
	coins := make([]byte, roster.Plan.CoinBytes())
	for _, key := range keys {
		subtle.XORBytes(coins, coins, key.Coins(proof.Envelopes, len(coins)))
	}
	outcome, err := roster.Plan.Run(roster.Bids(m.Prices), coins)
	return roster.Outcome(outcome), err
}

// takeBids has so many price pairs that another draw would show.
func takeBids(ctx context.Context, c *loopback.Cluster) (*market.Market, error) {
	terms := market.PaperTerms(abortedID)
	terms.MaxBid, terms.MaxQuote = 1<<20, 1<<20
	m, err := market.Generate(terms, 40, 10, 1)
	if err != nil {
		return nil, err
	}
	announcement, keys, err := c.Open(ctx, &m.Listing)
	if err != nil {
		return nil, err
	}
	return m, c.Bid(ctx, announcement, keys, m.Prices, nil)
}

func whileStopped(c *loopback.Cluster, do func() error) error {
	var errs []error
	for member := range c.Nodes {
		errs = append(errs, c.StopNode(member))
	}
	errs = append(errs, do())
	for member := range c.Nodes {
		errs = append(errs, c.StartNode(member))
	}
	return errors.Join(errs...)
}

// A trap holds the first node at the start of chosen phases.
type trap struct {
	ahead  []auction.Phase
	sprung chan chan struct{} // closing what it carries lets the node go on
	done   chan struct{}
}

func (t *trap) watch(p node.Progress) {
	if len(t.ahead) > 0 && t.ahead[0] == p.Phase {
		t.ahead = t.ahead[1:]
		release := make(chan struct{})
		select {
		case t.sprung <- release:
			<-release
		case <-t.done:
		}
	}
}

// clear closes the auction, and restarts the other nodes whenever the trap
// springs, which it must do the given number of times.
func (t *trap) clear(ctx context.Context, c *loopback.Cluster, times int) (*protocol.Outcome, error) {
	if err := c.Client.CloseAuction(ctx, c.OrganiserKey, abortedID); err != nil {
		return nil, err
	}
	for i := range times {
		select {
		case release := <-t.sprung:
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
