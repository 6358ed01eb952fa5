package private_test

import (
	"bytes"
	"crypto/ed25519"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/market/private"
)

func TestTheNetworkSortsEveryRun(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for longest := 1; longest < 70; longest++ {
		runs := []int{1 + random.IntN(longest), longest, 1 + random.IntN(longest)}
		values := random.Perm(runs[0] + runs[1] + runs[2])
		want := slices.Clone(values)
		for _, stage := range private.Network(runs) {
			for _, low := range stage.Low {
				high := int(low) + stage.Distance
				values[low], values[high] = min(values[low], values[high]), max(values[low], values[high])
			}
		}
		start := 0
		for _, n := range runs {
			slices.Sort(want[start : start+n])
			start += n
		}
		require.Equal(t, want, values, runs)
	}
}

// sale has winning groups 0, 1 and 3, and the first three even sellers.
func sale(split ddsm.Split, sellers int) (*private.Layout, ddsm.Outcome) {
	l := private.NewLayout(split, sellers, [][]int{{7, 0, 4, 2, 9}, {1}, {3, 5}, {8, 6}, {10}, {11}})
	outcome := ddsm.Outcome{Sellers: make([]bool, sellers), Buyers: make([]bool, l.Buyers)}
	for i := range 3 {
		outcome.Sellers[2*i] = true
	}
	for _, buyer := range []int{7, 0, 4, 2, 9, 1, 8, 6} {
		outcome.Buyers[buyer] = split == ddsm.All || buyer != 4
	}
	return l, outcome
}

func noise(seed byte, n int) []byte {
	b := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(b)
	return b
}

// A line that moves means that one pad could mask two plaintexts, or that old results
// no longer open. Raise private.Version, and add a fixture beside this one.
func TestRecordsOfVersion1(t *testing.T) {
	key := ed25519.NewKeyFromSeed(bytes.Repeat([]byte{1}, ed25519.SeedSize))
	var got strings.Builder
	for _, split := range []ddsm.Split{ddsm.All, ddsm.Willing} {
		for _, sellers := range []int{5, 6, 9} {
			l, outcome := sale(split, sellers)
			ties := noise(2, l.CoinBytes())
			clear(ties[2 : len(ties)-2])
			for _, coins := range [][]byte{noise(1, l.CoinBytes()), ties, make([]byte, l.CoinBytes())} {
				trades := l.Pair(outcome, coins)
				fmt.Fprintf(&got, "%s %d %v %x\n", split, sellers, trades, l.Records(trades))
			}
			pad := make([]byte, l.Bytes())
			seed, padder := private.SeedOf(key, private.Organiser, [32]byte{2}, 1), l.Padder([32]byte{3}, pad)
			padder.Organiser([32]byte{4}, 1, seed)
			padder.Bidder([32]byte{4}, 2, private.SeedOf(key, private.Bidder, [32]byte{2}, 2), []int{1, sellers, sellers + 11})
			fmt.Fprintf(&got, "%s %d pad %x hash %x\n", split, sellers, pad, seed.Hash([32]byte{2}, 1))
		}
	}
	want, err := os.ReadFile("testdata/records-v1.txt")
	require.NoError(t, err)
	require.Equal(t, string(want), got.String())
}

func TestRecordsReadBackAsTheTrades(t *testing.T) {
	for _, split := range []ddsm.Split{ddsm.All, ddsm.Willing} {
		l, outcome := sale(split, 8)
		trades := l.Pair(outcome, noise(1, l.CoinBytes()))
		records := l.Records(trades)
		read, err := l.Trades(records)
		require.NoError(t, err)
		require.Equal(t, trades, read)

		want := make([]private.Purchase, l.Buyers)
		for _, trade := range trades {
			for place, buyer := range trade.Buyers {
				want[buyer] = private.Purchase{Seller: trade.Seller, Sharers: len(trade.Buyers), Place: place}
			}
		}
		for _, group := range l.Groups {
			for _, buyer := range group {
				bought, err := l.Bought(records, group, buyer)
				require.NoError(t, err)
				require.Equal(t, want[buyer], bought)
			}
		}
		for seller, won := range outcome.Sellers {
			require.Equal(t, won, l.Sold(records, seller))
		}
	}
}

func TestGarbageIsRefusedOrInRange(t *testing.T) {
	l, _ := sale(ddsm.Willing, 5)
	refused := 0
	for seed := range byte(200) {
		records := noise(seed, l.Bytes())
		_, err := l.Trades(records)
		require.ErrorIs(t, err, private.ErrUnreadable)
		if bought, err := l.Bought(records, l.Groups[0], 7); err != nil {
			refused++
		} else {
			require.True(t, bought.Seller < 5 && bought.Sharers <= 5 && bought.Place <= bought.Sharers, bought)
		}
	}
	require.Greater(t, refused, 100)
}

// Every bit of the records is under the pad of exactly one reader.
func TestPadsMaskEveryBitOnce(t *testing.T) {
	groups, _ := sale(ddsm.Willing, 5)
	requirePadsMaskEveryBitOnce(t, groups)
	sites, _ := siteSale(t)
	requirePadsMaskEveryBitOnce(t, sites)
}

func requirePadsMaskEveryBitOnce(t *testing.T, l *private.Layout) {
	owners := make([]int, 8*l.Bytes())
	for reader := -1; reader < l.Sellers+l.Buyers; reader++ {
		reached := make([]byte, l.Bytes())
		for trial := range byte(40) {
			pad := make([]byte, l.Bytes())
			if padder := l.Padder([32]byte{trial}, pad); reader < 0 {
				padder.Organiser([32]byte{}, 0, private.Seed{})
			} else {
				padder.Bidder([32]byte{}, 0, private.Seed{}, []int{reader})
			}
			for i := range pad {
				reached[i] |= pad[i]
			}
		}
		for i := range owners {
			owners[i] += int(reached[i/8] >> (i % 8) & 1)
		}
	}
	require.Equal(t, slices.Repeat([]int{1}, len(owners)), owners)
}

func TestASeedIsNeverPrinted(t *testing.T) {
	seed := private.Seed{0xab, 0xab}
	require.Equal(t, "secret seed secret seed {secret seed}", fmt.Sprintf("%x %d %v", seed, seed, struct{ Seed private.Seed }{seed}))
}
