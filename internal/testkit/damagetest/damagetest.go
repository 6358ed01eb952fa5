// Package damagetest spoils files as failing disks and broken copies do.
package damagetest

import (
	"bytes"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// Spoil returns a damaged copy of a database, and the kind of damage. The case's
// number picks both.
func Spoil(sound []byte, number int) (spoilt []byte, kind string) {
	r := rand.New(rand.NewPCG(11, uint64(number)))
	data, size := slices.Clone(sound), os.Getpagesize()
	pages := (len(bytes.TrimRight(data, "\x00")) + size - 1) / size
	page := data[r.IntN(pages)*size:][:size]
	switch number % 6 {
	case 0:
		return data[:min(number, 1)*r.IntN((pages+1)*size)%len(data)], "truncation"
	case 1:
		switch r.IntN(3) {
		case 0:
			clear(page)
		case 1:
			copy(page, sound[r.IntN(pages)*size:])
		default:
			_, _ = rand.NewChaCha8([32]byte{byte(number)}).Read(page)
		}
		return data, "page overwrite"
	case 2: // where a page says what is in it
		page[r.IntN(96)] ^= 1 << r.IntN(8)
	default:
		page[r.IntN(1+len(bytes.TrimRight(page[:size-1], "\x00")))] ^= 1 << r.IntN(8)
	}
	return data, "bit flip"
}

// Flip flips one bit wherever a file holds the bytes, which it must. It writes in
// place, so a process that has the file open sees the damage.
func Flip(t testing.TB, path string, wanted []byte) {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	require.True(t, bytes.Contains(data, wanted), "the file does not hold the bytes")
	flipped := slices.Clone(wanted)
	flipped[len(flipped)/2] ^= 4
	Overwrite(t, path, 0, bytes.ReplaceAll(data, wanted, flipped))
}

// Overwrite writes into a file in place.
func Overwrite(t testing.TB, path string, offset int, data []byte) {
	t.Helper()
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	require.NoError(t, err)
	_, err = f.WriteAt(data, int64(offset))
	require.NoError(t, err)
	require.NoError(t, f.Close())
}
