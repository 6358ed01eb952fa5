package secure

import (
	"auctioneer/ddsm"
	"auctioneer/internal/market/private"
	"auctioneer/mpc"
	"auctioneer/mpc/auction"
)

// A census is an engine that computes nothing, and counts what it is asked for.
type census struct {
	ands  int64 // in And
	terms int64 // in MatMul
}

// count measures a plan's circuit on the lattice engine. Its shape does not depend on its input.
func count(plan *ddsm.Plan, secret bool) (c census, _ error) {
	zeros, in := make([]uint32, plan.Sellers+plan.Buyers), Shares{Private: secret}
	in.Input = auction.Input{Masked: zeros, A: auction.Part{Pads: zeros, Coins: make([]byte, CoinBytes(plan, secret))}, Thrifty: true}
	if secret {
		in.PadA = make([]byte, private.LayoutOf(plan).Bytes())
	}
	err := compute(&c, plan, in, nil)
	return c, err
}

func (*census) One() mpc.Word { return mpc.Word{} }

func (c *census) And(x, _ mpc.Bits) (mpc.Bits, error) {
	c.ands += int64(x.Len())
	return x, nil
}

func (c *census) MatMul(blocks []mpc.Block) ([]mpc.Bits, error) {
	c.terms += terms(blocks)
	products := make([]mpc.Bits, len(blocks))
	for i, block := range blocks {
		products[i] = mpc.Zeros(block.U[0].Len() * block.V[0].Len())
	}
	return products, nil
}

func (*census) Open(x mpc.Bits) ([]bool, error) { return x.Bools(), nil }
