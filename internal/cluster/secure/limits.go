package secure

import (
	"fmt"
	"math/bits"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/mpc/auction"
	"auctioneer/mpc/lattice"
)

// An auction that was opened under these limits must still clear after an upgrade.
const (
	mostProducts = 1 << 32 // of one run of the lattice engine
	// Per-site's assignment holds a few bytes for each gate, and a round crosses the network once.
	mostAssignmentGates  = 1 << 28
	mostAssignmentRounds = 2_000_000
)

// CheckListing refuses a valid listing if some choice of who bids, or of the beacon, could
// make it too large to compute. Every node asks it before it takes a new auction.
func CheckListing(l *market.Listing) error {
	return check(l, l.Terms.Engine == market.Lattice)
}

// CheckOnLattice is [CheckListing] as if the terms named the lattice engine, on which a recovery runs.
func CheckOnLattice(l *market.Listing) error { return check(l, true) }

func check(l *market.Listing, onLattice bool) error {
	switch {
	case l.Terms.PerSite():
		return checkSites(l, onLattice)
	case onLattice:
		products, err := worstProducts(l)
		if err != nil {
			return err
		}
		return checkProducts(products, `fewer pools, a coarser tick, or selector = "levels" and utility = "trades"`)
	}
	return nil
}

func checkProducts(products int64, advice string) error {
	if products <= mostProducts {
		return nil
	}
	return fmt.Errorf("%w: depending on who bids, it could take %d products of bits, and the limit is %d. Use %s",
		lattice.ErrTooLarge, products, int64(mostProducts), advice)
}

func checkSites(l *market.Listing, onLattice bool) error {
	graph, err := l.SiteGraph()
	if err != nil {
		return err
	}
	const tooLarge = "giving out the channels could take %d %s, and the limit is %d. Check the distances and " +
		`their units, offer fewer channel numbers, or use mechanism = "single" for many channels that are alike`
	bounds := auction.BoundSites(graph)
	switch {
	case bounds.AssignmentGates > mostAssignmentGates:
		return fmt.Errorf(tooLarge, bounds.AssignmentGates, "gates", mostAssignmentGates)
	case bounds.AssignmentRounds > mostAssignmentRounds:
		return fmt.Errorf(tooLarge, bounds.AssignmentRounds, "rounds", mostAssignmentRounds)
	case onLattice:
		return checkProducts(bounds.DrawGates+bounds.AssignmentGates, "fewer pools or a coarser tick")
	}
	return nil
}

// worstProducts bounds the lattice engine's work for every roster of a listing with groups.
func worstProducts(l *market.Listing) (products int64, _ error) {
	pools, err := l.Lineups(nil, []byte("any beacon"))
	if err != nil {
		return 0, err
	}
	for _, everyone := range pools {
		size := largestSize(everyone)
		products += auction.MostGates(everyone.Terms().Rules, size)
		if l.Terms.Disclosure == market.Private {
			products += recorderGates(size, l.Terms.Split)
		}
	}
	return products, nil
}

// largestSize bounds a pool, whoever stays away.
func largestSize(everyone *market.Lineup) ddsm.Size {
	largest, groups, packed := everyone.Conflicts().Bounds(len(everyone.Buyers))
	if everyone.Terms().Grouping == market.Packed {
		groups = packed
	}
	size := everyone.Plan.Size()
	size.Groups, size.LargestGroup = groups, largest
	return size
}

// recorderGates bounds the ANDs of a [recorder], and never falls when the roster grows.
func recorderGates(s ddsm.Size, split ddsm.Split) int64 {
	log := func(n int) int { return bits.Len(uint(n)) }
	// A pair of Batcher's network takes three ANDs for each bit of a lot, and one for each bit moved.
	shuffling := func(lanes, longest, moved int) int64 {
		const lotBits = 24
		stages := log(longest) * (log(longest) + 1) / 2
		return int64(stages*(lanes/2)) * int64(3*lotBits+moved)
	}
	shorter := min(s.Sellers, s.Groups)
	number := log(s.Sellers) + 1
	packing := (s.Sellers*log(s.Sellers) + s.Groups*log(s.Groups)) * number
	clearing := (s.Buyers + s.Groups) * (number + 3*log(s.LargestGroup))
	gates := shuffling(shorter, shorter, number) + int64(packing+clearing)
	if split == ddsm.Willing {
		gates += shuffling(s.Buyers, s.LargestGroup, 1+log(s.LargestGroup))
	}
	return gates
}
