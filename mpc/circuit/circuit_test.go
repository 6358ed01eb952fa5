package circuit

import (
	"cmp"
	"math/big"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"auctioneer/internal/testkit/markettest"
	"auctioneer/mpc"
)

// A trial is a clear circuit with random operands of one width and length.
type trial struct {
	*Circuit
	t            *rapid.T
	random       *rand.Rand
	lanes, width int
}

func forTrials(t *testing.T, property func(trial)) {
	markettest.Check(t, 100, func(t *rapid.T) {
		c := New(new(mpc.Clear))
		c.Thrifty = rapid.Bool().Draw(t, "thrifty")
		property(trial{
			Circuit: c, t: t,
			random: rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)),
			lanes:  rapid.SampledFrom([]int{1, 2, 3, 5, 63, 64, 65, 200, 16, 17, 33, 256, 257, 600, 1024}).Draw(t, "lanes"),
			width:  rapid.IntRange(1, 20).Draw(t, "width"),
		})
	})
}

func (tr trial) operand() ([]uint64, Uint) {
	values := tr.each(func(int) uint64 { return tr.random.Uint64N(1 << tr.width) })
	return values, Pack(tr.width, values, nil)
}

func (tr trial) each(value func(i int) uint64) []uint64 {
	values := make([]uint64, tr.lanes)
	for i := range values {
		values[i] = value(i)
	}
	return values
}

func (tr trial) equal(name string, want []uint64, x Uint) {
	require.Equal(tr.t, want, tr.OpenNumbers(x), name)
}

func (tr trial) lanewise(name string, x Uint, want func(i int) uint64) {
	tr.equal(name, tr.each(want), x)
}

func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

func TestArithmetic(t *testing.T) {
	forTrials(t, func(tr trial) {
		xs, x := tr.operand()
		ys, y := tr.operand()
		w := tr.width
		tr.lanewise("less", FromBit(tr.Less(x, y)), func(i int) uint64 { return bit(xs[i] < ys[i]) })
		tr.lanewise("at most one lane", FromBit(tr.AtMost(x, y.Slice(0, 1))), func(i int) uint64 { return bit(xs[i] <= ys[0]) })
		tr.lanewise("min", tr.Min(x, y), func(i int) uint64 { return min(xs[i], ys[i]) })
		tr.lanewise("max", tr.Max(x, y), func(i int) uint64 { return max(xs[i], ys[i]) })
		tr.lanewise("clamp", tr.Clamp(x, ys[0]+1), func(i int) uint64 { return min(max(xs[i], 1), ys[0]+1) })
		tr.lanewise("add", tr.Add(x, y, w+1), func(i int) uint64 { return xs[i] + ys[i] })
		tr.lanewise("sub", tr.Sub(x, y, w), func(i int) uint64 { return (xs[i] - ys[i]) % (1 << w) })
		tr.lanewise("negative", FromBit(tr.NewSum(tr.lanes, w+1).Add(x).AddComplement(y).Negative()), func(i int) uint64 { return bit(xs[i] <= ys[i]) })
		tr.lanewise("mul", tr.Mul(x, y), func(i int) uint64 { return xs[i] * ys[i] })
		tr.lanewise("scale", tr.Scale(x, Numbers(tr.lanes, func(i int) uint64 { return ys[i] }), w+3),
			func(i int) uint64 { return xs[i] * ys[i] % (8 << w) })

		var total uint64
		tr.lanewise("running", tr.NewSum(tr.lanes, w+11).Add(x).Add(y).Running(), func(i int) uint64 {
			total += xs[i] + ys[i]
			return total
		})
		if total > 0 {
			target, before := tr.random.Uint64N(total), uint64(0)
			located := tr.NewSum(tr.lanes, bits.Len64(total)).Add(x).Add(y).Locate(func(Uint) Uint { return tr.Const(target) })
			tr.lanewise("locate", FromBit(located), func(i int) uint64 {
				before += xs[i] + ys[i]
				return bit(before-xs[i]-ys[i] <= target && target < before)
			})
		}
		tr.equal("rows", []uint64{total}, tr.NewSum(1, w+11).Add(x.Join(y)).Value())
	})
}

