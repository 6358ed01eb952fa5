package audit

import (
	"context"
	"crypto/subtle"
	"errors"
	"os"
	"path/filepath"
	"time"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
	"auctioneer/mpc/seal"
)

// What the topics that run a real cluster have in common.

const relayEvery = 10 * time.Millisecond

// shortenPauses has a node ask its peers, and try again, sooner than by default.
func shortenPauses(config *node.Config) {
	config.Timing.Relay, config.Timing.MaxBackoff = relayEvery, 5*relayEvery
}

func startCluster(ctx context.Context, options loopback.Options) (*loopback.Cluster, error) {
	options.Engines = []market.Engine{market.Replicated}
	return loopback.Start(ctx, options)
}

// await waits for a state at some members. One of four may first have to hear of the auction.
func await(ctx context.Context, c *loopback.Cluster, id string, state protocol.State, members []int) error {
	for _, member := range members {
		_, err := c.Nodes[member].Await(ctx, id, state)
		for errors.Is(err, protocol.ErrUnknownAuction) && wire.Pause(ctx, relayEvery) {
			_, err = c.Nodes[member].Await(ctx, id, state)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func everyone(c *loopback.Cluster) (members []int) {
	for member := range c.Nodes {
		members = append(members, member)
	}
	return members
}

func awaitAll(ctx context.Context, c *loopback.Cluster, id string) (*protocol.Outcome, error) {
	if err := await(ctx, c, id, protocol.Cleared, everyone(c)); err != nil {
		return nil, err
	}
	return c.Client.Await(ctx, id, nil)
}

// certify reports whether those members all get the outcome in good time.
func certify(ctx context.Context, c *loopback.Cluster, id string, members []int) bool {
	ctx, cancel := context.WithTimeout(ctx, certifyLimit)
	defer cancel()
	return await(ctx, c, id, protocol.Cleared, members) == nil
}

// shareKeys is all the keys of an announcement, which no real node or tool could gather.
func shareKeys(c *loopback.Cluster, a protocol.Announcement) ([]*seal.Key, error) {
	keys := make([]*seal.Key, len(a.ShareKeys))
	for member, config := range c.Configs {
		if len(a.Signatures[member]) == 0 {
			continue // one of four may have yet to fetch its keys
		}
		data, err := os.ReadFile(filepath.Join(config.Dir, store.KeysFolder, a.Proposal.Terms.ID+".key"))
		if err != nil {
			return nil, err
		}
		secrets, err := protocol.Decode[store.Secrets](data)
		if err != nil {
			return nil, err
		}
		for i, place := range c.HeldBy(member, a.Proposal) {
			if keys[place], err = seal.ParseKey(secrets.Keys[i]); err != nil {
				return nil, err
			}
		}
	}
	return keys, nil
}

func clearWithKeys(m *market.Market, keys []*seal.Key, proof protocol.Proof) (market.Outcome, error) {
	lineup, err := m.Lineup(nil, proof.Beacon)
	if err != nil {
		return market.Outcome{}, err
	}
	coins := make([]byte, lineup.Plan.CoinBytes())
	for _, key := range keys {
		subtle.XORBytes(coins, coins, key.Coins(proof.Envelopes, len(coins)))
	}
	outcome, err := lineup.Plan.Run(lineup.Bids(m.Prices), coins)
	return lineup.Outcome(outcome), err
}

// takeBids has so many price pairs that another draw would show.
func takeBids(ctx context.Context, c *loopback.Cluster, terms market.Terms, buyers, sellers int) (*market.Market, []*seal.Key, error) {
	terms.MaxBid, terms.MaxQuote = 1<<20, 1<<20
	m, err := synthetic.Generate(terms, buyers, sellers, 1)
	if err != nil {
		return nil, nil, err
	}
	announcement, bidders, err := c.Open(ctx, &m.Listing)
	if err != nil {
		return nil, nil, err
	}
	keys, err := shareKeys(c, announcement)
	if err != nil {
		return nil, nil, err
	}
	return m, keys, c.Bid(ctx, announcement, bidders, m.Prices, nil)
}
