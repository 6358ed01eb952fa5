package auction

import (
	"auctioneer/ddsm"
	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// winners gives the K trades to the eligible sellers and groups of highest
// priority. It has a lane for every seller, and then for every buyer.
func (m *market) winners(at prices) mpc.Bits {
	var k circuit.Uint
	var sellers, groups, served mpc.Bits
	m.Parallel(
		func() { k = m.pricing.trades(m, at) },
		func() { sellers = m.AtMost(m.quotes, at.selling) },
		func() { groups = m.AtMost(at.group, m.groupBids) },
	)
	m.Parallel(
		func() { sellers = m.Top(m.sellerRanking, sellers, k) },
		func() { groups = m.Top(m.groupRanking, groups, k) },
		func() {
			if m.plan.Split == ddsm.Willing {
				served = m.served(at.group)
			}
		},
	)
	buyers := m.toMembers(circuit.FromBit(groups)).Planes()
	if m.plan.Split == ddsm.Willing {
		buyers = m.And(buyers, served)
	}
	return mpc.Concat(sellers, buyers)
}

// served marks, in every eligible group, the most buyers who can share pg equally:
// those from the lowest bid up whose offer is enough.
func (m *market) served(pg circuit.Uint) mpc.Bits {
	enough := m.AtMost(pg, m.offers)
	if m.bidOrder == nil {
		lowest := circuit.Reduce(m.If(enough, m.rising, m.Const(uint64(m.plan.MaxBid))), m.sizes, m.Min)
		return m.AtMost(m.toMembers(lowest), m.bids)
	}
	lanes := make([]int, m.plan.Buyers)
	for lane, buyer := range m.members {
		lanes[buyer] = lane
	}
	return circuit.FromBit(m.FromFirst(*m.bidOrder, enough)).Gather(lanes).Planes()
}

// toMembers gives every buyer the lane of its group.
func (m *market) toMembers(x circuit.Uint) circuit.Uint {
	groupOf := make([]int, m.plan.Buyers)
	for l, group := range m.plan.Groups {
		for _, buyer := range group {
			groupOf[buyer] = l
		}
	}
	return x.Gather(groupOf)
}
