package circuit

import "auctioneer/mpc"

// A carrySave number is x + y, with the carries left for later.
type carrySave struct{ x, y Uint }

func (s *Sum) carrySave() carrySave {
	x, y, _ := s.twoTerms()
	return carrySave{x, y}
}

func (v carrySave) gather(n int, lane func(i int) int) carrySave {
	lanes := Indices(n, lane)
	return carrySave{v.x.Gather(lanes), v.y.Gather(lanes)}
}

func (v carrySave) join(w carrySave) carrySave { return carrySave{v.x.Join(w.x), v.y.Join(w.y)} }

// plus adds lane by lane, in two rounds.
func (c *Circuit) plus(v, w carrySave) carrySave {
	return c.NewSum(v.x.lanes, v.x.width).Add(v.x).Add(v.y).Add(w.x).Add(w.y).carrySave()
}

// Running finishes the sum and totals it across the lanes: lane i of the result
// is lanes 0 to i together. It takes two more rounds for every doubling of the
// lanes.
func (s *Sum) Running() Uint {
	totals := s.c.sklanskyTotals
	if s.c.Thrifty {
		totals = s.c.brentKungTotals
	}
	v := totals(s.carrySave())
	return s.c.Add(v.x, v.y, s.width)
}

// Locate marks the first lane whose running total is above a number, which is made
// from the total of all lanes and must be below that. The total must fit the sum's
// width, with no term that wraps round. Where rounds count, it is added up by
// itself, and the running totals are worked out beside the number.
func (s *Sum) Locate(number func(total Uint) Uint) mpc.Bits {
	c, v := s.c, s.carrySave()
	var target Uint
	var running carrySave
	run := func() { running = c.brentKungTotals(carrySave{v.x.Resize(s.width + 1), v.y.Resize(s.width + 1)}) }
	if c.Thrifty {
		run()
		target = number(c.Add(running.x.Slice(s.lanes-1, s.lanes), running.y.Slice(s.lanes-1, s.lanes), s.width))
	} else {
		c.Parallel(func() { target = number(c.NewSum(1, s.width).Add(v.x).Add(v.y).Value()) }, run)
	}
	// No carry has been dropped from the wider numbers, since no total reaches 2^width.
	return First(c.Not(c.NewSum(s.lanes, s.width+1).Add(running.x).Add(running.y).AddComplement(target).Negative()))
}

// sklanskyTotals is the running totals by Sklansky's method.
func (c *Circuit) sklanskyTotals(v carrySave) carrySave {
	n := v.x.lanes
	for span := 1; span < n; span *= 2 {
		var targets []int
		next := Indices(n, func(i int) int { // in v, followed by the new targets
			if i&span == 0 {
				return i
			}
			targets = append(targets, i)
			return n + len(targets) - 1
		})
		own := v.gather(len(targets), func(i int) int { return targets[i] })
		before := v.gather(len(targets), func(i int) int { return sklansky(targets[i], span) })
		v = v.join(c.plus(own, before)).gather(n, func(i int) int { return next[i] })
	}
	return v
}

// brentKungTotals is the running totals by Brent and Kung's method, which takes
// twice the rounds but only two additions a lane.
func (c *Circuit) brentKungTotals(v carrySave) carrySave {
	n := v.x.lanes
	if n <= c.limits().sklanskyLanes {
		return c.sklanskyTotals(v)
	}
	even := v.gather((n+1)/2, func(i int) int { return 2 * i })
	odd := v.gather(n/2, func(i int) int { return 2*i + 1 })
	odd = c.brentKungTotals(c.plus(carrySave{even.x.Slice(0, n/2), even.y.Slice(0, n/2)}, odd))
	even = c.plus(even, odd.gather((n+1)/2, func(i int) int { return i - 1 }))
	return even.join(odd).gather(n, func(i int) int { return i%2*((n+1)/2) + i/2 })
}
