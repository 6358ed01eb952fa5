package forecast

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"auctioneer/ddsm"
)

// Often is the chance of no trade from which an organiser is warned.
const Often = 0.25

const (
	// spread is the standard deviation of a made-up price's logarithm.
	spread = 0.7
	// The median price is a twentieth of a generous cap. But nobody chooses a tick so
	// coarse that a price has only a few, so a cap of few ticks is a closer one.
	generousShare, closeShare, fewestTicks = 0.05, 0.4, 20
	// A trial makes up markets of about this many prices in all, within bounds on
	// their number, and draws this often from all of them together.
	trialPrices, fewestMarkets, mostMarkets, trialDraws = 400_000, 3, 200, 2000
	// The pools of an auction share so many markets, but none has under a few.
	poolsMarkets, fewestInPool = 20_000, 10
)

// A Trial is how terms fare on one kind of made-up prices.
type Trial struct {
	Prices string `json:"prices"` // completes "made-up prices …"
	// NoTrade is the chance of no trade, in those markets where some group can pay
	// some seller's quote. If there is no such market, it is 1.
	NoTrade float64 `json:"no_trade"`
}

// TryEach clears made-up markets under each pool's plan. Nobody knows the real prices yet,
// so it tries caps that are close and caps that are generous. Ends of the price list
// say where the organiser expects the price, and the markets are then made to fit.
// The same plans give the same trials. Pools of one shape are tried once. Where there are
// too many shapes to try each in full, the trials are rough.
func TryEach(plans []*ddsm.Plan) (each [][]Trial, rough bool, err error) {
	auction := ddsm.AuctionOf(plans)
	if auction.Sites != nil {
		return trySites(auction)
	}
	shapes, tried := make([]string, len(plans)), map[string][]Trial{}
	for i, plan := range plans {
		sizes := make([]int, len(plan.Groups))
		for g, group := range plan.Groups {
			sizes[g] = len(group)
		}
		slices.Sort(sizes)
		shapes[i] = fmt.Sprint(plan.ListMin, plan.ListMax, plan.Sellers, sizes)
		tried[shapes[i]] = nil
	}
	enough := max(poolsMarkets/len(tried), fewestInPool)
	for i, plan := range plans {
		if tried[shapes[i]] == nil {
			if tried[shapes[i]], err = tryKinds(plan, enough); err != nil {
				return nil, false, err
			}
		}
		each = append(each, tried[shapes[i]])
	}
	return each, enough < mostMarkets, nil
}

// A kind is one way to make up prices.
type kind struct {
	prices string
	makeUp func(*ddsm.Plan, *rand.Rand) ddsm.Bids
}

func kindsFor(plan *ddsm.Plan) []kind {
	if plan.ListMin != 0 || plan.ListMax != 0 {
		return []kind{{"that suit min_price and max_price", fittedBids}}
	}
	return []kind{
		{"spread evenly up to the caps", evenBids},
		{fmt.Sprintf("around %.0f%% of the caps", 100*medianShare(plan)), lowBids},
	}
}

// tryKinds stops each trial once it has cleared enough markets.
func tryKinds(plan *ddsm.Plan, enough int) ([]Trial, error) {
	var trials []Trial
	for _, k := range kindsFor(plan) {
		noTrade, err := try(plan, enough, k.makeUp)
		if err != nil {
			return nil, err
		}
		trials = append(trials, Trial{k.prices, noTrade})
	}
	return trials, nil
}

