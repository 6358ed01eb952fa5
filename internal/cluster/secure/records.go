package secure

import (
	"slices"

	"auctioneer/ddsm"
	"auctioneer/internal/market/private"
	"auctioneer/mpc"
	"auctioneer/mpc/auction"
	"auctioneer/mpc/circuit"
)

// A recorder turns the winners into padded records. On the same coins it follows
// [private.Layout.Pair] and [private.Layout.Records] bit for bit.
type recorder struct {
	*private.Layout
	lots, pads mpc.Bits

	side, members shuffle
}

func newRecorder(plan *ddsm.Plan, in PrivateInput) auction.Recorder {
	l := private.LayoutOf(plan)
	pads := mpc.FromBytes(8*l.Bytes(), in.PadA, in.PadB)
	if l.PerSite() {
		return siteRecorder{l, pads}
	}
	lots := func(coins []byte) []byte { return coins[min(plan.CoinBytes(), len(coins)):] }
	return &recorder{Layout: l, lots: mpc.FromBytes(8*l.CoinBytes(), lots(in.A.Coins), lots(in.B.Coins)), pads: pads}
}

// A siteRecorder pads the results of per-site, which are the bidders' records as they
// stand. The organiser's part repeats those of the buyers.
type siteRecorder struct {
	*private.Layout
	pads mpc.Bits
}

func (siteRecorder) Prepare(*circuit.Circuit) {}

func (v siteRecorder) Apply(_ *circuit.Circuit, results mpc.Bits) mpc.Bits {
	records := mpc.NewBuilder(v.pads.Len())
	records.Append(results)
	records.AppendSlice(results, v.SellersBits(), results.Len())
	return records.Bits().Xor(v.pads)
}

// Prepare draws the secret orders.
func (v *recorder) Prepare(c *circuit.Circuit) {
	lots := func(l private.Lots) circuit.Uint { return circuit.FromPlanes(v.lots.Slice(l.From, l.End()), l.Bits) }
	c.Parallel(
		func() { v.side = newShuffle(c, lots(v.SideLots()), []int{v.SideLots().Count}) },
		func() {
			if v.Willing {
				v.members = newShuffle(c, lots(v.MemberLots()), v.Sizes())
			}
		},
	)
}

// Apply is the records under their pads.
func (v *recorder) Apply(c *circuit.Circuit, won mpc.Bits) mpc.Bits {
	sold, bought := won.Slice(0, v.Sellers), won.Slice(v.Sellers, won.Len())
	members := slices.Concat(v.Groups...)
	groupOf, laneOf := make([]int, v.Buyers), make([]int, v.Buyers)
	for lane, buyer := range members {
		laneOf[buyer] = lane
	}
	for g, group := range v.Groups {
		for _, buyer := range group {
			groupOf[buyer] = g
		}
	}
	served := circuit.FromBit(bought).Gather(members)

	var groupsWon mpc.Bits
	var channels, sharers, places circuit.Uint
	c.Parallel(
		func() {
			groupsWon = v.groupsWon(c, served)
			channels = v.pair(c, sold, groupsWon)
		},
		func() {
			if v.Willing {
				places, sharers = countInRuns(c, v.members.forwards(c, served).Planes(), v.Sizes(), v.CountBits())
				places = v.members.backwards(c, places)
			}
		},
	)

	// A buyer's record is cleared by its own flag: one that a winning group left out
	// must not learn that the group won.
	own := channels.Gather(groupOf)
	if v.Willing {
		own = places.Gather(laneOf).Above(sharers.Gather(groupOf).Above(own))
	}
	c.Parallel(
		func() { own = c.Where(bought, own) },
		func() { channels = c.Where(groupsWon, channels) },
	)
	records := mpc.NewBuilder(v.pads.Len())
	ownPlaces := own.Field(own.Width()-v.CountBits(), own.Width())
	for _, field := range []mpc.Bits{sold, own.Planes(), channels.Planes(), ownPlaces.Planes()} {
		records.Append(field)
	}
	return records.Bits().Xor(v.pads)
}

// groupsWon tells for every group whether any member is served.
func (v *recorder) groupsWon(c *circuit.Circuit, served circuit.Uint) mpc.Bits {
	return circuit.Reduce(served, v.Sizes(), func(x, y circuit.Uint) circuit.Uint {
		if !v.Willing {
			return x // all members win or none does
		}
		return x.Xor(y).Xor(c.Where(x.Planes(), y))
	}).Planes()
}

// pair is, for every winning group, the number of its seller. The winning sellers'
// numbers are packed together, and spread out over the winning groups.
func (v *recorder) pair(c *circuit.Circuit, sold, groupsWon mpc.Bits) circuit.Uint {
	numbers := circuit.Numbers(v.Sellers, func(i int) uint64 { return uint64(i + 1) }).Where(sold)
	var groups compaction
	c.Parallel(
		func() {
			if v.ShufflesSellers() {
				both := v.side.forwards(c, numbers.Above(circuit.FromBit(sold)))
				numbers, sold = both.Field(1, both.Width()), both.Bit(0)
			}
			numbers = newCompaction(c, sold).pack(c, numbers)
		},
		func() {
			if !v.ShufflesSellers() {
				groupsWon = v.side.forwards(c, circuit.FromBit(groupsWon)).Planes()
			}
			groups = newCompaction(c, groupsWon)
		},
	)
	channels := groups.spread(c, numbers.Slice(0, len(v.Groups)))
	if !v.ShufflesSellers() {
		channels = v.side.backwards(c, channels)
	}
	return channels
}
