package auction

import "math/bits"

// The functions here bound the ANDs of one operation of package circuit, if that is
// thrifty, whichever method it picks. None of them falls when an argument grows. So a
// sum of them, taken at the largest sizes, bounds a circuit at all smaller sizes too.

func log2(n int64) int64 { return int64(bits.Len64(uint64(n))) }

func compareGates(lanes, width int64) int64 { return 2 * lanes * (width + 1) }

// chooseGates is for Min and Max.
func chooseGates(lanes, width int64) int64 { return compareGates(lanes, width) + lanes*width }

func clampGates(lanes, width int64) int64 { return chooseGates(lanes, width) + lanes*width }

// addGates allows for Sklansky's method, which serves up to 512 bits in all.
func addGates(lanes, width int64) int64 { return 3*lanes*width + min(lanes*width, 512)*log2(width) }

// sumGates is a full adder for each bit collected, a half adder for each column and
// round, and the carry chain.
func sumGates(lanes, collected, tallest, width int64) int64 {
	return lanes*(collected+width*log2(tallest)) + addGates(lanes, width)
}

func mulGates(lanes, x, y int64) int64 { return lanes*x*y + sumGates(lanes, x*y, min(x, y), x+y) }

// scaleGates multiplies a secret by a wide public number, four bits at a time.
func scaleGates(lanes, secret, width int64) int64 {
	const monomials = 11
	digits := (secret + 3) / 4
	return sumGates(lanes, digits*(width+4+monomials), digits, width)
}

// runningGates is two additions of carry-save numbers for each lane, and the carry chain.
func runningGates(lanes, width int64) int64 { return 6*lanes*width + addGates(lanes, width) }

// belowGates scales the coins to a total.
func belowGates(width int64) int64 { return mulGates(1, width+64, width) }

// locateGates picks a lane by its weight.
func locateGates(lanes, width int64) int64 {
	ends := belowGates(width) + 2*addGates(1, width)
	return runningGates(lanes, width+1) + 5*lanes*(width+1) + ends
}

// sortGates is Batcher's network on runs of lanes. One long run is padded to whole words.
func sortGates(lanes, longest, width int64) int64 {
	pairs := lanes / 2
	if longest > 256 {
		pairs += 64
	}
	return stages(longest) * pairs * 3 * width
}

// stages is the depth of Batcher's network.
func stages(lanes int64) int64 {
	t := log2(lanes - 1)
	return t * (t + 1) / 2
}

// leastGates allows for a comparison of every pair, which serves up to 16 lanes.
func leastGates(lanes, width int64) int64 {
	few := min(lanes, 16)
	return max(sortGates(lanes, lanes, width), few*few*(2*width+3)+sumGates(few, few, few, log2(few)))
}

// thresholdGates compares one lane with public bounds, a half of its bits at a time.
func thresholdGates(width, bounds int64) int64 {
	if width <= 1 {
		return 0
	}
	bounds = min(bounds, 1<<width+1)
	return bounds + thresholdGates(width-width/2, 2*bounds) + thresholdGates(width/2, bounds)
}

func countGates(lanes, width, bounds int64) int64 {
	return lanes*thresholdGates(width, bounds) + sumGates(min(bounds, 1<<width+1), lanes, lanes, log2(lanes))
}

// unaryGates sorts by counting, and keeps n of the lanes. They come from numbers up to
// most, and take at most so many values.
func unaryGates(lanes, width, most, values, n int64) int64 {
	limit := countable(lanes, width)
	if most > limit {
		return 0
	}
	values = min(values, limit)
	count := log2(lanes)
	gates := lanes * thresholdGates(log2(most), most)
	gates += sumGates(values, lanes, lanes, count) + values*thresholdGates(count, n)
	return min(gates, 8*mostUnaryBits) // each of the three steps takes under three ANDs a bit, the count under two
}

// topGates is Rank and Top: by every pair for up to 32 lanes, and otherwise two bits at a
// time. Up to 512 lanes take three bits at a time, and at most twice four. The width is 32 or more.
func topGates(lanes, width int64) int64 {
	count := log2(lanes) + 1
	few := min(lanes, 32)
	byPairs := few*few*(width+2) + sumGates(few, few+2*count, few, count)
	if lanes == few {
		return byPairs
	}
	digit := func(lanes, bits int64) int64 {
		values := int64(1)<<bits - 1
		return 3*values*lanes + sumGates(values, lanes+count, lanes, count)
	}
	some := min(lanes, 512)
	digits := max(width/3*digit(some, 3)+2*digit(some, 4), (width+1)/2*digit(lanes, 2))
	return max(byPairs, digits+5*lanes*(count+1))
}

// rungGates is drawByRung: a weight for every lane, and two picks among their square root.
func rungGates(lanes, steps, width int64) int64 {
	root := int64(1) << ((log2(lanes) + 1) / 2)
	weights := (lanes + 2*root) * (steps + width + log2(steps) + 2)
	return weights + sumGates(root, 0, root, width) + 2*locateGates(root, width)
}

// matrixGates is what a matrix product takes of the lattice engine. That pads a result
// to whole ciphertexts, which at most doubles it and adds one, and pads the terms by under 1/64.
func matrixGates(terms, cells int64) int64 {
	const ciphertext = 1 << 13
	return (terms + terms/64) * (2*cells + ciphertext)
}
