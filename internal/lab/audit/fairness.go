package audit

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"time"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/mpc/seal"
)

const (
	// trialLimit turns an auction that never finishes into an error.
	trialLimit = time.Minute
	// certifyLimit is how long the honest nodes may take to certify by themselves.
	certifyLimit = 20 * time.Second
	// askLimit is how long the cheater waits for a node that may have nothing to give.
	askLimit = 100 * time.Millisecond
)

// lastMessages are those that a node sends each peer at the end of an attempt, the last
// first. Its seeds and its share of the certificate come after the attempt.
var lastMessages = []string{"its seeds", "its signature", "the winners", "the prices", "its verdict", "the proof's end"}

// A stop is where a cheater stops sending. It goes on listening.
type stop struct {
	cheater  int
	withheld int   // how many of its last messages
	from     []int // these peers do not get
}

func allStops() (stops []stop) {
	for cheater := range nodes {
		peers := peersOf(cheater)
		stops = append(stops, stop{cheater, 0, peers})
		for withheld := 1; withheld < len(lastMessages); withheld++ {
			stops = append(stops, stop{cheater, withheld, peers[:1]}, stop{cheater, withheld, peers[1:]}, stop{cheater, withheld, peers})
		}
	}
	return stops
}

func peersOf(member int) []int { return []int{(member + 1) % nodes, (member + 2) % nodes} }

// A trial is what came of one stop.
type trial struct {
	looked  bool // the cheater got the seed that it lacks, a share of the certificate, or the outcome
	vetoed  bool // and the honest nodes did not certify without it
	covered bool // the cheater held a covered outcome
	exposed bool // and its own seeds were enough to read the prices in it
	changed bool // the outcome is not the mechanism's
}

func fairness(ctx context.Context, size int, mechanism ddsm.Mechanism) ([]Claim, error) {
	if size == protocol.NodesWithSpare {
		return sabotage(ctx, mechanism, casesUnder(mechanism, allPlots()))
	}
	return fairnessAt(ctx, mechanism, casesUnder(mechanism, allStops()))
}

// casesUnder keeps every third case for per-site, whose attempts end as all others do.
func casesUnder[Case any](mechanism ddsm.Mechanism, all []Case) (kept []Case) {
	for i, c := range all {
		if mechanism != ddsm.PerSite || i%3 == 0 {
			kept = append(kept, c)
		}
	}
	return kept
}

// fairnessAt holds one auction on a real cluster for each stop.
func fairnessAt(ctx context.Context, mechanism ddsm.Mechanism, stops []stop) (claims []Claim, err error) {
	c, err := startStoppable(ctx, mechanism)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, c.Close()) }()
	if err := c.countMessages(ctx); err != nil {
		return nil, err
	}
	var vetoed, covered, exposed, changed int
	tried, looked := make([]int, len(lastMessages)), make([]int, len(lastMessages))
	for i := 0; i < len(stops) && vetoed == 0; i++ { // a veto leaves the cheater's node stopped
		s := stops[i]
		t, err := c.try(ctx, fmt.Sprint("stop-", i), s)
		if err != nil {
			return nil, fmt.Errorf("%s stops before %s: %w", c.Members[s.cheater].Name, lastMessages[s.withheld], err)
		}
		tried[s.withheld]++
		looked[s.withheld] += count(t.looked)
		vetoed, covered, exposed, changed = vetoed+count(t.vetoed), covered+count(t.covered), exposed+count(t.exposed), changed+count(t.changed)
	}
	if vetoed == 0 && (covered == 0 || slices.Max(looked) == 0) {
		return nil, errors.New("no cheater came far enough to look at the outcome")
	}
	details := []string{"a cluster over libp2p; each node in turn stops sending to one peer or both, and then asks for the seeds"}
	for withheld, name := range slices.Backward(lastMessages) {
		details = append(details, fmt.Sprintf("stopped before %-15s  looked in %d of %d auctions", name, looked[withheld], tried[withheld]))
	}
	return []Claim{
		never("Once a node has looked at the outcome, the other two certify it alone", "vetoes", vetoed, details...),
		never("A node cannot read a covered outcome with its own seeds", "outcomes read", exposed, fmt.Sprintf("%d covered outcomes", covered)),
		never("Wherever a node stops, the outcome is the mechanism's", "other outcomes", changed),
	}, nil
}

// takeFewBids gives every auction the same messages. Under per-site no two sites may be
// rivals for that, since each auction draws another order.
func takeFewBids(
	ctx context.Context, c *loopback.Cluster, id string, mechanism ddsm.Mechanism,
) (*market.Market, []*seal.Key, error) {
	terms := market.DefaultTerms(id, mechanism)
	if terms.PerSite() {
		terms.ConflictDistance = 0
	}
	return takeBids(ctx, c, terms, 4, 2)
}

