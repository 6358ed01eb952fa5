package succession

import (
	"errors"
	"fmt"
	"time"

	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

var errNoPeersYet = errors.New("waiting for every node to be up on the new cluster file")

// A Gatherer collects a successor's endorsements and history from its peers and
// from nodes that leave, and adds this node's own. It is safe for concurrent use.
type Gatherer struct {
	me     *core.Member
	folder *Folder

	lock    core.Lock
	draft   protocol.Succession
	agreed  bool              // a majority's endorsements are on disk, and the folder is the key's from here on
	early   error             // why it is too early to endorse
	waiting error             // why it is not agreed
	willing map[int]time.Time // when each node that leaves last called, by old position
}

// NewGatherer starts from what the folder knows.
func NewGatherer(me *core.Member, f *Folder) *Gatherer {
	g := &Gatherer{me: me, folder: f, lock: core.NewLock(), draft: f.own, early: errNoPeersYet, waiting: errNoPeersYet, willing: map[int]time.Time{}}
	if c := me.Cluster; c.Generation() == 0 || f.bound && f.own.Endorsed(c, c.Generation()) == nil {
		g.agreed, g.early, g.waiting = true, nil, nil
	}
	if !f.keyed {
		g.erase() // in case the last run stopped just short of it
	}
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

// Run gathers until made is closed or the node stops. It calls ready whenever the
// key is worth trying for.
func (g *Gatherer) Run(made <-chan struct{}, ready func()) {
	var told string
	for wasReady := false; g.me.Cluster.Generation() > 0; {
		select {
		case <-made:
			return
		default:
		}
		alike, err := g.round()
		if g.me.Ctx.Err() != nil {
			return
		}
		if err != nil && err.Error() != told {
			told = err.Error()
			g.me.Log.Info("the succession is held up", "reason", told)
		}
		if alike && !wasReady {
			ready()
		}
		if wasReady = alike; !wire.Pause(g.me.Ctx, g.me.Timing.Relay) {
			return
		}
	}
}

// round asks every peer once, and reports whether all are ready to make the key.
func (g *Gatherer) round() (alike bool, _ error) {
	c, answers := g.me.Cluster, map[int]protocol.Succession{}
	var absent error
	for _, peer := range g.me.Others() {
		answer, err := wire.Lineage.Do(g.me.Ctx, g.me.Caller, peer, wire.None{})
		if err != nil {
			absent = fmt.Errorf("%w: %w", errNoPeersYet, err)
			break
		}
		answers[peer] = answer.Succession
	}
	g.lock.Lock()
	defer g.lock.Unlock()
	g.early = absent
	for peer, theirs := range answers {
		if err := g.merge(theirs); err != nil {
			g.early = fmt.Errorf("cannot take what %s has of the succession: %w", g.me.Name(peer), err)
		}
	}
	if g.early == nil {
		g.early = g.lacking()
	}
	if !g.agreed {
		g.waiting = g.advance()
	}
	alike = g.agreed && g.early == nil
	for _, theirs := range answers {
		alike = alike && len(theirs.History) == len(g.draft.History) && theirs.Endorsed(c, c.Generation()) == nil
	}
	return alike, g.waiting
}

func (g *Gatherer) merge(theirs protocol.Succession) (err error) {
	if err = theirs.Check(g.me.Cluster); err == nil {
		g.draft, err = g.draft.Merge(theirs)
	}
	return err
}

// lacking says why an endorsement given now might never get its majority. All the
// nodes that remain have just been seen on the new file.
func (g *Gatherer) lacking() error {
	c := g.me.Cluster
	last := c.Generation() - 1
	if err := g.draft.Endorsed(c, last); err != nil {
		return err
	}
	old, willing := c.Predecessors[last], 0
	endorsed := map[int]bool{}
	for _, e := range g.draft.Endorsements {
		endorsed[e.Member] = endorsed[e.Member] || e.Generation == last
	}
	for i, m := range old.Members {
		if called, ok := g.willing[i]; c.Index(m.Key) >= 0 || endorsed[i] || ok && time.Since(called) < g.me.Timing.Silence {
			willing++
		}
	}
	if willing < old.Majority() {
		return fmt.Errorf("%w: it takes %d of %s, so %d more of those that leave must run ddsm-node endorse",
			protocol.ErrNotEndorsed, old.Majority(), old.NameList(), old.Majority()-willing)
	}
	return nil
}

// advance endorses, and stores a majority's endorsements, when it is time to.
func (g *Gatherer) advance() error {
	if g.early != nil {
		return g.early
	}
	c := g.me.Cluster
	if short := g.draft.Endorsed(c, c.Generation()); short != nil && (g.folder.bound || !g.folder.isOld()) {
		return short
	}
	endorsing := !g.folder.bound && g.folder.isOld()
	// What the peers say of the history can be asked again, and stays off the disk until
	// all agree on it. Or a cheater could bind two nodes to histories that never merge.
	kept := g.draft
	if g.majorityRemains() {
		kept.History, kept.Settled = g.folder.own.History, g.folder.own.Settled
	}
	draft, err := g.folder.bind(kept)
	if err != nil {
		return g.me.DiskFailed(g.me.Log, err)
	}
	if g.draft.Endorsements = draft.Endorsements; endorsing {
		g.me.Log.Info("this node has endorsed the succession and deleted its share of the old key: delete its older backups once the new key is made")
	}
	g.erase()
	err = draft.Endorsed(c, c.Generation())
	g.agreed = err == nil
	return err
}

// majorityRemains reports whether the succession can do without the nodes that leave.
func (g *Gatherer) majorityRemains() bool {
	c := g.me.Cluster
	old := c.Predecessors[c.Generation()-1]
	return len(old.Members)-len(c.Retired(old)) >= old.Majority()
}

func (g *Gatherer) erase() {
	if err := g.folder.erase(); err != nil {
		g.me.Log.Error("cannot erase all of the old cluster's secrets: check the disk", "error", err)
	}
}
