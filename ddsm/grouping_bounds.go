package ddsm

// Bounds limits the groups that any of the buyers could form, whichever of them
// bid. Leaving a buyer out can make a group larger, and even add one.
//
// No group has more than largest members. [FirstFit] makes at most inTurn groups,
// in any order, and [Packed] at most packed. Above a few thousand buyers, all
// three are simply their number.
func (c Conflicts) Bounds(buyers int) (largest, inTurn, packed int) {
	if buyers == 0 || buyers > maxGraphBuyers {
		return buyers, buyers, buyers
	}
	g := c.siteMap(buyers).graph()
	everyone, neighbours := g.everyone()
	for buyer := range g {
		// A group that had room and left this buyer out holds one of its neighbours.
		inTurn = max(inTurn, neighbours[buyer]+1)
		for i := range everyone {
			g[buyer][i] ^= everyone[i]
		}
		g[buyer].remove(buyer)
	}
	// The graph is now turned inside out, so the members of each of its groups all
	// conflict. A real group holds at most one from each.
	//
	// Packed also closes groups that are as large as first-fit's largest, and there
	// are no more of those than first-fit has groups.
	return len(g.fill(0, buyers)), inTurn, min(buyers, 2*inTurn)
}
