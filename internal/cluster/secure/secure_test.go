package secure_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/cryptotest"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/lab/exhaust"
	"auctioneer/internal/lab/memlink"
	"auctioneer/internal/lab/study"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/markettest"
	"auctioneer/mpc"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestSecureEqualsClear(t *testing.T) {
	cryptotest.SetGlobalRandom(t, 1)
	for _, rules := range exhaust.SharedRules(ddsm.One, 1, 1) {
		t.Run(exhaust.Name(rules), func(t *testing.T) {
			markettest.Check(t, 10, func(t *rapid.T) {
				a := markettest.Any(rules).Draw(t, "auction")
				got, _, err := local(t.Context(), market.Replicated, 3, a.Plan, a.Bids, a.Coins, nil)
				require.NoError(t, err)
				require.Equal(t, a.Outcome(t), got)
			})
		})
	}
}

func TestBothEnginesGiveTheSameOutcome(t *testing.T) {
	cryptotest.SetGlobalRandom(t, 1)
	for i, rules := range exhaust.SharedRules(2*ddsm.One, 6, 9) {
		t.Run(exhaust.Name(rules), func(t *testing.T) {
			a := markettest.Uniform(t, rules, 5, []int{2, 3, 1, 1}, uint64(i))
			want, byReplicated, err := local(t.Context(), market.Replicated, 3, a.Plan, a.Bids, a.Coins, nil)
			require.NoError(t, err)
			var last secure.Progress
			got, byLattice, err := local(t.Context(), market.Lattice, 2+i%2, a.Plan, a.Bids, a.Coins, func(p secure.Progress) { last = p })
			require.NoError(t, err)
			require.Equal(t, want, got)
			require.Equal(t, a.Outcome(t), got)
			require.LessOrEqual(t, byLattice.Ands, byReplicated.Ands, "the lattice engine spends fewer gates to save rounds")
			require.Equal(t, byLattice.Ands, last.TotalAnds)
		})
	}
}

func TestSecureDrawsFitTheLaw(t *testing.T) {
	cryptotest.SetGlobalRandom(t, 1)
	const draws = 400
	a := markettest.Uniform(t, ddsm.PaperRules(3*ddsm.One/2, 3, 4), 3, []int{2, 1, 2}, 1)
	a.Bids = ddsm.Bids{Sellers: []uint32{1, 2, 4}, Buyers: []uint32{2, 3, 3, 1, 3}}
	random, counts := rand.New(rand.NewPCG(1, 1)), map[ddsm.Prices]float64{}
	for range draws {
		outcome, _, err := local(t.Context(), market.Replicated, 3, a.Plan, a.Bids, markettest.Coins(a.Plan, random), nil)
		require.NoError(t, err)
		counts[outcome.Prices]++
	}
	law, err := a.Plan.Law(a.Bids, nil)
	require.NoError(t, err)
	misfit := func(probability func(ddsm.Pair) float64) (chiSquared float64) {
		for _, pair := range law {
			expected := draws * probability(pair)
			chiSquared += (counts[pair.Prices] - expected) * (counts[pair.Prices] - expected) / expected
		}
		return chiSquared
	}
	limit := distuv.ChiSquared{K: float64(len(law) - 1)}.Quantile(0.999)
	require.Less(t, misfit(func(p ddsm.Pair) float64 { return p.Probability }), limit)
	require.Greater(t, misfit(func(ddsm.Pair) float64 { return 1 / float64(len(law)) }), limit, "the test tells laws apart")
}

// A message is what a transcript records of one.
type message struct {
	to   int
	step mpc.Step
	size int
}

// A tapped link records what its party sends, and can flip a bit of it.
type tapped struct {
	mpc.Link
	sent   []message
	target int // index of the message to change, or −1
	bit    int
}

func (l *tapped) Send(to int, step mpc.Step, msg []byte) error {
	if step == mpc.StepAlarm {
		return l.Link.Send(to, step, msg)
	}
	if len(l.sent) == l.target {
		msg = slices.Clone(msg)
		bit := l.bit % (8 * len(msg))
		msg[bit/8] ^= 1 << (bit % 8)
	}
	l.sent = append(l.sent, message{to, step, len(msg)})
	return l.Link.Send(to, step, msg)
}

type result struct {
	outcome ddsm.Outcome
	err     error
	sent    []message
}

// runTapped runs an auction in which cheat flips a bit of one message.
func runTapped(t *testing.T, name market.Engine, a markettest.Auction, cheat, target, bit int) []result {
	inputs, results := study.Deal(name, 3, a.Bids, a.Coins), make([]result, 3)
	var mu sync.Mutex
	memlink.Run(t.Context(), 3, func(link mpc.Link) error {
		tap := &tapped{Link: link, target: -1, bit: bit}
		if link.Self() == cheat {
			tap.target = target
		}
		outcome, _, err := secure.Run(name, tap, a.Plan, inputs[link.Self()], nil)
		mu.Lock()
		defer mu.Unlock()
		results[link.Self()] = result{outcome, err, tap.sent}
		return err
	})
	return results
}

