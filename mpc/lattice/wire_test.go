package lattice

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/tuneinsight/lattigo/v5/ring"

	"auctioneer/internal/lab/memlink"
	"auctioneer/mpc"
)

// tampered runs two parties through every step, changes party 1's nth message
// of one step, and returns party 0's error.
func tampered(t *testing.T, step mpc.Step, nth int, change func(msg []byte) []byte) error {
	return memlink.Run(t.Context(), 2, func(link mpc.Link) error {
		e, err := New(tap{link, func(_ int, at mpc.Step, msg []byte) []byte {
			if link.Self() == 1 && at == step {
				if nth--; nth == 0 {
					return change(slices.Clone(msg))
				}
			}
			return msg
		}}, 0)
		if err != nil {
			return err
		}
		z, err := e.And(mpc.Zeros(2*slots), mpc.Zeros(2*slots))
		if err == nil {
			_, err = e.Open(z)
		}
		return err
	})[0]
}

func TestMalformedPolynomialsAreRefused(t *testing.T) {
	changes := map[string]func(msg []byte) []byte{
		"empty":     func([]byte) []byte { return nil },
		"short":     func(msg []byte) []byte { return msg[1:] },
		"oversized": func(msg []byte) []byte { return append(msg, make([]byte, 1<<20)...) },
		"all ones":  func(msg []byte) []byte { return bytes.Repeat([]byte{0xff}, len(msg)) },
		"last residue equals its prime": func(msg []byte) []byte {
			return binary.LittleEndian.AppendUint64(msg[:len(msg)-8], parameters().Q()[0])
		},
	}
	// A step's first message is a part for a collector, its second a collector's sum.
	for step, messages := range map[mpc.Step]int{stepKey: 1, stepEncrypt: 2, stepProduct: 2, stepDecrypt: 1} {
		for nth := 1; nth <= messages; nth++ {
			for name, change := range changes {
				t.Run(fmt.Sprintf("%s/%d/%s", step, nth, name), func(t *testing.T) {
					var before, after runtime.MemStats
					runtime.ReadMemStats(&before)
					err := tampered(t, step, nth, change)
					runtime.ReadMemStats(&after)
					require.ErrorIs(t, err, mpc.ErrIntegrity)
					require.ErrorContains(t, err, "party 1")
					require.ErrorContains(t, err, string(step))
					require.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(64<<20))
				})
			}
		}
	}
}

func TestOtherMessagesOfTheWrongSizeAreRefused(t *testing.T) {
	for _, step := range []mpc.Step{stepHello, stepAnd, stepOpen} {
		require.ErrorIs(t, tampered(t, step, 1, func(msg []byte) []byte { return append(msg, 0) }), mpc.ErrIntegrity, step)
	}
}

func TestADifferentHelloIsNamed(t *testing.T) {
	for at, want := range []string{
		"party 1 speaks version 5 of the lattice protocol, not 3",
		"party 1 counts 5 nodes, not 2",
		"party 1 expects 5 AND gates, not 0",
	} {
		require.ErrorContains(t, tampered(t, stepHello, 1, func(msg []byte) []byte {
			msg[at] = 5
			return msg
		}), want)
	}
}

// smallRing has the real primes and a degree that keeps messages short.
func smallRing(tb testing.TB) *ring.Ring {
	r, err := ring.NewRing(16, parameters().Q())
	require.NoError(tb, err)
	return r
}

// samples is one of each kind of message, in hexadecimal.
type samples struct{ Hello, Polynomial, Product, Share, Lanes string }

func readSamples(t *testing.T, version int) (fixture samples) {
	file, err := os.ReadFile(fmt.Sprintf("testdata/wire-v%d.json", version))
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(file, &fixture))
	return fixture
}

// Only its hello keeps an earlier version from being misread. That is no cheating,
// and must not halt an auction.
func TestAPeerOfAnEarlierVersionIsRefusedByName(t *testing.T) {
	for earlier := 1; earlier < version; earlier++ {
		released, err := hex.DecodeString(readSamples(t, earlier).Hello)
		require.NoError(t, err)
		err = tampered(t, stepHello, 1, func([]byte) []byte { return released })
		require.ErrorContains(t, err, fmt.Sprintf("party 1 speaks version %d of the lattice protocol, not 3; run the same release on every node", earlier))
		require.NotErrorIs(t, err, mpc.ErrIntegrity)
	}
}

func TestWireFormatMatchesItsFixture(t *testing.T) {
	fixture := readSamples(t, version)
	unhex := func(s string) []byte {
		msg, err := hex.DecodeString(s)
		require.NoError(t, err)
		return msg
	}

	h := hello{version: version, parties: 3, expectedAnds: 1_200_000, seed: seed{1, 2, 3}}
	require.Equal(t, h, decodeHello(unhex(fixture.Hello)))

	// The polynomial is the start of a common one, which pins their expansion.
	r := smallRing(t)
	p, decoded := r.NewPoly(), r.NewPoly()
	common := newPoly()
	commonStream(h.seed, 7).uniform(parameters().RingQ(), common)
	for level, row := range common.Coeffs {
		copy(p.Coeffs[level], row)
	}
	require.NoError(t, addEncoded(r, unhex(fixture.Polynomial), decoded))
	require.Equal(t, p, decoded)

	require.Equal(t, fixture, samples{
		Hello:      hex.EncodeToString(h.encode()),
		Polynomial: hex.EncodeToString(encodePoly(r, p)),
		Product:    hex.EncodeToString(encodePoly(r.AtLevel(productRing().Level()), p)),
		Share:      hex.EncodeToString(encodePoly(r.AtLevel(0), p)),
		Lanes:      hex.EncodeToString(encodeLanes(mpc.Public(70, func(i int) bool { return i%3 == 0 }))),
	})
}

// FuzzPolynomial checks that whatever is accepted is reduced, and is the only
// encoding of its polynomial.
func FuzzPolynomial(f *testing.F) {
	full := smallRing(f)
	for level := range full.SubRings {
		r := full.AtLevel(level)
		p := full.NewPoly()
		newStream(seed{}).uniform(full, p)
		f.Add(encodePoly(r, p), uint8(level))
		f.Add(bytes.Repeat([]byte{0xff}, polySize(r)), uint8(level))
	}
	f.Add([]byte{}, uint8(0))
	f.Fuzz(func(t *testing.T, msg []byte, level uint8) {
		r := full.AtLevel(int(level) % len(full.SubRings))
		p := r.NewPoly()
		if addEncoded(r, msg, p) != nil {
			return
		}
		for level, row := range p.Coeffs {
			require.Less(t, slices.Max(row), r.SubRings[level].Modulus)
		}
		require.Equal(t, msg, encodePoly(r, p))
	})
}
