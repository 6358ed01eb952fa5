package node

import (
	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
)

// soleEntry is a key's entry in an answer to a lookup, which has room for one. A
// key with several is refused, so that no program takes one of them for all.
func soleEntry(table *bidtable.Table, key market.Key) (*market.Participant, error) {
	if table == nil {
		return nil, nil
	}
	terms, entries := table.Listing.Terms, table.Entries(key, 0, 2)
	mayChange := terms.Amendable || terms.LatestClose != 0
	switch {
	case key != market.Key{} && mayChange, len(entries) == 1 && terms.PerSite():
		return nil, protocol.ErrLaterTerms
	case len(entries) == 0:
		return nil, nil
	case len(entries) == 1:
		return &entries[0], nil
	}
	return nil, protocol.ErrSeveralEntries
}

// soundTable is that of a live auction that is not withheld.
func (n *Node) soundTable(id string) (*bidtable.Table, error) {
	a, err := n.find(id)
	if err != nil {
		return nil, err
	}
	c := a.ledger.Read()
	if c.Table == nil {
		return nil, c.Refusal()
	}
	return c.Table, nil
}

func (n *Node) entries(_ *wire.Request, request wire.EntriesRequest) ([]market.Participant, error) {
	table, err := n.soundTable(request.Auction)
	if err != nil {
		return nil, err
	}
	return table.Entries(request.Bidder, int(request.Skip), wire.PageEntries), nil
}

func (n *Node) poolTerms(_ *wire.Request, request wire.PoolTermsRequest) ([]market.PoolTerms, error) {
	table, err := n.soundTable(request.Auction)
	if err != nil {
		return nil, err
	}
	pools := table.Listing.PoolTerms
	pools = pools[min(int(request.Skip), len(pools)):]
	return pools[:min(wire.PageEntries, len(pools))], nil
}
