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
				served = b.served(at.group)
			}
		},
	)
	buyers := b.toMembers(circuit.FromBit(groups)).Planes()
	if b.plan.Split == ddsm.Willing {
		buyers = b.And(buyers, served)
	}
	return mpc.Concat(sellers, buyers)
}

// served marks, in every eligible group, the most buyers who can share pg equally:
// those from the lowest bid up whose offer is enough.
func (b *book) served(pg circuit.Uint) mpc.Bits {
	enough := b.AtMost(pg, b.offers)
	if b.bidOrder == nil {
		lowest := circuit.Reduce(b.If(enough, b.rising, b.Const(uint64(b.plan.MaxBid))), b.sizes, b.Min)
		return b.AtMost(b.toMembers(lowest), b.bids)
	}
	lanes := make([]int, b.plan.Buyers)
	for lane, buyer := range b.members {
		lanes[buyer] = lane
	}
	return circuit.FromBit(b.FromFirst(*b.bidOrder, enough)).Gather(lanes).Planes()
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
