package secure

import (
	"fmt"

	"auctioneer/ddsm"
	"auctioneer/mpc"
	"auctioneer/mpc/auction"
	"auctioneer/mpc/lattice"
)

// A census is an engine that computes nothing, and counts what it is asked for.
type census struct {
	limit  int64
	ands   int64 // in And
	terms  int64 // in MatMul
	rounds int64
}

// count measures the plans' circuit on the lattice engine.
func count(plans []*ddsm.Plan, secret bool, limit int64) (census, error) {
	c := census{limit: limit}
	err := c.count(plans, secret, true)
	return c, err
}

// count runs the plans' circuit on zeros. Its shape does not depend on its input.
func (c *census) count(plans []*ddsm.Plan, secret, thrifty bool) error {
	in := Shares{Pools: make([]Pool, len(plans)), Private: secret}
	for i, plan := range plans {
		pool := &in.Pools[i]
		pool.Plan = plan
		pool.Masked = make([]uint32, plan.Sellers+plan.Buyers)
		pool.A = auction.Part{Pads: pool.Masked, Coins: make([]byte, CoinBytes(plan, secret))}
		pool.PadA = make([]byte, resultBytes(plan, secret))
	}
	_, err := compute(c, in, thrifty, nil)
	return err
}

func (*census) One() mpc.Word { return mpc.Word{} }

func (c *census) And(x, _ mpc.Bits) (mpc.Bits, error) {
	c.rounds++
	c.ands += int64(x.Len())
	return x, c.check()
}

func (c *census) MatMul(blocks []mpc.Block) ([]mpc.Bits, error) {
	c.rounds++
	c.terms += terms(blocks)
	products := make([]mpc.Bits, len(blocks))
	for i, block := range blocks {
		products[i] = mpc.Zeros(block.U[0].Len() * block.V[0].Len())
	}
	return products, c.check()
}

func (c *census) check() error {
	if c.ands+c.terms > c.limit {
		return fmt.Errorf(`%w: it takes over %d products of bits. Use fewer pools, a coarser tick, `+
			`or selector = "levels" and utility = "trades"`, lattice.ErrTooLarge, c.limit)
	}
	return nil
}

func (c *census) Open(x mpc.Bits) ([]bool, error) {
	c.rounds++
	return x.Bools(), nil
}