func TestEveryAdderCarriesThroughEveryWidth(t *testing.T) {
	for width := 1; width <= 64; width++ {
		// Lane i carries from bit i up to the top, and lane width + i from the bottom up to bit i.
		all := ^uint64(0) >> (64 - width)
		var xs, ys, sums []uint64
		for i := range 2 * width {
			x, y := all, uint64(1)<<i
			if i >= width {
				x, y = all&^(1<<(i-width)), 1
			}
			xs, ys, sums = append(xs, x), append(ys, y), append(sums, (x+y)&all)
		}
		for _, copies := range []int{1, 4, 256} {
			c := New(new(mpc.Clear))
			c.Thrifty = copies > 1
			got := c.Add(Pack(width, xs, nil).Tile(copies), Pack(width, ys, nil).Tile(copies), width)
			require.Equal(t, sums, c.OpenNumbers(got.Slice(0, len(sums))), "%d copies of %d bits", copies, width)
		}
	}
}

func TestLongVectorsAddByRipple(t *testing.T) {
	markettest.Check(t, 1, func(t *rapid.T) {
		engine := new(mpc.Clear)
		tr := trial{New(engine), t, rand.New(rand.NewPCG(1, 1)), fewRounds.rippleAdd, 9}
		xs, x := tr.operand()
		ys, y := tr.operand()
		tr.lanewise("add", tr.Add(x, y, 10), func(i int) uint64 { return xs[i] + ys[i] })
		require.EqualValues(t, 9*fewRounds.rippleAdd, engine.Cost.Ands)
	})
}

func TestSortAndReduceWorkOnRuns(t *testing.T) {
	forTrials(t, func(tr trial) {
		xs, x := tr.operand()
		var runs []int
		var least []uint64
		for rest := xs; len(rest) > 0; {
			n := 1 + tr.random.IntN(len(rest))
			slices.Sort(rest[:n])
			runs, least, rest = append(runs, n), append(least, rest[0]), rest[n:]
		}
		tr.equal("sort", xs, tr.Sort(x, runs))
		tr.equal("reduce", least, Reduce(x, runs, tr.Min))
	})
}

func TestLeastAndGreatest(t *testing.T) {
	forTrials(t, func(tr trial) {
		xs, x := tr.operand()
		n := 1 + tr.random.IntN(tr.lanes)
		slices.Sort(xs)
		tr.equal("least", xs[:n], tr.Least(x, n))
		slices.Reverse(xs)
		tr.equal("greatest", xs[:n], tr.Greatest(x, n))
	})
}

func TestLongRunsSortWhereverTheirWordsEnd(t *testing.T) {
	markettest.Check(t, 1, func(t *rapid.T) {
		for _, lanes := range []int{320, 321, 383, 384, 512, 513, 1025, 1999} {
			for _, thrifty := range []bool{false, true} {
				tr := trial{New(new(mpc.Clear)), t, rand.New(rand.NewPCG(1, 1)), lanes, 12}
				tr.Thrifty = thrifty
				xs, x := tr.operand()
				slices.Sort(xs)
				tr.equal("sort", xs, tr.Sort(x, []int{lanes}))
			}
		}
	})
}

// A network that sorts every input of 0s and 1s sorts every input.
func TestTheNetworkSortsAllBinaryInputs(t *testing.T) {
	for n := 1; n <= 13; n++ {
		c := New(new(mpc.Clear))
		inputs := mpc.Public(n<<n, func(i int) bool { return i/n>>(i%n)&1 == 1 })
		want := mpc.Public(n<<n, func(i int) bool { return i%n >= n-bits.OnesCount(uint(i/n)) })
		require.Equal(t, want, c.Sort(FromBit(inputs), slices.Repeat([]int{n}, 1<<n)).Planes(), n)
	}
}

