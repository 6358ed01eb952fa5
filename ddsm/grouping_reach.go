package ddsm

import "slices"

// A disc is the ground that one buyer keeps to itself. It holds the diameter,
// since half of an odd conflict distance is no whole length.
type disc struct {
	at       Point
	diameter int64
}

// offMap stands for a buyer without a site. No disc reaches it.
var offMap = disc{at: Point{0, 0, 3 * MaxCoordinate}}

// A siteMap is [Conflicts] laid out by buyer.
type siteMap struct {
	discs  []disc
	listed [][]int32 // the other buyer of each pair
	curved bool
}

func (c Conflicts) siteMap(buyers int) *siteMap {
	sm := &siteMap{
		discs:  slices.Repeat([]disc{offMap}, buyers),
		listed: make([][]int32, buyers),
		curved: c.Curved,
	}
	for _, s := range c.Sites {
		sm.discs[s.Buyer] = disc{s.At, max(c.Distance, -c.Distance)}
	}
	for _, r := range c.Radii {
		if sm.discs[r.Buyer] != offMap {
			sm.discs[r.Buyer].diameter = 2 * r.Length
		}
	}
	for _, p := range c.Pairs {
		sm.listed[p[0]] = append(sm.listed[p[0]], int32(p[1]))
		sm.listed[p[1]] = append(sm.listed[p[1]], int32(p[0]))
	}
	return sm
}

// near reports whether two buyers conflict by their places.
func (sm *siteMap) near(a, b int) bool {
	p, q := &sm.discs[a], &sm.discs[b]
	var apart area
	for axis := range p.at {
		apart = apart.plusSquare(p.at[axis] - q.at[axis])
	}
	return sm.touch(apart, p.diameter+q.diameter) && *p != offMap && *q != offMap
}

// touch reports whether two discs meet, given the squared straight distance
// between their centres and the sum of their diameters. A larger sum never
// parts them.
func (sm *siteMap) touch(apart area, diameters int64) bool {
	if !sm.curved {
		return !apart.timesFour().exceeds(square(diameters))
	}
	// A chord is shorter than its arc by at most arc³/24R², and 24R² > 2⁶⁹. That
	// settles most cases without the sine.
	arc := (diameters + 1) / 2
	coarse := arc>>23 + 1
	switch {
	case apart.exceeds(square(arc)):
		return false
	case !apart.exceeds(square(max(0, arc-coarse*coarse*coarse-1))):
		return true
	}
	return !apart.exceeds(square(Chord(arc)))
}