func try(plan *ddsm.Plan, enough int, makeUp func(*ddsm.Plan, *rand.Rand) ddsm.Bids) (float64, error) {
	if plan.MostTrades() == 0 {
		return 1, nil
	}
	work := plan.Sellers + plan.Buyers
	if plan.Utility == ddsm.Welfare {
		work += int(plan.Pairs().Int64()) / 10
	}
	markets := min(max(trialPrices/work, fewestMarkets), mostMarkets)
	random, coins := rand.New(rand.NewPCG(1, 0)), make([]byte, plan.CoinBytes())
	var sum Sum
	for range markets {
		bids := makeUp(plan, random)
		if uint64(slices.Min(bids.Sellers)) > slices.Max(plan.GroupBids(bids.Buyers)) {
			continue
		}
		var law []ddsm.Pair
		var err error
		if plan.Mechanism == ddsm.Single || plan.Utility == ddsm.Welfare {
			law, err = plan.Law(bids, coins) // made-up prices are in random order, so any lots will do
		} else {
			law, err = Estimate(plan, bids, coins, trialDraws/markets, random)
		}
		if err != nil {
			return 0, err
		}
		for _, pair := range law {
			sum.Add(pair.Probability, min(pair.Trades, 1), 0, 0)
		}
		if enough--; enough == 0 {
			break
		}
	}
	return sum.Odds().NoTrade, nil
}

func makeBids(plan *ddsm.Plan, price func(most uint32) uint32) ddsm.Bids {
	side := func(n int, most uint32) []uint32 {
		prices := make([]uint32, n)
		for i := range prices {
			prices[i] = price(most)
		}
		return prices
	}
	return ddsm.Bids{Sellers: side(plan.Sellers, plan.MaxQuote), Buyers: side(plan.Buyers, plan.MaxBid)}
}

func evenBids(plan *ddsm.Plan, random *rand.Rand) ddsm.Bids {
	return makeBids(plan, func(most uint32) uint32 { return 1 + random.Uint32N(most) })
}

func lowBids(plan *ddsm.Plan, random *rand.Rand) ddsm.Bids {
	return makeBids(plan, func(most uint32) uint32 { return LogNormal(random, medianShare(plan)*float64(most), most) })
}

func medianShare(plan *ddsm.Plan) float64 {
	return min(max(fewestTicks/float64(min(plan.MaxBid, plan.MaxQuote)), generousShare), closeShare)
}

// fittedBids scales lowBids so that the market clears in the middle of the price
// list, as far as the caps allow.
func fittedBids(plan *ddsm.Plan, random *rand.Rand) ddsm.Bids {
	middle := math.Sqrt(float64(plan.ListMin) * float64(plan.ListMax))
	if middle == 0 {
		middle = max(2*float64(plan.ListMin), float64(plan.ListMax)/2)
	}
	bids := lowBids(plan, random)
	if plan.MostTrades() == 0 {
		return bids
	}
	factor := middle / clearingPrice(plan, bids)
	scale := func(side []uint32, most uint32) {
		for i, price := range side {
			side[i] = nearest(factor*float64(price), most)
		}
	}
	scale(bids.Sellers, plan.MaxQuote)
	scale(bids.Buyers, plan.MaxBid)
	return bids
}

// clearingPrice is about where supply meets demand, in a pool that can trade.
func clearingPrice(plan *ddsm.Plan, bids ddsm.Bids) float64 {
	if plan.Mechanism == ddsm.PerSite {
		return float64(countedBids(plan, bids)[plan.Score.Target-1])
	}
	quotes := slices.Sorted(slices.Values(bids.Sellers))
	groupBids := slices.Sorted(slices.Values(plan.GroupBids(bids.Buyers)))
	slices.Reverse(groupBids)
	last := 0
	for last+1 < plan.MostTrades() && uint64(quotes[last+1]) <= groupBids[last+1] {
		last++
	}
	return math.Sqrt(float64(quotes[last]) * float64(groupBids[last]))
}

// LogNormal makes up a price as they lie in real markets: most within a factor of
// two of the median, and a few far above it.
func LogNormal(random *rand.Rand, median float64, most uint32) uint32 {
	return nearest(median*math.Exp(spread*random.NormFloat64()), most)
}

func nearest(price float64, most uint32) uint32 {
	return uint32(min(max(math.Round(price), 1), float64(most)))
}
