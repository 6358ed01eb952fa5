package replicated

import (
	"errors"
	"slices"
	"sync/atomic"
	"testing"
	"testing/cryptotest"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/lab/memlink"
	"auctioneer/internal/testkit/blametest"
	"auctioneer/mpc"
)

// largeBlocks is every party's share of blocks that are worth checking, and last
// of all their values.
func largeBlocks() (blocks [Parties + 1][]mpc.Block) {
	seed := byte(0)
	secret := func(lanes int) []mpc.Bits {
		seed++
		s := shares(lanes, seed)
		return append(s, s[0].Xor(s[1]).Xor(s[2]).Share(new(mpc.Clear).One()))
	}
	for b, shape := range [][3]int{{40, 9, 3201}, {1, 70, 3}} {
		for party := range blocks {
			blocks[party] = append(blocks[party], mpc.Block{})
		}
		for range shape[0] {
			u, v := secret(shape[1]), secret(shape[2])
			for party := range blocks {
				block := &blocks[party][b]
				block.U, block.V = append(block.U, u[party]), append(block.V, v[party])
			}
		}
	}
	return blocks
}

func openProducts(link mpc.Link, blocks []mpc.Block) ([]bool, error) {
	e, err := New(link)
	if err != nil {
		return nil, err
	}
	products, err := e.MatMul(blocks)
	if err != nil {
		return nil, err
	}
	return e.Open(mpc.Concat(products...))
}

func TestALargeProductIsRightAndCheap(t *testing.T) {
	cryptotest.SetGlobalRandom(t, 1)
	blocks, plain := largeBlocks(), new(mpc.Clear)
	want, err := plain.MatMul(blocks[Parties])
	require.NoError(t, err)
	var opened [Parties][]bool
	var meters [Parties]mpc.Meter
	require.NoError(t, errors.Join(memlink.Run(t.Context(), Parties, func(link mpc.Link) (err error) {
		self := link.Self()
		meters[self].Link = link
		opened[self], err = openProducts(&meters[self], blocks[self])
		return err
	})...))
	for party := range Parties {
		require.True(t, slices.Equal(mpc.Concat(want...).Bools(), opened[party]))
		require.Less(t, 8*meters[party].Cost.BytesSent, plain.Cost.Ands/5)
	}
}

func TestOneWrongEntryOfAProductIsCaught(t *testing.T) {
	cryptotest.SetGlobalRandom(t, 1)
	blocks := largeBlocks()
	for cheat, entry := range []int{0, 9*3201 - 1, 9*3201 + 70*3 - 1} {
		var opens atomic.Int32
		errs := memlink.Run(t.Context(), Parties, func(link mpc.Link) error {
			// The cheat keeps what it sent, so that its shares agree with the others'.
			_, err := openProducts(wrongEntry{link, cheat, entry, &opens}, blocks[link.Self()])
			return err
		})
		for _, err := range errs {
			require.ErrorContains(t, err, "a matrix product is wrong")
		}
		require.Zero(t, opens.Load())
	}
}

// The check's own ANDs may be the last of a batch, and so leave none pending.
func TestAProductIsCheckedWhenNoAndIsPending(t *testing.T) {
	cryptotest.SetGlobalRandom(t, 1)
	errs := memlink.Run(t.Context(), Parties, func(link mpc.Link) error {
		e, err := New(link)
		if err == nil {
			e.differences = []mpc.Bits{mpc.Zeros(1).Not(e.One())}
			_, err = e.Open(mpc.Zeros(1))
		}
		return err
	})
	require.ErrorContains(t, errs[0], "a matrix product is wrong")
}

type wrongEntry struct {
	mpc.Link
	cheat, entry int
	opens        *atomic.Int32
}

func (w wrongEntry) Send(to int, step mpc.Step, msg []byte) error {
	if step == stepProduct && w.Self() == w.cheat {
		msg[w.entry/8] ^= 1 << (w.entry % 8)
	} else if step == stepOpen {
		w.opens.Add(1)
	}
	return w.Link.Send(to, step, msg)
}

func TestNoLieInAProductGetsAnHonestPartyBlamedAlone(t *testing.T) {
	cryptotest.SetGlobalRandom(t, 1)
	blocks := largeBlocks()
	caught := blametest.Run(t, Parties, 1, blametest.Lies["first bit"], func(link mpc.Link) error {
		_, err := openProducts(link, blocks[link.Self()])
		return err
	})
	require.Subset(t, caught, []mpc.Step{stepProduct, stepHeld, stepCoins, stepDifference})
}

func TestNoCoinIsToldBeforeTheProductIsHeld(t *testing.T) {
	blocks := largeBlocks()
	synctest.Test(t, func(t *testing.T) {
		var told atomic.Int32
		asked := make(chan struct{})
		go memlink.Run(t.Context(), Parties, func(link mpc.Link) error {
			if link.Self() == 0 {
				link = withholding{link, stepProduct, asked}
			}
			_, err := openProducts(hooked{link, func(to int, step mpc.Step, _ []byte) {
				if to == 0 && step == stepCoins {
					told.Add(1)
				}
			}}, blocks[link.Self()])
			return err
		})
		synctest.Wait()
		close(asked)
		synctest.Wait()
		require.Zero(t, told.Load())
	})
}

func TestEveryProductIsMaskedAfresh(t *testing.T) {
	cryptotest.SetGlobalRandom(t, 1)
	zeros := []mpc.Block{{U: []mpc.Bits{mpc.Zeros(2)}, V: []mpc.Bits{mpc.Zeros(64)}}}
	var sent [Parties][]string
	require.NoError(t, errors.Join(memlink.Run(t.Context(), Parties, func(link mpc.Link) error {
		e, err := New(hooked{link, func(_ int, _ mpc.Step, msg []byte) { sent[link.Self()] = append(sent[link.Self()], string(msg)) }})
		if err == nil {
			e.multiplyMatrices(zeros)
			e.multiplyMatrices(zeros)
		}
		return err
	})...))
	all := slices.Concat(sent[:]...)
	slices.Sort(all)
	require.Len(t, slices.Compact(all), 3*Parties, "a seed and two products of zeros, all different")
}
