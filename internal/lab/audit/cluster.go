package audit

import (
	"context"
	"crypto/subtle"
	"os"
	"path/filepath"
	"time"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/mpc/seal"
)

// What the topics that run a real cluster have in common.

const relayEvery = 10 * time.Millisecond

// shortenPauses has a node ask its peers, and try again, sooner than by default.
func shortenPauses(config *node.Config) {
	config.Timing.Relay, config.Timing.MaxBackoff = relayEvery, 5*relayEvery
}

// shareKeys is every node's own key, which no real node or tool could gather.
func shareKeys(c *loopback.Cluster, id string) (keys []*seal.Key, err error) {
	for _, config := range c.Configs {
		data, err := os.ReadFile(filepath.Join(config.Dir, store.KeysFolder, id+".key"))
		if err != nil {
			return nil, err
		}
		secrets, err := protocol.Decode[store.Secrets](data)
		if err != nil {
			return nil, err
		}
		key, err := seal.ParseKey(secrets.Keys[0])
		if err != nil {
			return nil, err
		}
		keys = append(keys, key)
	}
	return keys, nil
}

func clearWithKeys(m *market.Market, keys []*seal.Key, proof protocol.Proof) (market.Outcome, error) {
	roster, err := m.Roster(nil, proof.Beacon)
	if err != nil {
		return market.Outcome{}, err
	}
	coins := make([]byte, roster.Plan.CoinBytes())
	for _, key := range keys {
		subtle.XORBytes(coins, coins, key.Coins(proof.Envelopes, len(coins)))
	}
	outcome, err := roster.Plan.Run(roster.Bids(m.Prices), coins)
	return roster.Outcome(outcome), err
}

// takeBids has so many price pairs that another draw would show.
func takeBids(ctx context.Context, c *loopback.Cluster, terms market.Terms, buyers, sellers int) (*market.Market, error) {
	terms.MaxBid, terms.MaxQuote = 1<<20, 1<<20
	m, err := market.Generate(terms, buyers, sellers, 1)
	if err != nil {
		return nil, err
	}
	announcement, keys, err := c.Open(ctx, &m.Listing)
	if err != nil {
		return nil, err
	}
	return m, c.Bid(ctx, announcement, keys, m.Prices, nil)
}
