package remote

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
)

// maxListPages bounds what one node can make a client list.
const maxListPages = 256

// A statusByID is one node's auctions by id. Those of a later release are nil.
type statusByID map[string]*wire.AuctionStatus

// Auctions lists, in id order, every auction of the nodes that answer, as far as
// this program can read them.
func (c *Client) Auctions(ctx context.Context) ([]Auction, error) {
	return c.List(ctx, func(error) {})
}

// List is [Client.Auctions] that gives warn a [protocol.ErrLaterRelease] if it
// leaves out an auction that most of those nodes hold. It also warns if a node is away
// that may be alone in holding an earlier cluster's auctions.
func (c *Client) List(ctx context.Context, warn func(error)) ([]Auction, error) {
	got := ask(ctx, c, c.list, majorityOf[statusByID](c), readGrace)
	if got.succeeded() == 0 {
		return nil, got.failure(1)
	}
	byID, unread := map[string]Auction{}, map[string]int{}
	for _, a := range got {
		for id, status := range a.value {
			if status == nil {
				unread[id]++
				continue
			}
			auction := byID[id]
			auction.add(c.cluster, a.node, *status)
			byID[id] = auction
		}
	}
	maps.DeleteFunc(unread, func(id string, nodes int) bool {
		return 2*nodes <= got.succeeded() || byID[id].Nodes != nil
	})
	ids := slices.Sorted(maps.Keys(unread))
	if len(ids) == 1 {
		warn(fmt.Errorf("auction %s is left out: %w", ids[0], protocol.ErrLaterRelease))
	} else if len(ids) > 1 {
		warn(fmt.Errorf("auction %s is left out, with %d more: %w", ids[0], len(ids)-1, protocol.ErrLaterRelease))
	}
	if got.succeeded() < len(got) {
		c.warnOfUnlisted(ctx, byID, got.problems(), warn)
	}
	auctions := make([]Auction, 0, len(byID))
	for _, id := range slices.Sorted(maps.Keys(byID)) {
		auction := byID[id]
		for _, a := range got {
			_, known := a.value[id]
			if a.err == nil && !known {
				auction.UnknownTo = append(auction.UnknownTo, c.cluster.Members[a.node].Name)
			}
		}
		auctions = append(auctions, auction)
	}
	return auctions, nil
}

func (c *Client) list(ctx context.Context, node int) (statusByID, error) {
	byID, name := statusByID{}, c.cluster.Members[node].Name
	var request wire.ListRequest
	for range maxListPages {
		page, err := c.listPage(ctx, node, request)
		if err != nil {
			return nil, err
		}
		for _, listed := range page {
			status, err := protocol.Decode[wire.AuctionStatus](listed.Status)
			switch {
			case market.CheckAuctionID(listed.ID) != nil,
				err == nil && status.Announcement.Proposal.Terms.ID != listed.ID:
				return nil, fmt.Errorf("%s lists an auction under a false id", name)
			case err == nil:
				err = c.check(ctx, node, status)
			default:
				err = fmt.Errorf("%s lists an auction that cannot be read: %w", name, err)
			}
			request.After, byID[listed.ID] = listed.ID, &status
			if errors.Is(err, protocol.ErrLaterRelease) {
				byID[listed.ID] = nil
			} else if err != nil {
				return nil, err
			}
		}
		if len(page) < wire.PageAuctions {
			return byID, nil
		}
	}
	return nil, fmt.Errorf("%s lists more than %d auctions", name, maxListPages*wire.PageAuctions)
}

// listPage falls back on the call that a node of the first release knows.
func (c *Client) listPage(ctx context.Context, node int, request wire.ListRequest) ([]wire.Listed, error) {
	page, err := wire.ListAll.Do(ctx, c.caller, node, request)
	refusal, ok := errors.AsType[*wire.Refusal](err)
	if !ok || refusal.Reason != nil {
		return page, err
	}
	statuses, err := wire.List.Do(ctx, c.caller, node, request)
	for _, s := range statuses {
		page = append(page, wire.NewListed(s))
	}
	return page, err
}
