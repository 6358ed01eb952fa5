package audit

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/lab/memlink"
	"auctioneer/internal/lab/study"
	"auctioneer/internal/market"
	"auctioneer/mpc"
)

// swappedWinners are two profiles with one price. The first has three trades, and the second none.
func swappedWinners(mechanism ddsm.Mechanism) (profiles [2]sample, _ error) {
	s, err := newSample(fixedPriceRules(mechanism))
	plan := s.plan
	return [2]sample{
		{plan, ddsm.Bids{Sellers: []uint32{1, 2, 1}, Buyers: []uint32{2, 3, 3, 1, 3}}},
		{plan, ddsm.Bids{Sellers: []uint32{3, 4, 4}, Buyers: []uint32{1, 1, 1, 3, 2}}},
	}, err
}

// underBothRecords measures under a mechanism with groups, and under per-site.
func underBothRecords(measure func(profiles [2]sample) ([]Claim, error)) (claims []Claim, _ error) {
	for _, mechanism := range []ddsm.Mechanism{ddsm.Single, ddsm.PerSite} {
		profiles, err := swappedWinners(mechanism)
		if err != nil {
			return nil, err
		}
		own, err := measure(profiles)
		if err != nil {
			return nil, err
		}
		for _, claim := range own {
			claim.Claim = under(profiles[0].plan.Rules) + claim.Claim
			claims = append(claims, claim)
		}
	}
	return claims, nil
}

func privateOutcomes(ctx context.Context, size int) ([]Claim, error) {
	return underBothRecords(func(profiles [2]sample) ([]Claim, error) { return compareRecords(ctx, size, profiles) })
}

func privateViews(ctx context.Context) ([]Claim, error) {
	return underBothRecords(func(profiles [2]sample) ([]Claim, error) { return comparePrivateViews(ctx, profiles) })
}

// compareRecords compares the records of two profiles, as published, and with the
// streams of one node's share keys taken off. The readers never change their keys. A
// pad that serves twice in one outcome shows in the XOR of two bits, so those count too.
func compareRecords(ctx context.Context, size int, profiles [2]sample) (claims []Claim, _ error) {
	const trials = 150
	plan, r := profiles[0].plan, newReaders(3)
	coins, same := profiles[0].privateCoins(), r.announce(plan, size)
	for _, c := range []struct {
		name     string
		announce func() privateAuction
	}{
		{"Over many auctions", func() privateAuction { return r.announce(plan, size) }},
		{"Over many rosters of one auction", func() privateAuction { return same }},
	} {
		var largest, bound float64
		for lacking := range size {
			var tallies [2]tally
			for i, s := range profiles {
				err := repeat(ctx, trials, func(int) ([]byte, error) {
					pads, _, err := c.announce().pads()
					if err != nil {
						return nil, err
					}
					opened, err := s.opens(coins, xorAll(pads...))
					if err != nil {
						return nil, err
					}
					stripped := xorAll(opened.Records, xorAll(slices.Delete(pads, lacking, lacking+1)...))
					return append(withPairs(opened.Records), withPairs(stripped)...), nil
				}, tallies[i].add)
				if err != nil {
					return nil, err
				}
			}
			own, ownBound := gap(tallies[0], tallies[1])
			largest, bound = max(largest, own), ownBound
		}
		claims = append(claims, atMost(c.name+", private outcomes do not tell who won", bitGap, largest, bound,
			fmt.Sprintf("three trades against none at one price, %d outcomes of each for every node; every bit, and the XOR of every two", trials)))
	}
	return claims, nil
}

// withPairs is a string of bits, followed by its XOR with each of its rotations.
func withPairs(s []byte) []byte {
	n, all := 8*len(s), slices.Clone(s)
	bit := func(i int) byte { return s[i%n/8] >> (i % 8) & 1 }
	for by := 1; by <= n/2; by++ {
		row := make([]byte, len(s))
		for i := range n {
			row[i/8] |= (bit(i) ^ bit(i+by)) << (i % 8)
		}
		all = append(all, row...)
	}
	return all
}

// comparePrivateViews is views for two profiles with one price and different winners. The
// observer's inputs are the same in every run, and the pads that it lacks are real ones.
func comparePrivateViews(ctx context.Context, profiles [2]sample) (claims []Claim, _ error) {
	one, r := profiles[0], newReaders(3)
	for _, o := range oneOfLattice {
		pads, _, err := r.announce(one.plan, nodes).pads()
		if err != nil {
			return nil, err
		}
		dealt := study.DealPrivate(o.engine, nodes, one.bids, one.privateCoins(), pads[0])
		var tallies [2]tally
		shapes := map[string]bool{}
		for i, s := range profiles {
			err := repeat(ctx, o.runs, func(int) (privateTrace, error) {
				pads, _, err := r.announce(one.plan, nodes).pads()
				if err != nil {
					return privateTrace{}, err
				}
				return runPrivateParties(ctx, o.engine, one.plan, o.swapPrivate(dealt, one.prices(), s.prices(), pads[o.lacking]))
			}, func(t privateTrace) {
				shape, bytes := o.view(t.parties)
				shapes[shape] = true
				tallies[i].add(append(bytes, t.records...))
			})
			if err != nil {
				return nil, err
			}
		}
		largest, bound := gap(tallies[0], tallies[1])
		claims = append(claims,
			never(o.name+": private messages have one shape, whoever wins", "other shapes", len(shapes)-1),
			atMost(o.name+": their bits do not tell who won", bitGap, largest, bound,
				fmt.Sprintf("%d bits received or opened, %d runs with three trades and as many with none", len(tallies[0].ones), o.runs)))
	}
	return claims, nil
}

// swapPrivate is swap, and also replaces the component of the pads that the observer lacks.
func (o observer) swapPrivate(inputs []secure.PrivateInput, from, to []uint32, pad []byte) []secure.PrivateInput {
	inputs = slices.Clone(inputs)
	own, previous := &inputs[o.lacking], &inputs[(o.lacking+nodes-1)%nodes]
	own.A.Pads, own.PadA = slices.Clone(own.A.Pads), pad
	for i := range from {
		own.A.Pads[i] ^= from[i] ^ to[i]
	}
	if o.engine == market.Replicated {
		previous.B.Pads, previous.PadB = own.A.Pads, pad
	}
	return inputs
}

// A privateTrace is every party's run, and the records that they opened.
type privateTrace struct {
	parties []trace
	records []byte
}

func runPrivateParties(ctx context.Context, engine market.Engine, plan *ddsm.Plan, inputs []secure.PrivateInput) (privateTrace, error) {
	t := privateTrace{parties: make([]trace, nodes)}
	errs := memlink.Run(ctx, nodes, func(link mpc.Link) error {
		opened, _, err := secure.RunPrivate(engine, tap{link, &t.parties[link.Self()], nil}, plan, inputs[link.Self()], nil)
		if link.Self() == 0 {
			t.records = opened.Records
		}
		return err
	})
	return t, errors.Join(errs...)
}
