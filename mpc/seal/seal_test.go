package seal_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/bits"
	"os"
	"slices"
	"testing"
	"testing/cryptotest"

	"github.com/stretchr/testify/require"

	"auctioneer/mpc/seal"
)

var context = seal.Context{Announcement: [32]byte{1}, Bidder: [32]byte{2}, Sequence: 3}

func newKeys(n int) (keys []*seal.Key, public []seal.PublicKey) {
	for i := range n {
		keys = append(keys, seal.NewKey())
		public = append(public, keys[i].Public())
	}
	return keys, public
}

func open(masked uint32, capsules []seal.Capsule, keys []*seal.Key, c seal.Context) uint32 {
	for i, key := range keys {
		masked ^= key.Pad(capsules[i], c)
	}
	return masked
}

func TestAllPadsTogetherGiveThePrice(t *testing.T) {
	for _, n := range []int{1, 3, 7} {
		keys, public := newKeys(n)
		for _, price := range []uint32{0, 1, 37, math.MaxUint32} {
			masked, capsules, err := seal.Seal(price, public, context)
			require.NoError(t, err)
			require.Equal(t, price, open(masked, capsules, keys, context))
		}
	}
}

func TestAnythingElseGivesNoise(t *testing.T) {
	cryptotest.SetGlobalRandom(t, 1)
	keys, public := newKeys(3)
	otherBidder, otherAuction, otherSequence := context, context, context
	otherBidder.Bidder[31]++
	otherAuction.Announcement[31]++
	otherSequence.Sequence += 1 << 56
	views := map[string]struct {
		keys    []*seal.Key
		context seal.Context
	}{
		"no key":           {nil, context},
		"one node's keys":  {keys[:2], context},
		"another bidder":   {keys, otherBidder},
		"another auction":  {keys, otherAuction},
		"another sequence": {keys, otherSequence},
	}
	const price, samples = 37, 100
	flips := make(map[string]*[32]float64)
	for name := range views {
		flips[name] = new([32]float64)
	}
	for range samples {
		masked, capsules, err := seal.Seal(price, public, context)
		require.NoError(t, err)
		for name, view := range views {
			for d := open(masked, capsules, view.keys, view.context) ^ price; d != 0; d &= d - 1 {
				flips[name][bits.TrailingZeros32(d)]++
			}
		}
	}
	for name, counts := range flips {
		for bit, count := range counts {
			require.InDelta(t, samples/2, count, 2.5*math.Sqrt(samples), "%s, bit %d", name, bit)
		}
	}
}

func TestJointKeysDependOnEverything(t *testing.T) {
	a, b, c := seal.NewContribution(), seal.NewContribution(), seal.NewContribution()
	key := seal.JointKey([]byte("x"), a, b)
	require.Equal(t, key.Bytes(), seal.JointKey([]byte("x"), a, b).Bytes())
	for _, other := range []*seal.Key{seal.JointKey([]byte("y"), a, b), seal.JointKey([]byte("x"), a, c), seal.JointKey([]byte("x"), c, b)} {
		require.NotEqual(t, key.Public(), other.Public())
		require.NotEqual(t, key.Coins([32]byte{}, 16), other.Coins([32]byte{}, 16))
	}
	require.NotEqual(t, key.Coins([32]byte{}, 16), key.Coins([32]byte{31: 1}, 16))
}

func TestPointsOfLowOrder(t *testing.T) {
	for _, point := range [][32]byte{{}, {1}} {
		require.Zero(t, seal.NewKey().Pad(point, context))
		_, _, err := seal.Seal(1, []seal.PublicKey{point}, context)
		require.ErrorContains(t, err, "share key 0 is unusable")
	}
	_, _, err := seal.Seal(1, nil, context)
	require.Error(t, err, "a price must never go out unmasked")
}

func TestVersion1StaysReadable(t *testing.T) {
	var stored struct {
		Key, Capsule, Coins []byte
		Masked              uint32
	}
	text, err := os.ReadFile("testdata/v1.json")
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(text, &stored))
	key, err := seal.ParseKey(stored.Key)
	require.NoError(t, err)
	require.Equal(t, stored.Key, seal.JointKey([]byte("fixture"), seal.Contribution{1}, seal.Contribution{2}).Bytes())
	require.EqualValues(t, 37, stored.Masked^key.Pad(seal.Capsule(stored.Capsule), context))
	require.Equal(t, stored.Coins, key.Coins([32]byte{4}, len(stored.Coins)))
}

func TestDamagedKeysAreRefused(t *testing.T) {
	stored := seal.NewKey().Bytes()
	for i := range stored {
		changed := slices.Clone(stored)
		changed[i] ^= 2
		_, err := seal.ParseKey(changed)
		require.Error(t, err)
		_, err = seal.ParseKey(stored[:i])
		require.Error(t, err)
	}
	_, err := seal.ParseKey([]byte{2})
	require.ErrorContains(t, err, "version 2")
}

func TestKeysPrintNoSecret(t *testing.T) {
	key := seal.NewKey()
	for _, verb := range []string{"%v", "%+v", "%#v", "%x", "%d"} {
		require.Equal(t, fmt.Sprintf("share key %x", key.Public()), fmt.Sprintf(verb, key))
	}
}

func FuzzHoldersAgree(f *testing.F) {
	key := seal.JointKey(nil, seal.Contribution{1}, seal.Contribution{2})
	reloaded, err := seal.ParseKey(key.Bytes())
	require.NoError(f, err)
	f.Add(key.Bytes())
	f.Fuzz(func(t *testing.T, b []byte) {
		var capsule seal.Capsule
		copy(capsule[:], b)
		require.Equal(t, key.Pad(capsule, context), reloaded.Pad(capsule, context))
		if parsed, err := seal.ParseKey(b); err == nil {
			require.Equal(t, b, parsed.Bytes())
		}
	})
}

func Example() {
	a, b := seal.NewKey(), seal.NewKey()
	bid := seal.Context{Sequence: 1}
	masked, capsules, err := seal.Seal(37, []seal.PublicKey{a.Public(), b.Public()}, bid)
	if err != nil {
		panic(err)
	}
	// Real holders never pool their pads: they compute on them as shares.
	fmt.Println(masked ^ a.Pad(capsules[0], bid) ^ b.Pad(capsules[1], bid))
	// Output: 37
}

func BenchmarkSeal(b *testing.B) {
	_, public := newKeys(3)
	for b.Loop() {
		_, _, _ = seal.Seal(37, public, context)
	}
}

func BenchmarkPad(b *testing.B) {
	keys, public := newKeys(1)
	_, capsules, err := seal.Seal(37, public, context)
	require.NoError(b, err)
	for b.Loop() {
		keys[0].Pad(capsules[0], context)
	}
}
