package remote

import (
	"context"
	"fmt"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

// PoolTerms fetches the terms that the pools of an unfinished auction have of their own.
// The proposal must have been verified. It names them by digest, so one node is enough.
func (c *Client) PoolTerms(ctx context.Context, p protocol.Proposal) ([]market.PoolTerms, error) {
	if p.CheckPoolTerms(nil) == nil {
		return nil, nil
	}
	got := ask(ctx, c, func(ctx context.Context, node int) ([]market.PoolTerms, error) {
		pools, err := c.caller.FetchPoolTerms(ctx, node, p.Terms.ID)
		if err != nil {
			return nil, err
		} else if err := p.CheckPoolTerms(pools); err != nil {
			return nil, fmt.Errorf("from %s: %w", c.cluster.Members[node].Name, err)
		}
		return pools, nil
	}, func(got answers[[]market.PoolTerms]) bool { return got.succeeded() > 0 }, 0)
	for _, a := range got {
		if a.err == nil {
			return a.value, nil
		}
	}
	return nil, got.failure(1)
}
