package ledger

import (
	"fmt"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/market"
)

// Create stores a new auction. The listing is what encoded decodes to.
func Create(
	me *core.Member, s Store, rules Rules, p protocol.Proposal, listing *market.Listing, encoded []byte,
) (_ *Ledger, err error) {
	record := store.Auction{Announcement: protocol.Announcement{Proposal: p}, State: protocol.Opening}
	l := newLedger(me, s, rules, record)
	l.contents.Table = bidtable.NewTable(listing)
	secrets := rules.NewSecrets(me, p)
	l.contents.Keys, err = l.ParseKeys(secrets)
	if err == nil {
		err = s.PutSecrets(l.ID, secrets)
	}
	if err == nil {
		err = s.Write(l.ID, store.Change{Auction: &record, Listing: encoded})
	}
	if err != nil {
		l.end(err)
		return nil, me.DiskFailed(l.Log, err)
	}
	l.Log.Info("auction is opening", "buyers", p.Buyers, "sellers", p.Sellers, "engine", p.Terms.Engine)
	return l, nil
}

// Load takes up a stored auction that package repair has found sound, and reads its
// share keys. The table is nil if the state is final.
func Load(me *core.Member, s Store, rules Rules, record store.Auction, table *bidtable.Table) *Ledger {
	l := newLedger(me, s, rules, record)
	c := &l.contents
	if record.State.Final() {
		l.deleteKeys() // in case the last run stopped just short of it
		l.end(c.Refusal())
		return l
	}
	var err error
	c.Table = table
	c.Keys, err = l.loadKeys(record.Announcement)
	switch {
	case err == nil:
	case rules.FetchesKeys():
		c.KeysErr = errFetchingKeys
	default:
		l.Log.Error("the auction's share keys are missing: "+store.KeysAdvice+", and restart the node", "error", err)
		c.KeysErr = fmt.Errorf("%w: the auction's file in %s is missing or damaged, "+
			"and its operator must put that one file back", protocol.ErrStorage, store.KeysFolder)
	}
	return l
}

// CheckKeys reports why [Load] would find no share keys for a live auction. It
// needs only the cluster of me, and its place in it.
func CheckKeys(me *core.Member, s Store, record store.Auction) error {
	l := &Ledger{Scope: Scope{Me: me, ID: record.ID(), Proposal: record.Announcement.Proposal}, store: s}
	_, err := l.loadKeys(record.Announcement)
	return err
}

// CheckKeyFile reports why the node lacks the share keys of a live auction, or would
// lack them after a restart.
func (l *Ledger) CheckKeyFile() error {
	l.writing.Lock()
	defer l.writing.Unlock()
	c := l.Read()
	if l.Rules.FetchesKeys() {
		return nil // the peers have them
	}
	if c.State.Final() || c.KeysErr != nil {
		return c.KeysErr
	}
	_, err := l.loadKeys(c.Announcement)
	return err
}
