package node

import (
	"slices"
	"strings"

	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/node/repair"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
)

// keyFileRelays is the time between two looks at the files of share keys, in units
// of [Timing.Relay].
const keyFileRelays = 20

// loadAuctions leaves those that are damaged to the mender.
func (n *Node) loadAuctions() (err error) {
	folder := repair.Folder{Store: n.store, Cluster: n.me.Cluster, History: n.history}
	var sound []*repair.Finding
	n.mender, sound, err = repair.Load(n.me, folder)
	if err != nil {
		return err
	}
	for _, a := range sound {
		n.auctions.put(n.auctions.connect(n.ledgerOf(a)))
	}
	return nil
}

func (n *Node) ledgerOf(a *repair.Finding) *ledger.Ledger {
	return ledger.Load(n.me, n.store, n.auctions.RulesOf(a.Record.Announcement.Proposal), a.Record, a.Table)
}

func (n *Node) startRepairs() {
	n.workers.Go(n.mender.Scrub)
	n.workers.Go(n.watchKeyFiles)
	n.workers.Go(func() {
		known := func(id string) bool { return n.withheld(id) != nil || n.auctions.Using(id) != nil }
		repair.DeleteOrphanedKeys(n.me, n.store, known, n.inHistory)
	})
	n.workers.Go(func() {
		n.mender.Run(func(a *repair.Finding) { n.auctions.Add(n.ledgerOf(a)) })
	})
}

// watchKeyFiles counts the live auctions whose share keys are not on disk, until the
// node stops. A running node has them in memory, and would miss them only at a restart.
func (n *Node) watchKeyFiles() {
	var lost []*ledger.Ledger
	for more := true; more; more = wire.Pause(n.me.Ctx, keyFileRelays*n.me.Timing.Relay) {
		before := lost
		lost = nil
		for _, a := range n.auctions.all() {
			err := a.ledger.CheckKeyFile()
			if err == nil {
				continue
			}
			lost = append(lost, a.ledger)
			if !slices.Contains(before, a.ledger) && a.ledger.Read().KeysErr == nil {
				a.ledger.Log.Error("the auction's file of share keys is missing or damaged: "+
					"keep the node running, since it has the keys in memory, and "+store.KeysAdvice, "error", err)
			}
		}
		n.monitor.NoteKeysLost(len(lost))
	}
}

// Failed says why, if the database as a whole goes bad while the node runs. The
// node then promises nothing more, and its process should end.
func (n *Node) Failed() <-chan error { return n.store.Failed() }

// withheld says why the node takes no part in a damaged auction, or gives nil.
func (n *Node) withheld(id string) error {
	c := n.mender.Withheld(id)
	if c != nil {
		return c.Reason
	}
	return nil
}

// countWithheld leaves out an earlier cluster's auctions, which no peer may have any more.
func (n *Node) countWithheld() (count int) {
	for _, c := range n.mender.Cases() {
		if !n.inHistory(c.ID) {
			count++
		}
	}
	return count
}

// find is how a call gets at an auction. One that is repaired enters the registry
// before it stops being withheld, so it is never unknown.
func (n *Node) find(id string) (*parts, error) {
	if err := n.withheld(id); err != nil {
		return nil, err
	}
	return n.auctions.find(id)
}

// unlessWithheld keeps a damaged auction from being opened anew, with other keys.
func unlessWithheld[A any](
	n *Node, answer func(*wire.Request, protocol.Proposal) (A, error),
) func(*wire.Request, protocol.Proposal) (A, error) {
	return func(r *wire.Request, p protocol.Proposal) (none A, err error) {
		if err := n.withheld(p.Terms.ID); err != nil {
			return none, err
		}
		return answer(r, p)
	}
}

// withWithheld adds the withheld auctions that can be shown to a list in id order.
func withWithheld[T any](n *Node, list []T, id func(T) string, show func(repair.Case) T) []T {
	byID := func(t T, target string) int { return strings.Compare(id(t), target) }
	for _, c := range n.mender.Cases() {
		i, there := slices.BinarySearchFunc(list, c.ID, byID)
		if !there && c.Announced() {
			list = slices.Insert(list, i, show(c))
		}
	}
	return list
}

func withheldView(c repair.Case) Auction {
	p := c.Record.Announcement.Proposal
	return Auction{
		Terms: p.Terms, Buyers: p.Buyers, Sellers: p.Sellers,
		State: c.Record.State, Extensions: c.Record.Extensions, Waiting: c.Reason.Error(),
	}
}

func withheldStatus(c repair.Case) wire.AuctionStatus {
	return wire.AuctionStatus{
		Announcement: c.Record.Announcement,
		State:        c.Record.State,
		Extensions:   c.Record.Extensions,
		Waiting:      wire.Plain(c.Reason.Error()),
	}
}
