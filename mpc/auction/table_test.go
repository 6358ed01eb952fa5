package auction_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/lab/memlink"
	"auctioneer/internal/lab/study"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/markettest"
	"auctioneer/mpc"
	"auctioneer/mpc/auction"
	"auctioneer/mpc/lattice"
	"auctioneer/mpc/replicated"
)

func TestTheTableEqualsBruteForce(t *testing.T) {
	a := markettest.Uniform(t, ddsm.PaperRules(ddsm.One, 20, 15), 19, []int{1, 1, 2, 1, 3, 1, 1, 2, 1, 1, 1, 2, 1, 1, 1, 1, 1}, 1)
	var want []uint64
	for ps := uint64(1); ps <= a.Plan.TopSelling; ps++ {
		for pg := uint64(1); pg <= a.Plan.TopGroup; pg++ {
			var sellers, groups uint64
			for _, quote := range a.Bids.Sellers {
				if uint64(quote) <= ps {
					sellers++
				}
			}
			for _, bid := range a.Plan.GroupBids(a.Bids.Buyers) {
				if bid >= pg {
					groups++
				}
			}
			want = append(want, min(sellers, groups))
		}
	}
	for name, start := range map[market.Engine]func(mpc.Link) (mpc.Engine, error){
		market.Replicated: func(link mpc.Link) (mpc.Engine, error) { return replicated.New(link) },
		market.Lattice:    func(link mpc.Link) (mpc.Engine, error) { return lattice.New(link, 0) },
	} {
		inputs, tables := study.Deal(name, 3, a.Bids, a.Coins), make([][]uint64, 3)
		errs := memlink.Run(t.Context(), 3, func(link mpc.Link) error {
			engine, err := start(link)
			if err == nil {
				tables[link.Self()], err = auction.OpenTable(engine, a.Plan, inputs[link.Self()])
			}
			return err
		})
		for party, err := range errs {
			require.NoError(t, err)
			require.Equal(t, want, tables[party], name)
		}
	}
}
