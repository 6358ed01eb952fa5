package study

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/binary"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/lab/memlink"
	"auctioneer/internal/market"
	"auctioneer/mpc"
	"auctioneer/mpc/auction"
	"auctioneer/mpc/replicated"
)

// Local runs all parties in this process, on bids and coins that the caller
// holds. It is for tests and the study tool; a node never calls it. The cost is
// that of the party that sent most, and watch follows the first party.
func Local(ctx context.Context, name market.Engine, parties int, plan *ddsm.Plan, bids ddsm.Bids, coins []byte, watch func(secure.Progress)) (ddsm.Outcome, mpc.Cost, error) {
	if err := checkParties(name, parties); err != nil {
		return ddsm.Outcome{}, mpc.Cost{}, err
	}
	inputs := Deal(name, parties, bids, coins)
	return together(ctx, parties, watch, func(link mpc.Link, watch func(secure.Progress)) (ddsm.Outcome, mpc.Cost, error) {
		return secure.Run(name, link, plan, inputs[link.Self()], watch)
	})
}

func checkParties(name market.Engine, parties int) error {
	if name == market.Replicated && parties != replicated.Parties || parties < 1 {
		return fmt.Errorf("the %s engine does not run on %d parties", name, parties)
	}
	return nil
}

// together plays every party, and returns what all of them opened.
func together[T any](ctx context.Context, parties int, watch func(secure.Progress), play func(mpc.Link, func(secure.Progress)) (T, mpc.Cost, error)) (none T, _ mpc.Cost, _ error) {
	outcomes, costs := make([]T, parties), make([]mpc.Cost, parties)
	errs := memlink.Run(ctx, parties, func(link mpc.Link) (err error) {
		i, own := link.Self(), watch
		if i > 0 {
			own = nil
		}
		outcomes[i], costs[i], err = play(link, own)
		return err
	})
	cost := slices.MaxFunc(costs, func(a, b mpc.Cost) int { return int(a.BytesSent - b.BytesSent) })
	for _, err := range errs {
		if err != nil {
			return none, cost, err
		}
	}
	for _, outcome := range outcomes[1:] {
		if !reflect.DeepEqual(outcome, outcomes[0]) {
			return none, cost, errors.New("the parties opened different outcomes")
		}
	}
	return outcomes[0], cost, nil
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
