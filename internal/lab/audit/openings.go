package audit

import (
	"context"
	"crypto/subtle"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/lab/memlink"
	"auctioneer/internal/lab/study"
	"auctioneer/internal/market"
	"auctioneer/mpc"
)

// openings makes the call that a node makes, and reads what is opened off the messages.
func openings(ctx context.Context) ([]Claim, error) {
	samples, err := everySample()
	if err != nil {
		return nil, err
	}
	border, err := acrossABorder()
	if err != nil {
		return nil, err
	}
	auctions := [][]sample{border}
	for _, s := range samples {
		auctions = append(auctions, []sample{s})
	}
	var stray, runs int
	for _, engine := range []market.Engine{market.Replicated, market.Lattice} {
		for _, pools := range auctions {
			for _, covered := range []bool{false, true} {
				bits, err := strayBits(ctx, engine, pools, covered)
				if err != nil {
					return nil, err
				}
				stray += bits
				runs++
			}
		}
	}
	how := fmt.Sprintf("%d runs against the outcome in the clear: on both engines, under every set of rules, "+
		"with and without the cover of the fair opening", runs)
	return []Claim{never("The nodes open the prices and the winners, and nothing else", "other bits opened", stray, how)}, nil
}

// strayBits counts the opened bits that are not those of the outcome in the clear.
func strayBits(ctx context.Context, engine market.Engine, pools []sample, covered bool) (int, error) {
	var plans []*ddsm.Plan
	var bids []ddsm.Bids
	var coins [][]byte
	shares := make([]secure.Shares, nodes)
	for _, s := range pools {
		own := s.coins()
		plans = append(plans, s.plan)
		bids = append(bids, s.bids)
		coins = append(coins, own)
		for party, in := range study.Deal(engine, nodes, s.bids, own) {
			pool := secure.Pool{Plan: s.plan, PrivateInput: secure.PrivateInput{Input: in}}
			shares[party].Pools = append(shares[party].Pools, pool)
		}
	}
	outcomes, err := ddsm.AuctionOf(plans).Run(bids, coins)
	if err != nil {
		return 0, err
	}
	cover := make([]byte, secure.OpenedBytes(plans, false))
	if covered {
		cover = dealCover(engine, shares, len(cover))
	}
	var prices, results lanes
	for i, outcome := range outcomes {
		prices.addPrices(plans[i], outcome.Prices)
		results.addResults(plans[i], outcome)
	}
	want := prices.under(cover)
	want = append(want, results.under(cover[min(len(want), len(cover)):])...)

	_, opened, err := tapOpenings(ctx, engine, shares)
	return differingBits(want, opened), err
}

// dealCover gives the parties components of a random cover, and returns it.
func dealCover(engine market.Engine, shares []secure.Shares, size int) []byte {
	parts := [][]byte{randomBytes(size), randomBytes(size), randomBytes(size)}
	for party := range shares {
		shares[party].CoverA = parts[party]
		shares[party].CoverB = make([]byte, size)
		if engine == market.Replicated {
			shares[party].CoverB = parts[(party+1)%nodes]
		}
	}
	return xorAll(parts...)
}

// tapOpenings runs every party. It returns the first one's result, and all that any part
// of the code has opened. On both engines a party opens by sending the next one its component.
func tapOpenings(ctx context.Context, engine market.Engine, shares []secure.Shares) (result, opened []byte, _ error) {
	traces := make([]trace, nodes)
	results := make([][]byte, nodes)
	errs := memlink.Run(ctx, nodes, func(link mpc.Link) (err error) {
		party := link.Self()
		results[party], _, err = secure.Open(engine, tap{link, &traces[party], nil}, shares[party], nil)
		return err
	})
	for party, t := range traces {
		var component []byte
		for _, msg := range t.sent {
			if msg.step == stepOpen && msg.to == (party+1)%nodes {
				component = append(component, msg.body...)
			}
		}
		subtle.XORBytes(component, component, opened)
		opened = component
	}
	return results[0], opened, errors.Join(errs...)
}

// differingBits counts each byte that one side lacks in full.
func differingBits(a, b []byte) int {
	common := min(len(a), len(b))
	differing := 8 * (max(len(a), len(b)) - common)
	for i := range common {
		differing += bits.OnesCount8(a[i] ^ b[i])
	}
	return differing
}

// lanes are what should be opened, written down from the outcome in the clear.
type lanes []bool

func (l *lanes) startByte() { *l = append(*l, make([]bool, -len(*l)&7)...) }

func (l *lanes) addNumbers(width int, numbers ...int) {
	for b := range width {
		for _, number := range numbers {
			*l = append(*l, number>>b&1 == 1)
		}
	}
}

func (l *lanes) addPrices(plan *ddsm.Plan, prices ddsm.Prices) {
	l.startByte()
	l.addNumbers(bits.Len64(plan.TopGroup), int(prices.Selling), int(prices.Group))
}

func (l *lanes) addResults(plan *ddsm.Plan, outcome ddsm.Outcome) {
	l.startByte()
	if plan.Mechanism != ddsm.PerSite {
		*l = slices.Concat(*l, outcome.Sellers, outcome.Buyers)
		return
	}
	channels := slices.Sorted(slices.Values(plan.Channels))
	takers := make([]int, plan.Sellers)
	places := make([]int, plan.Buyers)
	for _, trade := range plan.Trades(outcome) {
		takers[trade.Seller] = len(trade.Buyers)
		for _, buyer := range trade.Buyers {
			places[buyer] = 1 + slices.Index(channels, plan.Channels[trade.Seller])
		}
	}
	l.addNumbers(bits.Len(uint(plan.Buyers)), takers...)
	l.addNumbers(bits.Len(uint(plan.Sellers)), places...)
}

// under packs the lanes, each with its bit of the cover added.
func (l lanes) under(cover []byte) []byte {
	packed := make([]byte, (len(l)+7)/8)
	for i, set := range l {
		packed[i/8] |= byte(count(set)) << (i % 8)
		if i/8 < len(cover) {
			packed[i/8] ^= cover[i/8] & (1 << (i % 8))
		}
	}
	return packed
}