func TestSecretIndices(t *testing.T) {
	forTrials(t, func(tr trial) {
		xs, x := tr.operand()
		at := tr.random.IntN(tr.lanes)
		rising := mpc.Public(tr.lanes, func(i int) bool { return i >= at })
		tr.equal("pick", xs[at:at+1], tr.Pick(First(rising), x))
		tr.equal("pick public", xs[at:at+1], Numbers(tr.lanes, func(i int) uint64 { return xs[i] }).Pick(First(rising)))
		chosen := tr.each(func(int) uint64 { return tr.random.Uint64N(uint64(tr.lanes) + 1) })[:min(tr.lanes, 9)]
		marks := mpc.Public(tr.lanes*len(chosen), func(i int) bool { return chosen[i%len(chosen)] == uint64(i/len(chosen)) })
		for i, got := range tr.OpenNumbers(tr.PickEach(marks, x)) {
			require.Equal(tr.t, slices.Concat(xs, []uint64{0})[chosen[i]], got, "pick each")
		}
		from := Leading(tr.Not(rising))
		tr.equal("leading", []uint64{uint64(at)}, from)
		n := 1 + tr.random.IntN(tr.lanes)
		tr.equal("window", append(slices.Clone(xs[at:]), make([]uint64, n)...)[:n], tr.Window(x, from, n))

		var table []*big.Int
		for _, value := range xs {
			table = append(table, new(big.Int).SetUint64(value))
		}
		indices := tr.each(func(int) uint64 { return tr.random.Uint64N(uint64(tr.lanes)) })
		tr.lanewise("lookup", tr.Lookup(Pack(10, indices, nil), table), func(i int) uint64 { return xs[indices[i]] })
	})
}

func TestTopTakesTheHighestEligible(t *testing.T) {
	forTrials(t, func(tr trial) {
		priorities, x := tr.operand()
		eligible := tr.each(func(int) uint64 { return bit(tr.random.IntN(4) > 0) })
		k := tr.random.Uint64N(uint64(tr.lanes) + 1)
		order := Indices(tr.lanes, func(i int) int { return i })
		slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(priorities[j], priorities[i]) })
		want, left := make([]uint64, tr.lanes), k
		for _, i := range order {
			want[i] = min(left, eligible[i])
			left -= want[i]
		}
		tr.equal("top", want, FromBit(tr.Top(tr.Rank(x), Pack(1, eligible, nil).Planes(), tr.Const(k))))
	})
}

// A matMulCounter counts the calls of MatMul.
type matMulCounter struct {
	mpc.Clear
	calls int
}

func (e *matMulCounter) MatMul(blocks []mpc.Block) ([]mpc.Bits, error) {
	e.calls++
	return e.Clear.MatMul(blocks)
}

func TestParallelPiecesShareAMatrixProduct(t *testing.T) {
	engine := new(matMulCounter)
	c := New(engine)
	ones := func(n int) mpc.Block { return mpc.Block{U: []mpc.Bits{c.Ones(n)}, V: []mpc.Bits{c.Ones(1)}} }
	var first, second []mpc.Bits
	var between mpc.Bits
	c.Parallel(
		func() { first = c.MatMul([]mpc.Block{ones(1), ones(2)}) },
		func() { between = c.And(c.Ones(4), c.Ones(4)) },
		func() { second = c.MatMul([]mpc.Block{ones(3)}) },
	)
	require.Equal(t, []mpc.Bits{c.Ones(1), c.Ones(2), c.Ones(3), c.Ones(4)}, append(slices.Concat(first, second), between))
	require.Equal(t, 1, engine.calls)
}

func TestParallelPiecesShareRounds(t *testing.T) {
	engine := new(mpc.Clear)
	c := New(engine)
	results := make([]mpc.Bits, 3)
	chain := func(i, depth int) func() {
		return func() {
			results[i] = c.Ones(i + 1)
			for range depth {
				results[i] = c.Not(c.And(results[i], c.Ones(i+1)))
			}
		}
	}
	c.Parallel(chain(0, 2), func() { c.Parallel(chain(1, 3), func() {}); chain(2, 2)() })
	require.Equal(t, mpc.Cost{Rounds: 5, Ands: 2*1 + 3*2 + 2*3}, engine.Cost)
	require.Equal(t, []bool{true, false, false, true, true, true}, mpc.Concat(results...).Bools())
}
