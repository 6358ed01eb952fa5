package bidtable

import (
	"sync"

	"auctioneer/internal/market"
)

// keptStanding spares the node a pass over the list for each stranger who asks.
type keptStanding struct {
	sync.Mutex
	entries market.Standing
	changes uint64 // of the table, when entries was made
}

// Standing marks the rows, as in [Table.Prices], with a standing price. The result must not be changed.
func (t *Table) Standing() market.Standing {
	kept := &t.standing
	kept.Lock()
	defer kept.Unlock()
	t.mu.RLock()
	changes := t.changes
	t.mu.RUnlock()
	if kept.entries == nil || kept.changes != changes {
		prices := t.Prices(t.All())
		kept.entries, kept.changes = market.NewStanding(len(prices)), changes
		for i, price := range prices {
			if price.Standing() {
				kept.entries.Set(i)
			}
		}
	}
	return kept.entries
}
