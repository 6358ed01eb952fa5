package audit

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"

	"auctioneer/ddsm"
	"auctioneer/internal/lab/exhaust"
	"auctioneer/internal/lab/study"
	"auctioneer/internal/market"
	"auctioneer/mpc/auction"
)

// An observer is some nodes who pool what they see. They lack one component of
// every secret.
type observer struct {
	name    string
	engine  market.Engine
	nodes   []int
	lacking int
	runs    int // for each profile
}

var observers = []observer{
	{"Node 1 of replicated", market.Replicated, []int{0}, 2, 200},
	{"Node 2 of replicated", market.Replicated, []int{1}, 0, 200},
	{"Node 3 of replicated", market.Replicated, []int{2}, 1, 200},
	{"All of lattice but node 1", market.Lattice, []int{1, 2}, 0, 60},
	{"All of lattice but node 2", market.Lattice, []int{0, 2}, 1, 60},
	{"All of lattice but node 3", market.Lattice, []int{0, 1}, 2, 60},
}

// oneOfLattice leaves out the last observers, since the parties of lattice are alike.
var oneOfLattice = observers[:nodes+1]

func views(ctx context.Context) ([]Claim, error) {
	claims, err := viewsUnder(ctx, ddsm.PaperRules(ddsm.One, 1, 1), observers)
	if err != nil {
		return nil, err
	}
	more, err := viewsUnder(ctx, exhaust.SiteRules(ddsm.One, 1, 1), oneOfLattice)
	return append(claims, more...), err
}

// viewsUnder compares what reaches an observer under two profiles with one outcome.
// The observer's own inputs are the same in every run. Without that, a message
// could give a bid away together with those inputs, and look random by itself.
func viewsUnder(ctx context.Context, rules ddsm.Rules, observers []observer) ([]Claim, error) {
	one, err := newSample(rules)
	if err != nil {
		return nil, err
	}
	other, coins, err := one.twin()
	if err != nil {
		return nil, err
	}
	var claims []Claim
	for _, o := range observers {
		inputs := study.Deal(o.engine, nodes, one.bids, coins)
		var tallies [2]tally
		shapes := map[string]bool{}
		for i, in := range [][]auction.Input{inputs, o.swap(inputs, one.prices(), other.prices())} {
			err := repeat(ctx, o.runs, func(int) ([]trace, error) { return runParties(ctx, o.engine, one.plan, in, nil) }, func(traces []trace) {
				shape, bytes := o.view(traces)
				shapes[shape] = true
				tallies[i].add(bytes)
			})
			if err != nil {
				return nil, err
			}
		}
		largest, bound := gap(tallies[0], tallies[1])
		claims = append(claims,
			never(under(rules)+o.name+": messages have one shape", "other shapes", len(shapes)-1),
			atMost(under(rules)+o.name+": their bits do not tell the profiles apart", bitGap, largest, bound,
				fmt.Sprintf("%d bits received, %d runs on each of %v and %v", len(tallies[0].ones), o.runs, one.prices(), other.prices())))
	}
	return claims, nil
}

// twin finds coins and a profile that differs in several prices, and has the
// same outcome with at least one trade.
func (s sample) twin() (sample, []byte, error) {
	for range 100_000 {
		coins, twin := s.coins(), sample{s.plan, ddsm.Bids{Sellers: slices.Clone(s.bids.Sellers), Buyers: slices.Clone(s.bids.Buyers)}}
		for i := range 2 {
			twin.bids.Sellers[i] = (twin.bids.Sellers[i]+rand.Uint32N(s.plan.MaxQuote-1))%s.plan.MaxQuote + 1
			twin.bids.Buyers[i] = (twin.bids.Buyers[i]+rand.Uint32N(s.plan.MaxBid-1))%s.plan.MaxBid + 1
		}
		want, err := s.plan.Run(s.bids, coins)
		if err != nil {
			return twin, nil, err
		}
		if got, err := s.plan.Run(twin.bids, coins); err != nil || reflect.DeepEqual(got, want) && len(s.plan.Trades(got)) > 0 {
			return twin, coins, err
		}
	}
	return s, nil, errors.New("found no two profiles with one outcome")
}

// swap changes the prices by changing only the pads that the observer lacks.
func (o observer) swap(inputs []auction.Input, from, to []uint32) []auction.Input {
	inputs = slices.Clone(inputs)
	pads := slices.Clone(inputs[o.lacking].A.Pads)
	for i := range pads {
		pads[i] ^= from[i] ^ to[i]
	}
	inputs[o.lacking].A.Pads = pads
	if o.engine == market.Replicated {
		inputs[(o.lacking+nodes-1)%nodes].B.Pads = pads
	}
	return inputs
}

// view is all that the other nodes sent the observer.
func (o observer) view(traces []trace) (shape string, bytes []byte) {
	var sizes strings.Builder
	for from, t := range traces {
		for _, msg := range t.sent {
			if !slices.Contains(o.nodes, from) && slices.Contains(o.nodes, msg.to) {
				fmt.Fprintln(&sizes, from, msg.to, msg.step, len(msg.body))
				bytes = append(bytes, msg.body...)
			}
		}
	}
	return sizes.String(), bytes
}
