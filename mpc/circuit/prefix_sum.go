package circuit

import "auctioneer/mpc"

// A carrySave number is x + y, with the carries left for later.
type carrySave struct{ x, y Uint }

func (s *Sum) carrySave() carrySave {
	x, y, _ := s.twoTerms()
	return carrySave{x, y}
}

func (v carrySave) gather(b Batch, n int, item func(i int) int) carrySave {
	items := Indices(n, item)
	return carrySave{b.Gather(v.x, items), b.Gather(v.y, items)}
}

func (v carrySave) join(w carrySave) carrySave { return carrySave{v.x.Join(w.x), v.y.Join(w.y)} }

func (v carrySave) resize(width int) carrySave {
	return carrySave{v.x.Resize(width), v.y.Resize(width)}
}

// plus adds lane by lane, in two rounds.
func (c *Circuit) plus(v, w carrySave) carrySave {
	return c.NewSum(v.x.lanes, v.x.width).Add(v.x).Add(v.y).Add(w.x).Add(w.y).carrySave()
}

// Running finishes the sum and totals it along each list: item i of the result is
// items 0 to i together. It takes two more rounds for every doubling of the items.
func (s *Sum) Running() Uint {
	b := Batch{s.c, s.lists}
	totals := b.sklanskyTotals
	if b.Thrifty {
		totals = b.brentKungTotals
	}
	v := totals(s.carrySave())
	return b.Add(v.x, v.y, s.width)
}

// Locate marks the first item whose running total is above a number, which is made
// from the total of all items and must be below that. The total must fit the sum's
// width, with no term that wraps round. Where rounds count, it is added up by
// itself, and the running totals are worked out beside the number.
func (s *Sum) Locate(number func(total Uint) Uint) mpc.Bits {
	b := Batch{s.c, s.lists}
	v := s.carrySave()
	var target Uint
	var running carrySave
	run := func() { running = b.brentKungTotals(v.resize(s.width + 1)) }
	if b.Thrifty {
		run()
		target = number(b.Add(b.Last(running.x), b.Last(running.y), s.width))
	} else {
		b.Parallel(func() { target = number(b.NewSum(1, s.width).Add(v.x).Add(v.y).Value()) }, run)
	}
	// No carry has been dropped from the wider numbers, since no total reaches 2^width.
	items := b.Items(v.x)
	excess := b.NewSum(items, s.width+1).Add(running.x).Add(running.y).AddComplement(target.Tile(items))
	return b.First(b.Not(excess.Negative()))
}

// sklanskyTotals is the running totals by Sklansky's method.
func (b Batch) sklanskyTotals(v carrySave) carrySave {
	n := b.Items(v.x)
	for span := 1; span < n; span *= 2 {
		var targets []int
		next := Indices(n, func(i int) int { // in v, followed by the new targets
			if i&span == 0 {
				return i
			}
			targets = append(targets, i)
			return n + len(targets) - 1
		})
		own := v.gather(b, len(targets), func(i int) int { return targets[i] })
		before := v.gather(b, len(targets), func(i int) int { return sklansky(targets[i], span) })
		v = v.join(b.plus(own, before)).gather(b, n, func(i int) int { return next[i] })
	}
	return v
}

// brentKungTotals is the running totals by Brent and Kung's method, which takes
// twice the rounds but only two additions an item.
func (b Batch) brentKungTotals(v carrySave) carrySave {
	n := b.Items(v.x)
	if n <= b.limits().sklanskyLanes {
		return b.sklanskyTotals(v)
	}
	even := v.gather(b, (n+1)/2, func(i int) int { return 2 * i })
	odd := v.gather(b, n/2, func(i int) int { return 2*i + 1 })
	paired := carrySave{b.Slice(even.x, 0, n/2), b.Slice(even.y, 0, n/2)}
	odd = b.brentKungTotals(b.plus(paired, odd))
	even = b.plus(even, odd.gather(b, (n+1)/2, func(i int) int { return i - 1 }))
	return even.join(odd).gather(b, n, func(i int) int { return i%2*((n+1)/2) + i/2 })
}
