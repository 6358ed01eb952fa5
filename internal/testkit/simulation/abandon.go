package simulation

import (
	"fmt"
	"slices"
	"strings"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/memdisk"
)

// planAbandon has the honest operators give the auction up at a succession, one after the
// other. The liar stays on the old file, so only a successor without it comes about.
func (p *plan) planAbandon(c trigger, first int) {
	withLiar := p.percent(30)
	for _, member := range []int{first, third(first, p.liar)} {
		p.add(c, "abandon", fmt.Sprintf("%s, for a successor with the liar %t", names[member], withLiar), func(w *world) { w.abandon(member, withLiar) })
		c.after += p.span(timing.Silence)
	}
	c.after += p.upTo(2 * timing.Silence)
	p.add(c, "back to the old file", "unless a node has endorsed", (*world).returnToOldFile)
}

// abandon restarts a node on the successor's file.
func (w *world) abandon(member int, withLiar bool) {
	successor := w.cluster
	if !withLiar {
		successor.Members, successor.Engines = slices.Delete(slices.Clone(successor.Members), w.liar, w.liar+1), []market.Engine{market.Lattice}
	}
	successor = successor.Succeeding(w.cluster)
	m, moves := w.machines[member], false
	w.locked(func() { w.successor, m.onSuccessor, moves = successor, !w.returned, !w.returned })
	if !moves {
		return
	}
	m.crash(false, w.latency)
	if withLiar {
		w.spawn(func() { w.askAbandoningNode(successor, member) })
	}
}

// askAbandoningNode has the liar ask for the seeds in the successor's name. The node's tap sees the answer.
func (w *world) askAbandoningNode(successor protocol.Cluster, member int) {
	host, err := w.net.hosts(w.liar)(nodeKeys[w.liar])
	if err != nil {
		panic(err)
	}
	w.sleep(timing.Relay)
	_, err = wire.Uncover.Do(w.ctx, wire.NewCaller(host, successor, timing.Silence), member, wire.UncoverRequest{Auction: auctionID})
	w.note("the liar asks %s for its seeds, on the successor's file: %v", names[member], err)
	_ = host.Close() // a host in memory closes without fail
}

func (w *world) seeRefusal(err error) {
	if strings.Contains(err.Error(), "cannot be given up") {
		w.see("a node with a covered outcome refuses to abandon")
	}
}

// returnToOldFile does as the guide says: the operators go back if no node has endorsed.
func (w *world) returnToOldFile() {
	if w.abandoned() {
		return
	}
	for _, m := range w.machines {
		var moves bool
		if w.locked(func() { moves, m.onSuccessor, w.returned = m.onSuccessor, false, true }); moves {
			m.crash(false, w.latency)
		}
	}
}

// abandoned reports whether a node has endorsed the successor.
func (w *world) abandoned() (endorsed bool) {
	w.locked(func() {
		w.endorsed = w.endorsed || slices.ContainsFunc(w.machines, func(m *machine) bool { return m.onSuccessor && hasEndorsed(m.disk) })
		endorsed = w.endorsed
	})
	return endorsed
}

func hasEndorsed(disk *memdisk.Disk) bool {
	s, err := store.Open(disk.Copy(), folder, 0)
	if err != nil {
		return false
	}
	key, err := s.ThresholdKey()
	return err == nil && key.Succession != nil
}
