package auction

import (
	"auctioneer/ddsm"
	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// winners gives the K trades to the eligible sellers and groups of highest
// priority. It has a lane for every seller, and then for every buyer.
func (b *book) winners(at prices) mpc.Bits {
	var k circuit.Uint
	var sellers, groups, served mpc.Bits
	b.Parallel(
		func() { k = b.trades(at) },
		func() { sellers = b.AtMost(b.quotes, at.selling) },
		func() { groups = b.AtMost(at.group, b.groupBids) },
	)
	b.Parallel(
		func() { sellers = b.Top(b.sellerRanking, sellers, k) },
		func() { groups = b.Top(b.groupRanking, groups, k) },
		func() {
			if b.plan.Split == ddsm.Willing {
				served = b.AtMost(b.toMembers(b.lowestServed(at.group)), b.bids)
			}
		},
	)
	buyers := b.toMembers(circuit.FromBit(groups)).Planes()
	if b.plan.Split == ddsm.Willing {
		buyers = b.And(buyers, served)
	}
	return mpc.Concat(sellers, buyers)
}

// lowestServed is, for every eligible group, the lowest bid such that the buyers
// from it up can share pg equally.
func (b *book) lowestServed(pg circuit.Uint) circuit.Uint {
	enough := b.If(b.AtMost(pg, b.offers), b.rising, b.Const(uint64(b.plan.MaxBid)))
	return circuit.Reduce(enough, b.sizes, b.Min)
}

// toMembers gives every buyer the lane of its group.
func (b *book) toMembers(x circuit.Uint) circuit.Uint {
	groupOf := make([]int, b.plan.Buyers)
	for l, group := range b.plan.Groups {
		for _, buyer := range group {
			groupOf[buyer] = l
		}
	}
	return x.Gather(groupOf)
}
