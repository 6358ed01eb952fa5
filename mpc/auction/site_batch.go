package auction

import (
	"math/bits"

	"auctioneer/ddsm"
	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// A siteBatch fills up its pools' lists to the length of the longest, with bids that
// reach no price and quotes that none reaches.
type siteBatch struct {
	poolBatch
	counted, sellers int // the most of any pool
}

func newSiteBatch(b poolBatch) *siteBatch {
	counted := b.largest(func(plan *ddsm.Plan) int { return len(plan.Score.Counted) })
	return &siteBatch{b, counted, b.largest(func(plan *ddsm.Plan) int { return plan.Sellers })}
}

func siteShape(plan *ddsm.Plan) shape {
	sizeBits := [2]int{bits.Len(uint(len(plan.Score.Counted))), bits.Len(uint(plan.Sellers))}
	return shape{plan.Rules, plan.TopGroup, sizeBits}
}

// siteBytes estimates what a pool of this one's shape holds.
func siteBytes(plan *ddsm.Plan) int {
	size := siteShape(plan).sizeBits
	return listBytes(plan, 1<<size[0]+1<<size[1])
}

// read shares the allowed prices of so many items. Entry says which of a pool's entries an
// item is, or −1 for none. Those come out as 0, and have a 0 in the public vector present.
func (b *siteBatch) read(items int, most uint32, entry func(*ddsm.Plan, int) int) (_ circuit.Uint, present mpc.Bits) {
	lanes := items * b.Size
	all := Input{Masked: make([]uint32, lanes)}
	all.A.Pads = make([]uint32, lanes)
	all.B.Pads = make([]uint32, lanes)
	present = mpc.Public(lanes, func(lane int) bool {
		m := &b.markets[lane%b.Size]
		e := entry(m.Plan, lane/b.Size)
		if e < 0 {
			return false
		}
		all.Masked[lane] = m.Input.Masked[e]
		all.A.Pads[lane] = m.Input.A.Pads[e]
		if len(m.Input.B.Pads) > 0 {
			all.B.Pads[lane] = m.Input.B.Pads[e]
		}
		return true
	})
	allowed := b.Clamp(all.unmask(b.Circuit, most), uint64(most))
	return circuit.FromPlanes(allowed.Planes().Keep(present.Tile(allowed.Width())), allowed.Width()), present
}

func countedEntry(plan *ddsm.Plan, item int) int {
	if item >= len(plan.Score.Counted) {
		return -1
	}
	return plan.Sellers + plan.Score.Counted[item]
}

func sellerEntry(plan *ddsm.Plan, item int) int {
	if item >= plan.Sellers {
		return -1
	}
	return item
}

// each is a public number of each pool, for every listed price.
func (b *siteBatch) each(number func(*ddsm.SiteScore) int) circuit.Uint {
	values := circuit.Numbers(b.Size, func(k int) uint64 { return uint64(number(b.markets[k].Plan.Score)) })
	return b.Share(values).Tile(len(b.plan.List))
}
