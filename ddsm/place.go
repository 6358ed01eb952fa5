package ddsm

import "math/bits"

// Lengths are whole millimetres.
const (
	Metre         int64 = 1000
	MaxCoordinate       = 1e9 * Metre // also the largest conflict distance
)

// A Point is a place in space, each coordinate within ±MaxCoordinate. Places
// on a plane leave the third at zero.
type Point [3]int64

// earthRadius is the Earth's mean radius.
const earthRadius = 6_371_008_800

// OnEarth is the point at a latitude and longitude, in degrees, on a sphere of
// the Earth's mean radius. It uses integers only, so every platform agrees.
//
// Comparing such points with [Chord](d) is comparing their great-circle
// distance with d, to within 3 mm for d up to 5,000 km. The sphere itself is
// up to 0.6% off distances on the WGS 84 ellipsoid.
func OnEarth(latitude, longitude Nano) Point {
	const quarter = int64(90 * One)
	lat, lon := int64(latitude), int64(longitude)
	ring := sinDegrees(lat + quarter)
	return Point{
		fixedMul(earthRadius, fixedMul(ring, sinDegrees(lon+quarter))),
		fixedMul(earthRadius, fixedMul(ring, sinDegrees(lon))),
		fixedMul(earthRadius, sinDegrees(lat)),
	}
}

// Chord is the straight distance between two points of [OnEarth] that are arc
// apart along the surface: 2R·sin(arc/2R).
func Chord(arc int64) int64 {
	if arc >= fixedMul(2*earthRadius, halfPi) {
		return 2*earthRadius + Metre // reaches everywhere, however the points were rounded
	}
	return fixedMul(2*earthRadius, sinRadians(mulDiv(arc, fixedOne, 2*earthRadius)))
}

// Fixed-point numbers have fixedBits binary places.
const (
	fixedBits = 60
	fixedOne  = 1 << fixedBits
	halfPi    = 0x1921FB54442D1847
)

// sinDegrees is the fixed-point sine of an angle in billionths of a degree.
func sinDegrees(angle int64) int64 {
	const half = int64(180 * One)
	angle = (angle%(2*half) + 2*half) % (2 * half)
	if angle >= half {
		return -sinDegrees(angle - half)
	}
	return sinRadians(mulDiv(min(angle, half-angle), halfPi, half/2))
}

// sinRadians sums the Taylor series, for a fixed-point x from 0 to π/2.
func sinRadians(x int64) (sum int64) {
	square := fixedMul(x, x)
	for term, n := x, int64(2); term != 0; n += 2 {
		sum += term
		term = -fixedMul(term, square) / (n * (n + 1))
	}
	return sum
}

// fixedMul is a·b / 2^fixedBits, rounded to the nearest.
func fixedMul(a, b int64) int64 {
	hi, lo := bits.Mul64(uint64(max(a, -a)), uint64(max(b, -b)))
	product := int64(hi<<(64-fixedBits)|lo>>fixedBits) + int64(lo>>(fixedBits-1)&1)
	if (a < 0) != (b < 0) {
		return -product
	}
	return product
}

// mulDiv is ⌊a·b / c⌋ for numbers that are not negative.
func mulDiv(a, b, c int64) int64 {
	hi, lo := bits.Mul64(uint64(a), uint64(b))
	quotient, _ := bits.Div64(hi, lo, uint64(c))
	return int64(quotient)
}

// An area is a squared length, which needs more than 64 bits.
type area struct{ hi, lo uint64 }

// plusSquare is a + d².
func (a area) plusSquare(d int64) area {
	length := uint64(max(d, -d))
	hi, lo := bits.Mul64(length, length)
	lo, carry := bits.Add64(a.lo, lo, 0)
	return area{a.hi + hi + carry, lo}
}

func (a area) exceeds(b area) bool { return a.hi > b.hi || a.hi == b.hi && a.lo > b.lo }

func square(d int64) area { return area{}.plusSquare(d) }

func (a area) timesFour() area { return area{a.hi<<2 | a.lo>>62, a.lo << 2} }
