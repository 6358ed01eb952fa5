package auction_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"auctioneer/ddsm"
	"auctioneer/internal/lab/memlink"
	"auctioneer/internal/lab/study"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/markettest"
	"auctioneer/internal/testkit/sitetest"
	"auctioneer/mpc"
	"auctioneer/mpc/auction"
	"auctioneer/mpc/replicated"
)

func dealSites(name market.Engine, parties int, a sitetest.Auction, thrifty bool) [][]auction.Market {
	markets := make([][]auction.Market, parties)
	for i, plan := range a.Pools {
		for party, in := range study.Deal(name, parties, a.Bids[i], a.Coins[i]) {
			in.Thrifty = thrifty
			markets[party] = append(markets[party], auction.Market{Plan: plan, Input: in})
		}
	}
	return markets
}

func openAndRead(engine mpc.Engine, markets []auction.Market, watch func(auction.Phase, int)) ([]ddsm.Outcome, error) {
	prices, results, err := auction.Open(engine, markets, mpc.Bits{}, watch)
	if err != nil {
		return nil, err
	}
	var outcomes []ddsm.Outcome
	for _, m := range markets {
		outcomes = append(outcomes, auction.Read(m.Plan, prices, results))
		priceBits, resultBits := auction.OpenedBits(m.Plan)
		prices = prices[min(len(prices), (priceBits+7)/8*8):]
		results = results[min(len(results), (resultBits+7)/8*8):]
	}
	if len(prices)+len(results) > 0 {
		return nil, errors.New("more was opened than the prices and the results")
	}
	return outcomes, nil
}

func requireClearOutcomes(t require.TestingT, a sitetest.Auction, thrifty bool) mpc.Cost {
	var engine mpc.Clear
	got, err := openAndRead(&engine, dealSites(market.Lattice, 1, a, thrifty)[0], nil)
	require.NoError(t, err)
	require.Equal(t, a.Outcomes(t), got)
	return engine.Cost
}

func TestPerSiteEqualsTheMechanism(t *testing.T) {
	markettest.Check(t, markettest.Scaled(200, 5000), func(t *rapid.T) {
		requireClearOutcomes(t, sitetest.Any().Draw(t, "auction"), rapid.Bool().Draw(t, "thrifty"))
	})
}

// unevenSquares has pools whose sides, loads and lists of prices differ.
func unevenSquares(pools int) ddsm.SiteMarket {
	m := sitetest.Squares(sitetest.Rules(40, 90), pools, 15, 7)
	random := rand.New(rand.NewPCG(1, 2))
	for i := range m.Pools {
		m.Pools[i].Channels = m.Pools[i].Channels[random.IntN(5):]
		m.Pools[i].Rules.ListMin = []uint64{0, 0, 0, 5}[random.IntN(4)]
	}
	for i := range m.Sites {
		if random.IntN(4) == 0 {
			m.Sites[i].Usable = []ddsm.Block{{First: 1, Last: 2}}
		}
	}
	m.AdjacentDistance = 200 * ddsm.Metre
	return m
}

func TestPoolsThatShareVectorsDrawTheirOwnPrices(t *testing.T) {
	for _, thrifty := range []bool{false, true} {
		requireClearOutcomes(t, sitetest.New(t, unevenSquares(150), 1), thrifty)
	}
}

func TestAWideWaveWithPricesInCentsEqualsTheMechanism(t *testing.T) {
	const pools = 600
	a := sitetest.New(t, sitetest.Squares(sitetest.Rules(10_000_000, 10_000_000), pools, 10, 3), 1)
	cost := requireClearOutcomes(t, a, false)
	require.Less(t, cost.Rounds, int64(400))
	require.Less(t, cost.Ands, int64(100_000*pools))
}

func TestPerSiteTakesAnyBytesAsAnAllowedPrice(t *testing.T) {
	a := sitetest.New(t, unevenSquares(4), 2)
	markets := dealSites(market.Lattice, 1, a, false)[0]
	for i, m := range markets {
		m.Input.Masked[0] = m.Input.A.Pads[0]
		a.Bids[i].Sellers[0] = 1
		for buyer := range 10 {
			entry := m.Plan.Sellers + buyer
			m.Input.Masked[entry] = m.Input.A.Pads[entry] ^ -uint32(buyer%2)
			a.Bids[i].Buyers[buyer] = []uint32{1, m.Plan.MaxBid}[buyer%2]
		}
	}
	got, err := openAndRead(new(mpc.Clear), markets, nil)
	require.NoError(t, err)
	require.Equal(t, a.Outcomes(t), got)
}

func TestPerSiteReportsEveryChannel(t *testing.T) {
	a := sitetest.New(t, sitetest.Squares(sitetest.Rules(9, 9), 2, 5, 3), 1)
	var reports []string
	_, err := openAndRead(new(mpc.Clear), dealSites(market.Lattice, 1, a, false)[0], func(p auction.Phase, done int) {
		reports = append(reports, fmt.Sprint(p, " ", done))
	})
	require.NoError(t, err)
	require.Equal(t, []string{
		"sorting the bids 0", "drawing the prices 0",
		"choosing the winners 0", "choosing the winners 1", "choosing the winners 2",
		"opening the prices 2", "opening the winners 2",
	}, reports)
}

func TestPerSiteNeedsAllItsPoolsInOrder(t *testing.T) {
	markets := dealSites(market.Lattice, 1, sitetest.New(t, sitetest.Squares(sitetest.Rules(9, 9), 3, 5, 3), 1), false)[0]
	other := deal(market.Lattice, 1, counties(t, 1))[0]
	swapped := []auction.Market{markets[1], markets[0], markets[2]}
	for _, some := range [][]auction.Market{markets[:2], swapped, slices.Concat(markets[:2], other), append(other, markets...)} {
		_, err := auction.Compute(new(mpc.Clear), some, nil)
		require.ErrorContains(t, err, "all the pools of one auction")
	}
}

// BenchmarkPerSite runs three replicated parties in one process, with prices in cents.
func BenchmarkPerSite(b *testing.B) {
	for _, size := range []struct{ pools, sites int }{{1, 100}, {1, 2000}, {3233, 30}} {
		b.Run(fmt.Sprintf("pools=%d/sites=%d", size.pools, size.sites), func(b *testing.B) {
			a := sitetest.New(b, sitetest.Squares(sitetest.Rules(5000, 10_000), size.pools, size.sites, 7), 1)
			markets := dealSites(market.Replicated, replicated.Parties, a, false)
			meters := make([]mpc.Meter, len(markets))
			outcomes := make([][]ddsm.Outcome, len(markets))
			for b.Loop() {
				require.NoError(b, errors.Join(memlink.Run(b.Context(), len(markets), func(link mpc.Link) error {
					self := link.Self()
					meters[self] = mpc.Meter{Link: link}
					engine, err := replicated.New(&meters[self])
					if err == nil {
						outcomes[self], err = openAndRead(engine, markets[self], nil)
					}
					return err
				})...))
			}
			require.Equal(b, a.Outcomes(b), outcomes[0])
			b.ReportMetric(float64(meters[0].Cost.Rounds), "rounds")
			b.ReportMetric(float64(meters[0].Cost.BytesSent)/1e6, "MB-sent")
		})
	}
}
