package node

import (
	"math"

	"auctioneer/internal/cluster/node/repair"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
)

func (n *Node) list(_ *wire.Request, request wire.ListRequest) ([]wire.AuctionStatus, error) {
	return n.statuses(request.After, wire.AuctionStatus.FitsList), nil
}

func (n *Node) listAll(_ *wire.Request, request wire.ListRequest) (page []wire.Listed, _ error) {
	for _, s := range n.statuses(request.After, func(wire.AuctionStatus) bool { return true }) {
		page = append(page, wire.NewListed(s))
	}
	return page, nil
}

// statuses is a page of those that fit, withheld auctions included.
func (n *Node) statuses(after string, fits func(wire.AuctionStatus) bool) (page []wire.AuctionStatus) {
	type auction struct {
		id     string
		status func() wire.AuctionStatus
	}
	var all []auction
	for _, a := range n.auctions.all() {
		all = append(all, auction{a.ledger.ID, a.status})
	}
	all = withWithheld(n, all, func(a auction) string { return a.id }, func(c repair.Case) auction {
		return auction{c.ID, func() wire.AuctionStatus { return withheldStatus(c) }}
	})
	for _, a := range all {
		if a.id > after && len(page) < wire.PageAuctions {
			s := a.status()
			if fits(s) {
				page = append(page, s)
			}
		}
	}
	return page
}

func (n *Node) standing(_ *wire.Request, request wire.StandingRequest) (market.Standing, error) {
	return n.Standing(request.Auction)
}

// Standing marks the entries with a standing bid at this node, until the auction's
// state is final. The result must not be changed.
func (n *Node) Standing(id string) (market.Standing, error) {
	table, err := n.soundTable(id)
	if err != nil {
		return nil, err
	}
	return table.Standing(), nil
}

// Listing is an auction's list, which must not be changed. That of a finished
// auction is read from disk.
func (n *Node) Listing(id string) (*market.Listing, error) {
	a, err := n.find(id)
	if err != nil {
		return nil, err
	}
	c := a.ledger.Read()
	if c.Table != nil {
		return c.Table.Listing, nil
	}
	encoded, _, err := n.mender.Read(id, wire.Listing, 0, math.MaxInt)
	if err != nil {
		return nil, err
	}
	return c.Announcement.Proposal.DecodeListing(encoded)
}
