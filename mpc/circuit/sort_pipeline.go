package circuit

import "auctioneer/mpc"

// A comparator is a stage that the planes are passing through.
type comparator struct {
	stage
	tied, swapped mpc.Draft // for each pair, by the planes so far
}

// sortPipelined sends the planes through the network one after the other, the highest
// first and each a round behind the last. A pair is decided by the first plane in which
// it differs, so no plane waits for a lower one. That takes three ANDs a bit, and two
// rounds for each stage.
func (c *Circuit) sortPipelined(planes []mpc.Draft, net *network) {
	comparators := make([]comparator, len(planes)/2+2) // as many as can be in use at once
	for i := range comparators {
		comparators[i].stage = net.newStage()
	}
	pieces := make([]func(), len(planes))
	for behind := range pieces {
		plane := planes[len(planes)-1-behind]
		pieces[behind] = func() {
			for range behind {
				c.idle()
			}
			for step := 0; step < net.depth && c.err == nil; step++ {
				at := &comparators[step%len(comparators)]
				if behind == 0 {
					at.lay(step)
				}
				at.flip(plane, c.compareBit(at, plane.Bits(), behind == 0))
			}
		}
	}
	c.Parallel(pieces...)
}

// compareBit tells in which pairs both bits of a plane flip, in two rounds. The plane above
// has settled at.tied before the first of them, and at.swapped before the second.
func (c *Circuit) compareBit(at *comparator, plane mpc.Bits, highest bool) mpc.Bits {
	low, high := at.split(plane)
	n := low.Len()
	differ := func(z mpc.Draft, to int) {
		z.Xor(to, low, 0, n)
		z.Xor(to, high, 0, n)
	}
	flips := mpc.NewDraft(n)
	if highest {
		at.tied, at.swapped = mpc.NewDraft(n), mpc.NewDraft(n)
		differ(at.tied, 0)
		greater, from := c.multiply(n, func(x, y mpc.Draft, to int) {
			differ(x, to)
			y.Xor(to, low, 0, n)
		})
		at.tied.Not(c.one)
		at.swapped.Xor(0, greater, from, n)
		flips.Xor(0, greater, from, n)
		c.idle()
		return flips.Bits()
	}
	deciding, from := c.multiply(n, func(x, y mpc.Draft, to int) {
		differ(x, to)
		y.Xor(to, at.tied.Bits(), 0, n)
	})
	at.tied.Xor(0, deciding, from, n)
	// The bits flip if they decide the pair for a swap, or differ in one that is swapped.
	both, first := c.multiply(2*n, func(x, y mpc.Draft, to int) {
		x.Xor(to, deciding, from, n)
		y.Xor(to, low, 0, n)
		differ(x, to+n)
		y.Xor(to+n, at.swapped.Bits(), 0, n)
	})
	at.swapped.Xor(0, both, first, n)
	flips.Xor(0, both, first, n)
	flips.Xor(0, both, first+n, n)
	return flips.Bits()
}
