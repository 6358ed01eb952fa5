package node

import (
	"sync"

	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/wire"
)

// A directory tells the peers in a cluster with a spare which auctions this node has. It
// names each when the node gets it, and again when it opens. It is safe for concurrent use.
type directory struct {
	grown   core.Signal
	mu      sync.Mutex
	entries []wire.DirectoryEntry
}

func (d *directory) add(id string, announced bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.entries = append(d.entries, wire.DirectoryEntry{ID: id, Announced: announced})
	d.grown.Raise()
}

// page waits a while for entries after the cursor.
func (d *directory) page(me *core.Member, since wire.Cursor) (page wire.DirectoryPage) {
	if since.Epoch != me.Epoch {
		since = wire.Cursor{Epoch: me.Epoch}
	}
	d.grown.Await(me.Ctx, me.Timing.Hold(), func() bool {
		d.mu.Lock()
		defer d.mu.Unlock()
		rest := d.entries[min(since.Changes, uint64(len(d.entries))):]
		page.Auctions = rest[:min(len(rest), wire.PageDirectory)]
		return len(rest) > 0
	})
	page.Cursor = wire.Cursor{Epoch: me.Epoch, Changes: since.Changes + uint64(len(page.Auctions))}
	return page
}