func TestAFlippedBitGivesAnAbortOrTheRightOutcome(t *testing.T) {
	cryptotest.SetGlobalRandom(t, 1)
	a := markettest.Uniform(t, ddsm.PaperRules(ddsm.One, 6, 9), 4, []int{2, 1, 2}, 1)
	want, random := a.Outcome(t), rand.New(rand.NewPCG(1, 1))
	for cheat, honest := range runTapped(t, market.Replicated, a, -1, -1, 0) {
		caught := map[mpc.Step]int{}
		for target, msg := range honest.sent {
			if msg.step == "and" && target%16 != 1 {
				continue
			}
			results := runTapped(t, market.Replicated, a, cheat, target, random.Int())
			opened := 0 // messages of an opening, from honest parties
			for party, r := range results {
				if r.err == nil {
					require.Equal(t, want, r.outcome, "party %d changed %v", cheat, msg)
				} else if party != cheat && errors.Is(r.err, mpc.ErrIntegrity) {
					caught[msg.step]++
				}
				if party != cheat {
					opened += len(slices.DeleteFunc(r.sent, func(m message) bool { return m.step != "open" }))
				}
			}
			victim := results[msg.to]
			switch {
			case victim.err == nil:
			case msg.step == "open":
			case msg.step == "verdict": // the third party has verified everything, and may go ahead
				require.LessOrEqual(t, opened, 2)
			default:
				require.Zero(t, opened, "party %d changed %v", cheat, msg)
			}
		}
		for _, msg := range honest.sent {
			require.Positive(t, caught[msg.step], "no change by party %d to a %q was ever caught", cheat, msg.step)
		}
	}
}

func TestWinnersStayShutAfterThePricesFailTheirCheck(t *testing.T) {
	cryptotest.SetGlobalRandom(t, 1)
	a := markettest.Uniform(t, ddsm.PaperRules(ddsm.One, 6, 9), 4, []int{2, 1, 2}, 1)
	honest := runTapped(t, market.Replicated, a, -1, -1, 0)
	first := slices.IndexFunc(honest[0].sent, func(m message) bool { return m.step == "open" })
	victim := honest[0].sent[first].to
	got := runTapped(t, market.Replicated, a, 0, first, 0)[victim]
	require.ErrorIs(t, got.err, mpc.ErrIntegrity)
	require.Equal(t, honest[victim].sent[:len(honest[victim].sent)-2], got.sent)
}

func TestMessageSizesDoNotDependOnTheBids(t *testing.T) {
	cryptotest.SetGlobalRandom(t, 1)
	for i, rules := range exhaust.SharedRules(ddsm.One, 9, 9) {
		one := markettest.Uniform(t, rules, 3, []int{2, 1, 2}, 1)
		twin, stranger := one, one
		random := rand.New(rand.NewPCG(1, 1))
		for tries := 0; ; tries++ {
			require.Less(t, tries, 100_000)
			twin.Bids = markettest.Uniform(t, rules, 3, []int{2, 1, 2}, 2+random.Uint64N(1<<32)).Bids
			if fmt.Sprint(twin.Outcome(t)) == fmt.Sprint(one.Outcome(t)) {
				break
			}
			stranger.Bids = twin.Bids
		}
		require.NotEqual(t, one.Bids, twin.Bids)
		engines := []market.Engine{market.Replicated}
		if i < 2 {
			engines = append(engines, market.Lattice)
		}
		for _, name := range engines {
			want := runTapped(t, name, one, -1, -1, 0)
			require.Equal(t, want, runTapped(t, name, twin, -1, -1, 0), "%s on %s", exhaust.Name(rules), name)
			for party, r := range runTapped(t, name, stranger, -1, -1, 0) {
				require.NoError(t, r.err)
				require.Equal(t, want[party].sent, r.sent, "nor on the outcome")
			}
		}
	}
}

// Nodes of one attempt.Revision must send the same messages. A change to the
// circuit or to an engine that moves a line of a released fixture needs a new
// revision, so that mixed releases name their difference and do not halt.
func TestMessagesOfRevision4(t *testing.T) {
	var got strings.Builder
	line := func(name market.Engine, a markettest.Auction) { got.WriteString(shapeOf(t, name, a)) }
	for _, rules := range exhaust.SharedRules(ddsm.One, 9, 9) {
		if rules.Utility != ddsm.Welfare {
			line(market.Replicated, markettest.Uniform(t, rules, 4, []int{3, 1, 2}, 1))
		}
	}
	paper := ddsm.PaperRules(ddsm.One, 50, 100)
	line(market.Replicated, markettest.Uniform(t, paper, 600, slices.Repeat([]int{3}, 300), 1))
	line(market.Lattice, markettest.Uniform(t, paper, 4, []int{3, 1, 2}, 1))
	single := paper
	single.Mechanism, single.Split = ddsm.Single, ddsm.Willing
	line(market.Replicated, markettest.Uniform(t, single, 200, slices.Repeat([]int{3, 15}, 40), 1))
	line(market.Replicated, markettest.Uniform(t, single, 7, []int{300, 2}, 1))
	line(market.Lattice, markettest.Uniform(t, single, 130, []int{3, 1, 2}, 1))
	want, err := os.ReadFile("testdata/messages-v4.txt")
	require.NoError(t, err)
	require.Equal(t, string(want), got.String())
}
