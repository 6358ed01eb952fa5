package audit

import (
	"context"
	"crypto/rand"
	"encoding/binary"
	"fmt"

	"auctioneer/mpc/auction"
	"auctioneer/mpc/seal"
)

const sealingTrials = 300

// roster stands for everything public. It is the same in every trial, so that
// only secrets can make a trial differ from the next.
var roster [32]byte

// sealed is the parties' inputs under the replicated engine, made as in a real
// auction: fresh share keys, sealed prices, and coins from the keys.
func (s sample) sealed() ([]auction.Input, error) {
	keys := newShareKeys(nodes)
	var masked []uint32
	parts := make([]auction.Part, nodes)
	for i, price := range s.prices() {
		hidden, pads, err := sealAndOpen(price, keys, seal.Context{Bidder: [32]byte{byte(i)}})
		if err != nil {
			return nil, err
		}
		masked = append(masked, hidden)
		for k := range parts {
			parts[k].Pads = append(parts[k].Pads, pads[k])
		}
	}
	for k, key := range keys {
		parts[k].Coins = key.Coins(roster, s.plan.CoinBytes())
	}
	inputs := make([]auction.Input, nodes)
	for i := range inputs {
		inputs[i] = auction.Input{Masked: masked, A: parts[i], B: parts[(i+1)%nodes]}
	}
	return inputs, nil
}

func newShareKeys(n int) (keys []*seal.Key) {
	for range n {
		keys = append(keys, seal.NewKey())
	}
	return keys
}

func sealAndOpen(price uint32, keys []*seal.Key, c seal.Context) (masked uint32, pads []uint32, err error) {
	var public []seal.PublicKey
	for _, key := range keys {
		public = append(public, key.Public())
	}
	masked, capsules, err := seal.Seal(price, public, c)
	for k, capsule := range capsules {
		pads = append(pads, keys[k].Pad(capsule, c))
	}
	return masked, pads, err
}

// sealing takes the part of whoever holds every share key but one.
func sealing(ctx context.Context, size int) ([]Claim, error) {
	const coinBytes = 64
	var prices [2]tally
	var coins, random tally
	held := newShareKeys(size)
	for trial := range sealingTrials {
		lacking := trial % size
		keys := append([]*seal.Key(nil), held...)
		// As a joint key, of which the observer is even given one contribution.
		var parts [2]seal.Contribution
		parts[trial/size%2] = seal.NewContribution()
		keys[lacking] = seal.JointKey(nil, parts[0], parts[1])
		for i, price := range []uint32{0x55555555, 0xaaaaaaaa} {
			seen, pads, err := sealAndOpen(price, keys, seal.Context{})
			if err != nil {
				return nil, err
			}
			for k, pad := range pads {
				if k != lacking {
					seen ^= pad
				}
			}
			prices[i].add(binary.LittleEndian.AppendUint32(nil, seen))
		}
		coins.add(keys[lacking].Coins(roster, coinBytes))
		noise := make([]byte, coinBytes)
		_, _ = rand.Read(noise) // it never fails
		random.add(noise)
	}
	priceGap, priceBound := gap(prices[0], prices[1])
	coinGap, coinBound := gap(coins, random)
	return []Claim{
		atMost("All share keys but one tell nothing of a sealed price", bitGap, priceGap, priceBound,
			fmt.Sprintf("two prices that differ in every bit, sealed %d times each, with the known pads taken off", sealingTrials)),
		atMost("All share keys but one tell nothing of the coins", bitGap, coinGap, coinBound,
			fmt.Sprintf("the part of the coins that comes from the lacking key, against random bytes; %d trials on one roster", sealingTrials)),
	}, ctx.Err()
}

const bitGap = "largest gap in a bit's frequency"
