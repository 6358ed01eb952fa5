package evaluate

import (
	"math/rand/v2"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/internal/market/forecast"
)

const (
	// movesPerBuyer is the length of one annealing.
	movesPerBuyer = 1000
	// leastMoves lets a small market, whose moves cost little, be searched more fully.
	leastMoves = 200_000
	// firstTemperature is a share of the mean bid. The temperature falls evenly to zero.
	firstTemperature = 0.2
	// patience is how many channels in a row may be dropped without a gain.
	patience = 2
	unserved = -1
)

// localSearchWelfare is the most welfare that a local search finds when any buyers
// that do not conflict may share a channel, at any payments. The optimum is a
// weighted colouring, which is NP-hard to find. It may be higher, so a share of
// this welfare is an upper bound on the share of the optimum.
//
// The search starts from the efficient allocation of the packed groups. It
// anneals the buyers over the channels, drops the channel that is worth least,
// and goes on while that gains anything.
func localSearchWelfare(s shape, seed uint64) (float64, error) {
	m, err := s.packed().generate(seed)
	if err != nil {
		return 0, err
	}
	lineup, err := m.Lineup(nil, nil)
	if err != nil {
		return 0, err
	}
	bids, groups, random := lineup.Bids(m.Prices), lineup.Groups, rand.New(rand.NewPCG(seed, movesPerBuyer))
	welfareOf := func(groups [][]int) float64 { return forecast.NewValues(m.Terms.Rules, groups, bids).Efficient() }
	best, rivals := welfareOf(groups), rivalsIn(m, lineup.Buyers)
	for channels, misses := min(len(groups), len(bids.Sellers)), 0; channels > 0 && misses < patience; channels-- {
		a := newAssignment(bids.Buyers, rivals, mostValuable(groups, bids, channels))
		a.anneal(random)
		if groups = a.groups(); a.served < len(bids.Buyers) {
			misses++
		}
		if found := welfareOf(groups); found > best {
			best, misses = found, 0
		}
	}
	return best, nil
}

// rivalsIn lists whom each buyer conflicts with, in a market on a plane with no radii.
func rivalsIn(m *market.Market, buyers []int) [][]int {
	rivals, reach := make([][]int, len(buyers)), m.Terms.ConflictDistance
	for a := range buyers {
		for b := range a {
			p, q := m.Participants[buyers[a]].Place, m.Participants[buyers[b]].Place
			if dx, dy := p.X-q.X, p.Y-q.Y; dx*dx+dy*dy <= reach*reach {
				rivals[a], rivals[b] = append(rivals[a], b), append(rivals[b], a)
			}
		}
	}
	return rivals
}

// mostValuable picks at most n groups, by the sum of their bids.
func mostValuable(groups [][]int, bids ddsm.Bids, n int) [][]int {
	worth := func(group []int) (sum int) {
		for _, buyer := range group {
			sum += int(bids.Buyers[buyer])
		}
		return sum
	}
	ranked := slices.SortedStableFunc(slices.Values(groups), func(x, y []int) int { return worth(y) - worth(x) })
	return ranked[:min(n, len(ranked))]
}

// An assignment gives buyers channels, and never one channel to two rivals.
type assignment struct {
	bids      []uint32
	rivals    [][]int
	channelOf []int // by buyer, or unserved
	served    int
	displaced [][]int64 // by channel and buyer: the bids of its rivals there
}

func newAssignment(bids []uint32, rivals, groups [][]int) *assignment {
	a := &assignment{bids: bids, rivals: rivals, channelOf: slices.Repeat([]int{unserved}, len(bids))}
	for channel, group := range groups {
		a.displaced = append(a.displaced, make([]int64, len(bids)))
		for _, buyer := range group {
			a.move(buyer, channel)
		}
	}
	return a
}

// anneal raises the sum of the served bids. A move gives a buyer a channel, and
// leaves its rivals there unserved. One that loses d is taken with probability
// e^(−d/temperature).
func (a *assignment) anneal(random *rand.Rand) {
	var meanBid float64
	for _, bid := range a.bids {
		meanBid += float64(bid) / float64(len(a.bids))
	}
	moves := max(leastMoves, movesPerBuyer*len(a.bids))
	cooling := firstTemperature * meanBid / float64(moves)
	for left := moves; left > 0 && a.served < len(a.bids); left-- {
		buyer, channel := random.IntN(len(a.bids)), random.IntN(len(a.displaced))
		loss := a.displaced[channel][buyer]
		if a.channelOf[buyer] == unserved {
			loss -= int64(a.bids[buyer])
		}
		if a.channelOf[buyer] == channel || float64(loss) > cooling*float64(left)*random.ExpFloat64() {
			continue
		}
		for _, rival := range a.rivals[buyer] {
			if a.channelOf[rival] == channel {
				a.move(rival, unserved)
			}
		}
		a.move(buyer, channel)
	}
}

func (a *assignment) move(buyer, channel int) {
	a.count(buyer, -1)
	a.channelOf[buyer] = channel
	a.count(buyer, 1)
}

// count adds a served buyer to the totals, or with a sign of −1 takes it off.
func (a *assignment) count(buyer, sign int) {
	if channel := a.channelOf[buyer]; channel != unserved {
		a.served += sign
		displaced, bid := a.displaced[channel], int64(sign)*int64(a.bids[buyer])
		for _, rival := range a.rivals[buyer] {
			displaced[rival] += bid
		}
	}
}

// groups lists the buyers of each channel that has any.
func (a *assignment) groups() [][]int {
	groups := make([][]int, len(a.displaced))
	for buyer, channel := range a.channelOf {
		if channel != unserved {
			groups[channel] = append(groups[channel], buyer)
		}
	}
	return slices.DeleteFunc(groups, func(group []int) bool { return len(group) == 0 })
}
