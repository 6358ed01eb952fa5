// Package alloctest checks that a decoder's memory is in proportion to its input.
package alloctest

import (
	"math"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"
)

// The bound counts garbage too, so it is above what a decoded value may hold.
const (
	perByte = 32
	spare   = 32 << 10
)

// Bytes is what f allocates. It is the less of two runs, since the first may fill a
// cache. No test may run in parallel.
func Bytes(f func()) uint64 {
	least := uint64(math.MaxUint64)
	for range 2 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		f()
		runtime.ReadMemStats(&after)
		least = min(least, after.TotalAlloc-before.TotalAlloc)
	}
	return least
}

// RequireProportional fails the test if decode allocates too much for that input.
func RequireProportional(t *testing.T, input []byte, decode func()) {
	t.Helper()
	require.LessOrEqual(t, Bytes(decode), uint64(perByte*len(input)+spare), "bytes allocated for an input of %d", len(input))
}
