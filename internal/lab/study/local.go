package study

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/lab/memlink"
	"auctioneer/internal/market"
	"auctioneer/mpc"
	"auctioneer/mpc/auction"
	"auctioneer/mpc/replicated"
)

// A Pool is one market with its secrets in the clear.
type Pool struct {
	Plan  *ddsm.Plan
	Bids  ddsm.Bids
	Coins []byte
}

// LocalPools runs all parties in this process, on bids and coins that the caller
// holds. It is for tests and the study tool; a node never calls it. The cost is
// that of the party that sent most, and watch follows the first party.
func LocalPools(ctx context.Context, name market.Engine, parties int, pools []Pool, watch func(secure.Progress)) ([]ddsm.Outcome, mpc.Cost, error) {
	if err := checkParties(name, parties); err != nil {
		return nil, mpc.Cost{}, err
	}
	shares := make([]secure.Shares, parties)
	for _, pool := range pools {
		for i, in := range Deal(name, parties, pool.Bids, pool.Coins) {
			shares[i].Pools = append(shares[i].Pools, secure.Pool{Plan: pool.Plan, PrivateInput: secure.PrivateInput{Input: in}})
		}
	}
	opened, cost, err := together(ctx, name, shares, watch)
	if err != nil {
		return nil, cost, err
	}
	return secure.Read(shares[0].Plans(), opened), cost, nil
}

func checkParties(name market.Engine, parties int) error {
	if name == market.Replicated && parties != replicated.Parties || parties < 1 {
		return fmt.Errorf("the %s engine does not run on %d parties", name, parties)
	}
	return nil
}

// together plays every party, and returns what all of them opened.
func together(ctx context.Context, name market.Engine, shares []secure.Shares, watch func(secure.Progress)) ([]byte, mpc.Cost, error) {
	opened, costs := make([][]byte, len(shares)), make([]mpc.Cost, len(shares))
	errs := memlink.Run(ctx, len(shares), func(link mpc.Link) (err error) {
		i, own := link.Self(), watch
		if i > 0 {
			own = nil
		}
		opened[i], costs[i], err = secure.Open(name, link, shares[i], own)
		return err
	})
	cost := slices.MaxFunc(costs, func(a, b mpc.Cost) int { return int(a.BytesSent - b.BytesSent) })
	if err := cmp.Or(errs...); err != nil {
		return nil, cost, err
	}
	if slices.ContainsFunc(opened, func(other []byte) bool { return !bytes.Equal(other, opened[0]) }) {
		return nil, cost, errors.New("the parties opened different outcomes")
	}
	return opened[0], cost, nil
}

// Deal splits bids and coins that the caller holds into fresh random shares, one
// input for each party. Like Local, it has no place in a node.
func Deal(name market.Engine, parties int, bids ddsm.Bids, coins []byte) []auction.Input {
	masked := slices.Concat(bids.Sellers, bids.Buyers)
	parts, rest := make([]auction.Part, parties), slices.Clone(coins)
	for i := range parts {
		pads := random(4 * len(masked))
		for k := range masked {
			pad := binary.LittleEndian.Uint32(pads[4*k:])
			parts[i].Pads = append(parts[i].Pads, pad)
			masked[k] ^= pad
		}
		parts[i].Coins = rest
		if i < parties-1 {
			parts[i].Coins = random(len(coins))
			subtle.XORBytes(rest, rest, parts[i].Coins)
		}
	}
	inputs := make([]auction.Input, parties)
	for i := range inputs {
		inputs[i] = auction.Input{Masked: masked, A: parts[i]}
		if name == market.Replicated {
			inputs[i].B = parts[(i+1)%parties]
		}
	}
	return inputs
}

func random(n int) []byte {
	buf := make([]byte, n)
	_, _ = rand.Read(buf) // it never fails
	return buf
}