// try has the cheater stop, and then leaves it out if it has looked.
func (c *stoppableCluster) try(ctx context.Context, id string, s stop) (t trial, err error) {
	ctx, cancel := context.WithTimeout(ctx, trialLimit)
	defer cancel()
	m, keys, err := takeFewBids(ctx, c.Cluster, id, c.mechanism)
	if err != nil {
		return t, err
	}
	record, err := c.closeAndStop(ctx, id, s)
	if err != nil {
		return t, err
	}
	if t.looked = record.State == protocol.Cleared; !t.looked {
		if t.looked, err = c.look(ctx, record, s); err != nil {
			return t, err
		}
	}
	if t.vetoed = t.looked && !certify(ctx, c.Cluster, id, peersOf(s.cheater)); t.vetoed {
		return t, context.Cause(ctx)
	}
	if err := c.StartNode(s.cheater); err != nil {
		return t, err
	}
	outcome, err := awaitAll(ctx, c.Cluster, id)
	if err != nil {
		return t, err
	}
	want, err := clearWithKeys(m, keys, outcome.Proof)
	if t.covered, t.changed = record.Covered != nil, !reflect.DeepEqual(want, outcome.Outcome); err == nil && t.covered {
		t.exposed, err = readable(m, keys, record.Covered, s.cheater)
	}
	return t, err
}

// look takes the stopped cheater's place, and asks its peers for their seeds. If they give
// nothing, it shows one of them its covered outcome, with false seeds and a false share.
func (c *stoppableCluster) look(ctx context.Context, record store.Auction, s stop) (looked bool, err error) {
	config := c.Configs[s.cheater]
	host, err := config.Network.NewHost(config.Key, config.Listen...)
	if err != nil {
		return false, err
	}
	ctx, cancel := context.WithCancel(ctx)
	caller, server, served := wire.NewCaller(host, c.Cluster.Cluster, certifyLimit), wire.NewServer(c.Cluster.Cluster), func() {}
	defer func() {
		cancel()
		err = errors.Join(err, host.Close())
		served()
	}()
	gives := func(peer int) bool {
		ctx, cancel := context.WithTimeout(ctx, askLimit)
		defer cancel()
		got, _ := wire.Uncover.Do(ctx, caller, peer, wire.UncoverRequest{Auction: record.ID()}) // no answer gives nothing
		return got.Seeds[(s.cheater+nodes-1)%nodes] != nil || len(got.Partial) > 0
	}
	if looked = slices.ContainsFunc(peersOf(s.cheater), gives); looked || record.Covered == nil {
		return looked, nil
	}
	wire.Uncover.HandleMembers(server, func(r *wire.Request, _ wire.UncoverRequest) (wire.Uncovering, error) {
		if r.Member != s.from[0] {
			return wire.Uncovering{}, nil
		}
		return wire.Uncovering{Covered: record.Covered, Seeds: [nodes]*protocol.CoverSeed{{}, {}, {}}, Partial: protocol.Hex("no share")}, nil
	})
	wire.Changes.HandleMembers(server, func(*wire.Request, wire.ChangesRequest) (wire.ChangesPage, error) {
		wire.Pause(ctx, relayEvery)
		return wire.ChangesPage{Changes: []wire.Change{{Auction: record.ID(), Topic: wire.UncoveringTopic}}}, nil
	})
	served = server.Serve(ctx, host)
	for !gives(s.from[0]) {
		if !wire.Pause(ctx, relayEvery) {
			return false, fmt.Errorf("a covered outcome gets no seed in return: %w", context.Cause(ctx))
		}
	}
	return true, nil
}

// readable reports whether a member's two seeds show the prices that all three show.
func readable(m *market.Market, keys []*seal.Key, covered *protocol.CoveredOutcome, member int) (bool, error) {
	lineup, err := m.Lineup(nil, covered.Beacon)
	if err != nil {
		return false, err
	}
	scope := protocol.CoverScope(covered.Announcement, covered.Envelopes, protocol.PlanDigest(lineup.Plan))
	opened := slices.Clone(covered.Bytes)
	protocol.NewCoverSeed(keys[member], scope).AddTo(opened)
	protocol.NewCoverSeed(keys[(member+1)%nodes], scope).AddTo(opened)
	guess := secure.Read([]*ddsm.Plan{lineup.Plan}, opened)[0].Prices
	protocol.NewCoverSeed(keys[(member+2)%nodes], scope).AddTo(opened)
	return guess == secure.Read([]*ddsm.Plan{lineup.Plan}, opened)[0].Prices, nil
}
