package remote

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"auctioneer/internal/cluster/wire"
)

// maxListPages bounds what one node can make a client list.
const maxListPages = 256

// Auctions lists, in id order, every auction of the nodes that answer.
func (c *Client) Auctions(ctx context.Context) ([]Auction, error) {
	got := ask(ctx, c, c.list, majorityOf[map[string]wire.AuctionStatus](c), readGrace)
	if got.succeeded() == 0 {
		return nil, got.failure(1)
	}
	byID := map[string]Auction{}
	for _, a := range got {
		for id, status := range a.value {
			auction := byID[id]
			auction.add(c.cluster, a.node, status)
			byID[id] = auction
		}
	}
	auctions := make([]Auction, 0, len(byID))
	for _, id := range slices.Sorted(maps.Keys(byID)) {
		auction := byID[id]
		for _, a := range got {
			if _, known := a.value[id]; a.err == nil && !known {
				auction.UnknownTo = append(auction.UnknownTo, c.cluster.Members[a.node].Name)
			}
		}
		auctions = append(auctions, auction)
	}
	return auctions, nil
}

func (c *Client) list(ctx context.Context, node int) (map[string]wire.AuctionStatus, error) {
	byID := map[string]wire.AuctionStatus{}
	var request wire.ListRequest
	for range maxListPages {
		page, err := wire.List.Do(ctx, c.caller, node, request)
		if err != nil {
			return nil, err
		}
		for _, status := range page {
			if err := c.check(ctx, node, status); err != nil {
				return nil, err
			}
			request.After = status.Announcement.Proposal.Terms.ID
			byID[request.After] = status
		}
		if len(page) < wire.PageAuctions {
			return byID, nil
		}
	}
	return nil, fmt.Errorf("%s lists more than %d auctions", c.cluster.Members[node].Name, maxListPages*wire.PageAuctions)
}
