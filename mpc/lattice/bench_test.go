package lattice

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/lab/memlink"
	"auctioneer/mpc"
)

// benchmark times all parties of a run in one process, key generation included,
// and reports party 0's rounds and bytes.
func benchmark(b *testing.B, parties int, expectedAnds int64, party func(e *Engine) error) {
	meters := make([]mpc.Meter, parties)
	for b.Loop() {
		errs := memlink.Run(b.Context(), parties, func(link mpc.Link) error {
			meters[link.Self()] = mpc.Meter{Link: link}
			e, err := New(&meters[link.Self()], expectedAnds)
			if err != nil {
				return err
			}
			return party(e)
		})
		require.NoError(b, errors.Join(errs...))
	}
	b.ReportMetric(float64(meters[0].Cost.Rounds), "rounds")
	b.ReportMetric(float64(meters[0].Cost.BytesSent)/1e6, "MB-sent")
}

func BenchmarkTriples(b *testing.B) {
	for _, c := range []struct{ parties, rounds, lanes int }{
		{2, 350, 3430}, {3, 350, 3430}, {7, 350, 3430}, {3, 200, 75_000},
	} {
		ands := c.rounds * c.lanes
		b.Run(fmt.Sprintf("parties=%d/ands=%d", c.parties, ands), func(b *testing.B) {
			benchmark(b, c.parties, int64(ands), func(e *Engine) (err error) {
				x := mpc.Zeros(c.lanes)
				for i := 0; i < c.rounds && err == nil; i++ {
					x, err = e.And(x, x)
				}
				return err
			})
		})
	}
}

func BenchmarkMatMul(b *testing.B) {
	var paper []shape
	for _, inner := range []int{35, 18, 9, 4, 2, 1, 1} {
		paper = append(paper, shape{inner, 100, 800})
	}
	for _, c := range []struct {
		name   string
		shapes []shape
	}{
		{"paper", paper},
		{"1x1048576/inner=8", []shape{{8, 1, 1 << 20}}},
		{"1000x1000/inner=8", []shape{{8, 1000, 1000}}},
		{"1x1/inner=5000", []shape{{5000, 1, 1}}},
		{"100x100/inner=2000", []shape{{2000, 100, 100}}},
	} {
		b.Run(c.name, func(b *testing.B) {
			const parties = 3
			blocks, _ := randomBlocks(rand.New(rand.NewPCG(1, 2)), parties, c.shapes)
			benchmark(b, parties, 0, func(e *Engine) error {
				_, err := e.MatMul(blocks[e.link.Self()])
				return err
			})
		})
	}
}
