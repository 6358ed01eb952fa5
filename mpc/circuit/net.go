package circuit

import (
	"slices"

	"auctioneer/mpc"
)

// A Net is a circuit of single bits, for wiring that has no regular shape. Its gates are
// written down one by one, and evaluated later, all ANDs of one depth in one round. Gates
// on public constants are left out. Its shape depends on no secret.
type Net struct {
	c      *Circuit
	one    share
	values []share // of the wires that are evaluated
	gates  []gate  // the others: gate i gives wire number len(values) + i
	sorted []uint64
}

// A Wire is one secret bit of a [Net]. Its lowest bit says that it is inverted, and the rest is its number.
type Wire uint32

// The public constants.
const (
	False Wire = 0
	True  Wire = 1
)

// PendingGates is how many gates a net writes down before it evaluates them unasked. It bounds memory.
const PendingGates = 1 << 22

// A share has a party's component A of one bit in bit 0, and B in bit 1.
type share uint8

// A gate's stage is 2d for an AND at depth d, and 2d + 1 for an XOR that follows those.
type gate struct {
	x, y  Wire
	stage int32
}

// NewNet starts a net with no gates.
func (c *Circuit) NewNet() *Net { return &Net{c: c, one: shareAt(c.one, 0), values: []share{0}} }

func shareAt(w mpc.Word, lane int) share { return share(w.A>>(lane%64)&1 | w.B>>(lane%64)&1<<1) }

func (s share) addTo(w *mpc.Word, lane int) {
	w.A |= uint64(s&1) << (lane % 64)
	w.B |= uint64(s>>1) << (lane % 64)
}

// Input is the number in one lane of x. It first evaluates the gates so far.
func (n *Net) Input(x Uint, lane int) Number {
	n.Evaluate()
	number := make(Number, x.width)
	for b := range number {
		at := b*x.lanes + lane
		number[b] = Wire(len(n.values) << 1)
		n.values = append(n.values, shareAt(x.planes.Words()[at/64], at))
	}
	return number
}

// Output has a lane for each of the numbers, modulo 2^width. It first evaluates the gates so far.
func (n *Net) Output(numbers []Number, width int) Uint {
	n.Evaluate()
	lanes := len(numbers)
	words := make([]mpc.Word, (lanes*width+63)/64)
	for lane, number := range numbers {
		for b := range width {
			at := b*lanes + lane
			n.value(number.bit(b)).addTo(&words[at/64], at)
		}
	}
	return Uint{mpc.FromWords(lanes*width, words), lanes, width}
}

// Not is free.
func (w Wire) Not() Wire { return w ^ 1 }

// Xor is free.
func (n *Net) Xor(x, y Wire) Wire {
	if x <= True || y <= True || x>>1 == y>>1 {
		return x ^ y
	}
	return n.add(gate{x, y, 2*max(n.depth(x), n.depth(y)) + 1})
}

// And takes one round.
func (n *Net) And(x, y Wire) Wire {
	switch {
	case x == False || y == False:
		return False
	case x == True:
		return y
	case y == True:
		return x
	}
	return n.add(gate{x, y, 2*max(n.depth(x), n.depth(y)) + 2})
}

// All is the AND of the wires. It always joins the two that are ready first, so a
// single late wire delays it by one round, however many others there are.
func (n *Net) All(wires []Wire) Wire {
	byDepth := func(w Wire) uint64 { return uint64(n.depth(w))<<32 | uint64(w) }
	queue := n.sorted[:0]
	for _, w := range wires {
		if w != True {
			queue = append(queue, byDepth(w))
		}
	}
	if len(queue) == 0 {
		return True
	}
	slices.Sort(queue)
	// The products come out in order too, and queue up behind the inputs.
	inputs := len(queue)
	input, product := 0, inputs
	earliest := func() Wire {
		next := &product
		if input < inputs && (product == len(queue) || queue[input] < queue[product]) {
			next = &input
		}
		*next++
		return Wire(queue[*next-1])
	}
	for range inputs - 1 {
		both := n.And(earliest(), earliest())
		queue = append(queue, byDepth(both))
	}
	n.sorted = queue
	return earliest()
}

// depth is how many rounds a wire still has to wait for.
func (n *Net) depth(w Wire) int32 {
	pending := int(w>>1) - len(n.values)
	if pending < 0 {
		return 0
	}
	return n.gates[pending].stage / 2
}

func (n *Net) add(g gate) Wire {
	w := Wire(len(n.values)+len(n.gates)) << 1
	if len(n.gates) == cap(n.gates) {
		n.gates = slices.Grow(n.gates, len(n.gates)) // append alone would copy them more often
	}
	n.gates = append(n.gates, g)
	if len(n.gates) == PendingGates {
		n.Evaluate()
	}
	return w
}

func (n *Net) value(w Wire) share { return n.values[w>>1] ^ n.one*share(w&1) }

// Evaluate works out the gates so far, in as many rounds as the deepest is deep.
func (n *Net) Evaluate() {
	if len(n.gates) == 0 {
		return
	}
	first := len(n.values)
	n.values = append(n.values, make([]share, len(n.gates))...)
	results := n.values[first:]
	for stage, gates := range n.byStage() {
		if stage%2 == 0 {
			n.multiply(gates, results)
			continue
		}
		for _, i := range gates {
			results[i] = n.value(n.gates[i].x) ^ n.value(n.gates[i].y)
		}
	}
	n.gates = n.gates[:0]
}

// byStage lists the gates of each stage, in the order in which they were written.
func (n *Net) byStage() [][]int32 {
	var sizes []int
	for _, g := range n.gates {
		for int(g.stage) >= len(sizes) {
			sizes = append(sizes, 0)
		}
		sizes[g.stage]++
	}
	stages := make([][]int32, len(sizes))
	room := make([]int32, len(n.gates))
	for stage, size := range sizes {
		stages[stage] = room[:0:size]
		room = room[size:]
	}
	for i, g := range n.gates {
		stages[g.stage] = append(stages[g.stage], int32(i))
	}
	return stages
}

// multiply evaluates ANDs in one round.
func (n *Net) multiply(gates []int32, results []share) {
	x := make([]mpc.Word, (len(gates)+63)/64)
	y := make([]mpc.Word, len(x))
	for lane, i := range gates {
		n.value(n.gates[i].x).addTo(&x[lane/64], lane)
		n.value(n.gates[i].y).addTo(&y[lane/64], lane)
	}
	products := n.c.And(mpc.FromWords(len(gates), x), mpc.FromWords(len(gates), y)).Words()
	for lane, i := range gates {
		results[i] = shareAt(products[lane/64], lane)
	}
}
