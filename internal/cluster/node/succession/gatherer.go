package succession

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
)

var errPeersAbsent = errors.New("waiting for every node to be up on the new cluster file")

// A Gatherer collects a successor's endorsements and history from its peers and
// from nodes that leave, and adds this node's own. It is safe for concurrent use.
type Gatherer struct {
	me     *core.Member
	folder *Folder

	lock     core.Lock
	draft    protocol.Succession
	agreed   bool                     // a majority's endorsements are on disk, and the folder is the key's from here on
	notReady error                    // why it is too early to endorse
	waiting  error                    // why it is not agreed
	willing  map[market.Key]time.Time // when each node that leaves last called
}

// NewGatherer starts from what the folder knows.
func NewGatherer(me *core.Member, f *Folder) *Gatherer {
	g := &Gatherer{
		me:       me,
		folder:   f,
		lock:     core.NewLock(),
		draft:    f.own,
		notReady: errPeersAbsent,
		waiting:  errPeersAbsent,
		willing:  map[market.Key]time.Time{},
	}
	c := me.Cluster
	if c.Generation() == 0 || f.bound() && f.own.Endorsed(c, c.Generation()) == nil {
		g.agreed, g.notReady, g.waiting = true, nil, nil
	}
	g.erase() // in case the last run stopped just short of it
	return g
}

// Agreed returns what the cluster's key is to be made on, or why it is too early.
// It is nil for a cluster that succeeds none.
func (g *Gatherer) Agreed() (*protocol.Succession, error) {
	if g.me.Cluster.Generation() == 0 {
		return nil, nil
	}
	g.lock.Lock()
	defer g.lock.Unlock()
	draft := g.draft
	return &draft, g.waiting
}

// Draft is what this node has gathered so far.
func (g *Gatherer) Draft() protocol.Succession {
	g.lock.Lock()
	defer g.lock.Unlock()
	return g.draft
}

// Advice says what the operators can do if the wait for the key never ends.
func (g *Gatherer) Advice() string {
	g.lock.Lock()
	defer g.lock.Unlock()
	switch {
	case g.me.Cluster.Generation() == 0:
		return ""
	case g.folder.bound():
		return "This node is bound to the file. " +
			"If a node is lost for good, replace it in a file made from this one with ddsm-node cluster --succeeds. " +
			"If half are lost, it takes a majority of old nodes that have not endorsed, or a new cluster"
	}
	return "This node has not endorsed the file. " +
		"If a node is lost for good, stop the others and ask their operators. " +
		"If none has endorsed, or that node never came up, correct the file. " +
		"Otherwise replace it in a file that succeeds this one"
}

// Run gathers until made is closed or the node stops. It calls wake whenever the
// key is worth trying for.
func (g *Gatherer) Run(made <-chan struct{}, wake func()) {
	if g.me.Cluster.Generation() == 0 {
		return
	}
	for told, wasReady := "", false; ; {
		select {
		case <-made:
			return
		default:
		}
		allReady, err := g.round()
		if g.me.Ctx.Err() != nil {
			return
		}
		if err != nil && err.Error() != told {
			told = err.Error()
			g.me.Log.Info("the succession is held up", "reason", told)
		}
		if allReady && !wasReady {
			wake()
		}
		wasReady = allReady
		if !wire.Pause(g.me.Ctx, g.me.Timing.Relay) {
			return
		}
	}
}

// round asks every peer once, and reports whether all are ready to make the key.
func (g *Gatherer) round() (allReady bool, _ error) {
	c, answers := g.me.Cluster, map[int]protocol.Succession{}
	var absent error
	for _, peer := range g.me.Others() {
		answer, err := wire.Lineage.Do(g.me.Ctx, g.me.Caller, peer, wire.None{})
		if err != nil {
			absent = fmt.Errorf("%w: %w", errPeersAbsent, err)
			break
		}
		answers[peer] = answer.Succession
	}
	g.lock.Lock()
	defer g.lock.Unlock()
	g.notReady = absent
	for peer, theirs := range answers {
		if err := g.merge(theirs); err != nil {
			g.notReady = fmt.Errorf("cannot take what %s has of the succession (%w): "+
				"a node cheats or has an outdated folder, and this one cannot tell which", g.me.Name(peer), err)
		}
	}
	if g.notReady == nil {
		g.notReady = g.checkWilling()
	}
	if !g.agreed {
		g.waiting = g.advance()
	}
	allReady = g.agreed && g.notReady == nil
	for _, theirs := range answers {
		allReady = allReady && len(theirs.History) == len(g.draft.History) && theirs.Endorsed(c, c.Generation()) == nil
	}
	return allReady, g.waiting
}

func (g *Gatherer) merge(theirs protocol.Succession) (err error) {
	err = theirs.Check(g.me.Cluster)
	if err == nil {
		g.draft, err = g.draft.Merge(theirs)
	}
	return err
}

// checkWilling says why an endorsement given now might never get its majority. All the
// nodes that remain have just been seen on the new file.
func (g *Gatherer) checkWilling() error {
	c := g.me.Cluster
	for generation, old := range c.Predecessors {
		willing := 0
		for member, m := range old.Members {
			called, ok := g.willing[m.Key]
			stillCalling := ok && time.Since(called) < g.me.Timing.Silence
			if c.Index(m.Key) >= 0 || g.draft.Holds(generation, member) || stillCalling {
				willing++
			}
		}
		if willing < old.Majority() {
			return fmt.Errorf("%w: it takes %d of %s, so %d more of those that leave must run ddsm-node endorse",
				protocol.ErrNotEndorsed, old.Majority(), old.NameList(), old.Majority()-willing)
		}
	}
	return nil
}

// advance endorses, and stores a majority's endorsements, when it is time to.
func (g *Gatherer) advance() error {
	if g.notReady != nil {
		return g.notReady
	}
	if len(g.folder.due()) > 0 {
		if err := g.folder.endorse(); err != nil {
			return g.me.DiskFailed(g.me.Log, err)
		}
		g.me.Log.Info("this node has endorsed the succession and deleted its share of the old key: " +
			"delete its older backups once the new key is made")
		g.erase()
		if err := g.merge(protocol.Succession{Endorsements: g.folder.own.Endorsements}); err != nil {
			return err
		}
	}
	c := g.me.Cluster
	if err := g.draft.Endorsed(c, c.Generation()-1); err != nil {
		return fmt.Errorf("%w; the others need --via, with the file that succeeded theirs", err)
	}
	if err := g.draft.Endorsed(c, c.Generation()); err != nil {
		return err
	}
	if err := g.folder.bind(c.Generation(), g.durable()); err != nil {
		return g.me.DiskFailed(g.me.Log, err)
	}
	g.agreed = true
	return nil
}

// durable is as much of the draft as goes on the disk before the key. Lists that the peers
// can give again stay off it, or a cheater could bind two nodes to lists that never merge.
func (g *Gatherer) durable() protocol.Succession {
	c, s := g.me.Cluster, g.draft
	if !slices.ContainsFunc(c.Predecessors[min(s.Settled, c.Generation()-1):], g.needsLeavers) {
		s.History, s.Settled = g.folder.own.History, g.folder.own.Settled
	}
	return s
}

// needsLeavers reports whether too few of a predecessor's nodes remain for its majority.
func (g *Gatherer) needsLeavers(old protocol.Cluster) bool {
	return g.me.Cluster.LeaversNeeded(old) > 0
}

func (g *Gatherer) erase() {
	if err := g.folder.erase(); err != nil {
		g.me.Log.Error("cannot erase all of the old cluster's secrets: check the disk", "error", err)
	}
}
