package audit

import (
	"context"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/internal/lab/exhaust"
	"auctioneer/internal/lab/memlink"
	"auctioneer/internal/lab/study"
	"auctioneer/internal/market"
	"auctioneer/mpc"
	"auctioneer/mpc/auction"
	"auctioneer/mpc/lattice"
	"auctioneer/mpc/replicated"
)

// An openingRecorder is an engine that writes down every bit that it opens.
type openingRecorder struct {
	mpc.Engine
	opened []bool
}

func (w *openingRecorder) Open(x mpc.Bits) ([]bool, error) {
	opened, err := w.Engine.Open(x)
	w.opened = append(w.opened, opened...)
	return opened, err
}

func openings(ctx context.Context) ([]Claim, error) {
	var stray, runs int
	var example []string
	for _, engine := range []market.Engine{market.Replicated, market.Lattice} {
		for _, rules := range exhaust.SharedRules(3*ddsm.One, 1, 1) {
			s, err := newSample(rules)
			if err != nil {
				return nil, err
			}
			coins := s.coins()
			outcome, err := s.plan.Run(s.bids, coins)
			if err != nil {
				return nil, err
			}
			opened, err := s.openings(ctx, engine, coins)
			if err != nil {
				return nil, err
			}
			prices := priceBits(s.plan, outcome.Prices)
			want := slices.Concat(prices, outcome.Sellers, outcome.Buyers)
			for i := range max(len(want), len(opened)) {
				stray += count(i >= len(want) || i >= len(opened) || want[i] != opened[i])
			}
			if runs++; example == nil {
				split := min(len(prices), len(opened))
				example = []string{
					fmt.Sprintf("for example %s: the bits of ps = %d and pg = %d in turn, lowest first", bitString(opened[:split]), outcome.Selling, outcome.Group),
					fmt.Sprintf("and then %s: who won, of %d sellers and %d buyers", bitString(opened[split:]), s.plan.Sellers, s.plan.Buyers),
				}
			}
		}
	}
	details := append([]string{fmt.Sprintf("%d runs, on both engines and under every set of rules, against the outcome in the clear", runs)}, example...)
	return []Claim{never("The nodes open the prices and the winners, and nothing else", "other bits opened", stray, details...)}, nil
}

// openings is every bit that the first party opens.
func (s sample) openings(ctx context.Context, engine market.Engine, coins []byte) ([]bool, error) {
	inputs := study.Deal(engine, nodes, s.bids, coins)
	return recordOpenings(ctx, engine, func(party int, e mpc.Engine) error {
		_, err := auction.Run(e, s.plan, inputs[party], nil)
		return err
	})
}

// recordOpenings has every party run on an engine of its own, and returns the bits that the first opens.
func recordOpenings(ctx context.Context, engine market.Engine, run func(party int, e mpc.Engine) error) ([]bool, error) {
	witnesses := make([]openingRecorder, nodes)
	errs := memlink.Run(ctx, nodes, func(link mpc.Link) (err error) {
		w := &witnesses[link.Self()]
		if engine == market.Replicated {
			w.Engine, err = replicated.New(link)
		} else {
			w.Engine, err = lattice.New(link, 0)
		}
		if err == nil {
			err = run(link.Self(), w)
		}
		return err
	})
	return witnesses[0].opened, errors.Join(errs...)
}

func priceBits(plan *ddsm.Plan, prices ddsm.Prices) []bool {
	var all []bool
	for b := range bits.Len64(plan.TopGroup) {
		all = append(all, prices.Selling>>b&1 == 1, prices.Group>>b&1 == 1)
	}
	return all
}

func bitString(all []bool) string {
	digits := make([]byte, len(all))
	for i, set := range all {
		digits[i] = '0' + byte(count(set))
	}
	return string(digits)
}
