package circuit_test

import (
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

func TestANetComputesOnSecretAndPublicNumbers(t *testing.T) {
	c := circuit.New(new(mpc.Clear))
	net := c.NewNet()
	secrets := c.Share(circuit.Numbers(8, func(i int) uint64 { return uint64(i) }))
	var all []circuit.Number
	for i := range 8 {
		all = append(all, net.Input(secrets, i))
	}
	for i := range 8 {
		all = append(all, circuit.Constant(i))
	}
	var got []circuit.Number
	var want []uint64
	for i, x := range all {
		for j, y := range all {
			a, b := uint64(i%8), uint64(j%8)
			ones := append(append([]circuit.Wire{}, x...), y...)
			got = append(got, net.Add(x, y, 4), net.Where(net.Less(x, y), y), net.Count(ones))
			want = append(want, a+b, 0, uint64(bits.OnesCount64(a)+bits.OnesCount64(b)))
			if a < b {
				want[len(want)-2] = b
			}
		}
	}
	require.Equal(t, want, c.OpenNumbers(net.Output(got, 4)))
}

func TestOneLateWireDelaysAllByOneRound(t *testing.T) {
	var engine mpc.Clear
	c := circuit.New(&engine)
	net := c.NewNet()
	ones := circuit.FromBit(c.Ones(200))
	var wires []circuit.Wire
	for lane := range 200 {
		wires = append(wires, net.Input(ones, lane)[0])
	}
	late := wires[0]
	for _, w := range wires[1:11] {
		late = net.And(late, w)
	}
	wires[100] = late
	all := net.Output([]circuit.Number{{net.All(wires[11:])}, {net.All([]circuit.Wire{late, circuit.False})}}, 1)
	require.Equal(t, mpc.Cost{Rounds: 11, Ands: 10 + 188}, engine.Cost)
	require.Equal(t, []uint64{1, 0}, c.OpenNumbers(all))
}

func TestABatchWorksOnEachListAlone(t *testing.T) {
	const lists, items, most = 5, 9, 40
	random := rand.New(rand.NewPCG(1, 1))
	values := make([]uint64, lists*items)
	for lane := range values {
		values[lane] = random.Uint64N(most + 1)
	}
	var highest, reaching, quotients [lists]uint64
	for lane, value := range values {
		k := lane % lists
		highest[k] = max(highest[k], value)
		if value >= 20 {
			reaching[k]++
		}
		quotients[k] = min(value/uint64(k+1), 7) // that of the last item stays
	}
	for _, thrifty := range []bool{false, true} {
		b := circuit.Batch{Circuit: circuit.New(new(mpc.Clear)), Size: lists}
		b.Thrifty = thrifty
		x := b.Share(circuit.Numbers(len(values), func(lane int) uint64 { return values[lane] }))
		divisors := b.Share(circuit.Numbers(lists, func(k int) uint64 { return uint64(k + 1) }))
		require.Equal(t, highest[:], b.OpenNumbers(b.Highest(x, most)))
		require.Equal(t, reaching[:], b.OpenNumbers(b.CountAtLeast(x, []uint64{20})))
		require.Equal(t, quotients[:], b.OpenNumbers(b.Last(b.QuoUpTo(x, divisors, 7))))
	}
}
