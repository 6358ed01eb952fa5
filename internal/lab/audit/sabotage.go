package audit

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"sync/atomic"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/lab/loopback"
	"auctioneer/mpc/auction"
	"auctioneer/network"
)

// A misdeed is what a cheater among four does with every frame for a peer.
type misdeed struct {
	name string
	send func(network.Stream, frame) error
}

var misdeeds = []misdeed{
	{"hangs up", func(s network.Stream, _ frame) error { return errors.Join(errors.New("hanging up"), s.Reset()) }},
	{"sends only heartbeats", func(s network.Stream, f frame) error {
		if f.kind() != heartbeatFrame {
			return nil
		}
		return pass(s, f)
	}},
	{"flips bits", func(s network.Stream, f frame) error {
		if f.kind() == dataFrame && len(f) > frameHeader {
			f[len(f)-1] ^= 1
		}
		return pass(s, f)
	}},
	{"raises false alarms", func(s network.Stream, f frame) error {
		if !f.inCall() {
			f = frame{f[0], alarmFrame, 0, 0, 0, 0}
		}
		return pass(s, f)
	}},
}

// theClose comes before the votes on the roster.
const theClose auction.Phase = "the close"

// sabotagePhases are where a cheater begins. By the last, it has seen the outcome.
var sabotagePhases = []auction.Phase{theClose, auction.Sorting, auction.OpeningWinners, node.Certifying}

// A plot is one cheater's misdeed, from one phase on.
type plot struct {
	misdeed
	cheater int
	phase   auction.Phase
	// lagging is an honest node whose attempts wait until the cheater has begun. Otherwise
	// the honest trio could finish before the cheater had its chance.
	lagging int
}

func allPlots() (plots []plot) {
	for cheater := range protocol.NodesWithSpare {
		for _, m := range misdeeds {
			for _, phase := range sabotagePhases {
				plots = append(plots, plot{m, cheater, phase, protocol.Trio(cheater)[len(plots)%nodes]})
			}
		}
	}
	return plots
}

// A runningPlot is a plot against one auction.
type runningPlot struct {
	plot
	auction string
	begun   <-chan struct{}
	begin   func()
}

func (p *runningPlot) send(from int, s network.Stream, f frame) error {
	if from == p.lagging && !f.inCall() {
		<-p.begun
	}
	select {
	case <-p.begun:
		if from == p.cheater {
			return p.misdeed.send(s, f)
		}
	default:
	}
	return pass(s, f)
}

// A sabotagedCluster has four real nodes, of which any can be made to cheat on its streams.
type sabotagedCluster struct {
	*loopback.Cluster
	mechanism ddsm.Mechanism
	plot      atomic.Pointer[runningPlot]
}

func (c *sabotagedCluster) configure(member int, config *node.Config) {
	shortenPauses(config)
	config.Watch = func(progress node.Progress) {
		if p := c.plot.Load(); p != nil && p.cheater == member && p.auction == progress.Auction && p.phase == progress.Phase {
			p.begin()
		}
	}
	intercept(config, func(s network.Stream, _ int) func(frame) error {
		return func(f frame) error {
			if p := c.plot.Load(); p != nil {
				return p.send(member, s, f)
			}
			return pass(s, f)
		}
	})
}

// sabotage is fairness among four nodes. It holds one auction on a real cluster for each plot.
func sabotage(ctx context.Context, mechanism ddsm.Mechanism, plots []plot) (claims []Claim, err error) {
	c := &sabotagedCluster{mechanism: mechanism}
	if c.Cluster, err = startCluster(ctx, loopback.Options{Nodes: protocol.NodesWithSpare, Configure: c.configure}); err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, c.Close()) }()
	var stopped, changed, framed int
	tried, caught := map[string]int{}, map[string]int{}
	for i := 0; i < len(plots) && stopped == 0; i++ {
		p := plots[i]
		d, err := c.try(ctx, fmt.Sprint("plot-", i), p)
		if err != nil {
			return nil, fmt.Errorf("%s %s from %s on: %w", c.Members[p.cheater].Name, p.name, p.phase, err)
		}
		tried[p.name]++
		caught[p.name] += count(len(d.failedTrios) > 0)
		stopped, changed, framed = stopped+count(d.stopped), changed+count(d.changed), framed+count(slices.Contains(d.failedTrios, p.cheater))
	}
	details := []string{"four nodes over libp2p; each in turn cheats from the close on, or from one of three phases, up to its share of the certificate"}
	for _, m := range misdeeds {
		details = append(details, fmt.Sprintf("%-21s  a check failed in %d of %d auctions", m.name, caught[m.name], tried[m.name]))
	}
	return []Claim{
		never("One of four nodes cannot stop an auction, even once it has seen the outcome", "auctions stopped", stopped, details...),
		never("Whatever it does, the outcome is the mechanism's on all the bids", "other outcomes", changed),
		never("It cannot make a check fail among the other three", "honest trios retired", framed),
	}, nil
}

// damage is what came of one plot.
type damage struct {
	stopped     bool  // the honest nodes did not certify while the cheater kept on
	changed     bool  // the outcome is not the mechanism's
	failedTrios []int // as the honest nodes report them
}

func (c *sabotagedCluster) try(ctx context.Context, id string, p plot) (d damage, err error) {
	ctx, cancel := context.WithTimeout(ctx, trialLimit)
	defer cancel()
	m, keys, err := takeFewBids(ctx, c.Cluster, id, c.mechanism)
	if err != nil {
		return d, err
	}
	waiting, begin := context.WithCancel(ctx)
	defer begin()
	if p.phase == theClose {
		begin()
	}
	c.plot.Store(&runningPlot{p, id, waiting.Done(), begin})
	if err := c.Client.CloseAuction(ctx, c.OrganiserKey, id); err != nil {
		return d, err
	}
	if <-waiting.Done(); ctx.Err() != nil {
		return d, fmt.Errorf("the cheater never came so far: %w", context.Cause(ctx))
	}
	honest := protocol.Trio(p.cheater)
	if d.stopped = !certify(ctx, c.Cluster, id, honest); d.stopped {
		return d, context.Cause(ctx)
	}
	for _, member := range honest {
		a, err := c.Nodes[member].Auction(id)
		if err != nil {
			return d, err
		}
		d.failedTrios = append(d.failedTrios, a.FailedTrios...)
	}
	if err := c.StopNode(p.cheater); err != nil {
		return d, err
	}
	c.plot.Store(nil)
	if err := c.StartNode(p.cheater); err != nil {
		return d, err
	}
	outcome, err := awaitAll(ctx, c.Cluster, id)
	if err != nil {
		return d, err
	}
	want, err := clearWithKeys(m, keys, outcome.Proof)
	d.changed = !reflect.DeepEqual(want, outcome.Outcome)
	return d, err
}
