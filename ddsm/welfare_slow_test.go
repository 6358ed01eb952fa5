//go:build slow

package ddsm_test

import (
	"fmt"
	"math"
	"testing"

	"auctioneer/ddsm"
)

// Each case is near a limit, and most of its gates are in another part of the circuit.
func TestWelfareKeepsItsBoundsAtTheLimits(t *testing.T) {
	for _, c := range []welfareCase{
		{ddsm.Improved, ddsm.Willing, ddsm.One, 50, 100, 200, 80, 16},
		{ddsm.Basic, ddsm.All, 2 * ddsm.MinEpsilon, 50_000, 10, 10, 10, 2},
		{ddsm.Improved, ddsm.All, ddsm.MinEpsilon, 300, 600, 4, 200, 2},
		{ddsm.Basic, ddsm.All, ddsm.One, 400, 800, 4, 1400, 2},
		{ddsm.Improved, ddsm.All, ddsm.MaxEpsilon, 4, 8, 30_000, 3, 2},
		{ddsm.Improved, ddsm.All, ddsm.One, 4, 2, 3, 20_000, 2},
		{ddsm.Basic, ddsm.Willing, ddsm.One, 4, 2, 3, 4, 700},
		{ddsm.Basic, ddsm.All, ddsm.One, 128, math.MaxUint32, 256, 256, 2},
	} {
		t.Run(fmt.Sprint(c), c.check)
	}
}
