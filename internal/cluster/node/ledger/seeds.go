package ledger

import (
	"fmt"
	"slices"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market/private"
)

// adoptSeeds checks that an announcement carries this node's share keys, and stores
// the organiser's seeds beside them, so that both go at the auction's end. A wrong
// seed must be refused now: after the draw nobody could read the trades. It needs
// l.writing held.
func (l *Ledger) adoptSeeds(announcement protocol.Announcement, seeds []private.Seed) error {
	keys, want := slices.Clone(l.Read().Keys), 0
	if l.Proposal.Private() {
		want = len(keys)
	}
	if len(seeds) != want {
		return fmt.Errorf("the organiser sent %d seeds for private results, and this node takes %d", len(seeds), want)
	}
	for i, seed := range seeds {
		keys[i].OrganiserSeed = seed
	}
	if err := l.checkKeys(keys, announcement); err != nil || len(seeds) == 0 {
		return err
	}
	secrets, err := l.store.Secrets(l.ID)
	if secrets.OrganiserSeeds = seeds; err == nil {
		err = l.store.PutSecrets(l.ID, secrets)
	}
	if err != nil {
		return l.Me.DiskFailed(l.Log, err)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.contents.Keys = keys
	return nil
}
