package results

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

func TestAnOutcomeWithoutTradesSaysWhy(t *testing.T) {
	why := func(o market.Outcome, entries ...market.Participant) string {
		roster := paperListing(entries...)
		roster.Terms.Currency = "EUR"
		return viewOf(t, roster, o).WhyNoTrade
	}
	at := func(selling, group string, trades ...market.Trade) string {
		return why(market.Outcome{SellingPrice: &selling, GroupPrice: &group, Trades: trades}, buyer("b"), seller("s"))
	}
	assert.Contains(t, why(market.Outcome{}, seller("s")), "No buyer had a standing bid")
	assert.Contains(t, why(market.Outcome{}, buyer("b")), "No seller had a standing bid")
	assert.Contains(t, at("99", "120"), "drawn: no seller quoted 99 EUR or less, or no group of buyers could pay 120 EUR. "+
		"The outcome does not show which.")
	assert.Contains(t, at("100", "120"), "drawn: no group of buyers could pay 120 EUR. Prices")
	assert.Empty(t, at("1", "2", market.Trade{Seller: "s", Buyers: []string{"b"}}))

	l, o := counties()
	o.Pools[0].Trades, o.Pools[1].Trades, o.Pools[1].SitePrice.Amount = nil, nil, ""
	v := viewOf(t, l, o)
	assert.Contains(t, v.Pool("East").WhyNoTrade, "no channel earned its quote, or no site that had a channel free bid 10 EUR")
	assert.Contains(t, v.Pool("West").WhyNoTrade, "No site could use the channels on offer")
}

func TestSummaryIsShortAndSafe(t *testing.T) {
	o := market.Outcome{Auction: "a", SellingPrice: new("25"), GroupPrice: new("26"), Notes: []string{"Take note."}}
	var entries []market.Participant
	for g := range 12 {
		var group []string
		for _, name := range []string{"\x1b[2J", "b", "c", "d", "e", "f", "g"} {
			group = append(group, fmt.Sprint(name, g))
			entries = append(entries, buyer(fmt.Sprint(name, g)))
		}
		entries = append(entries, seller(fmt.Sprint("s\r", g)))
		o.Groups = append(o.Groups, group)
		o.Trades = append(o.Trades, market.Trade{Seller: fmt.Sprint("s\r", g), Buyers: group})
	}
	roster := paperListing(entries...)
	roster.Terms.Tick, roster.Terms.Currency = ddsm.One/100, "EUR"
	out := written(t, viewOf(t, roster, o).WriteSummary)
	for _, want := range []string{
		"25.00 EUR", "12, of 84 buyers", "12, serving 84 buyers", "Take note.",
		`s\r0    3.71 or 3.72 EUR  \x1b[2J0, b0, c0, d0, e0 and 2 more`, "and 2 more; --json",
	} {
		assert.Contains(t, out, want)
	}
	assert.NotContains(t, out, "\x1b")
}

func TestSummaryOfManyPools(t *testing.T) {
	o := market.Outcome{Auction: "a", Pools: []market.PoolOutcome{{Pool: "Empty", Trades: []market.Trade{}}}}
	var entries []market.Participant
	for i := 10; i < 40; i++ {
		b, s := buyer(fmt.Sprint("b", i)), seller(fmt.Sprint("s", i))
		b.Pool = fmt.Sprint("North", i)
		s.Pool = b.Pool
		entries = append(entries, b, s)
		o.Pools = append(o.Pools, market.PoolOutcome{
			Pool: b.Pool, Description: "3550 MHz", SellingPrice: new("3"), GroupPrice: new("4"),
			Groups: [][]string{{b.ID}}, Trades: []market.Trade{{Seller: s.ID, Buyers: []string{b.ID}}},
		})
	}
	summary := func(o market.Outcome) string {
		return oneLine(written(t, viewOf(t, paperListing(entries...), o).WriteSummary))
	}
	for _, want := range []string{
		"Pools 31,", "Trades 30,", "Empty none none 0 0 North10 3 4 1 1", "and 11 more", "Buyers North10 s10 3550 MHz 4 b10",
	} {
		assert.Contains(t, summary(o), want)
	}
	assert.Contains(t, summary(o.Hidden()), "Groups Empty none none 0 North10 3 4 1 North11")
	assert.Contains(t, summary(o.Hidden()), "keep the results private")
}

func TestTheSummaryOfAPlanSpeaksOfSitesChannelsAndPrices(t *testing.T) {
	l, o := counties()
	public := oneLine(written(t, viewOf(t, l, o).WriteSummary))
	for _, want := range []string{
		"Sites 4, asking for 6 channels", "Leases 2, with 3 channels in all", "6 channels, 3 leased",
		"East 10 EUR 1 1 3 2", "harbour =Port East 1-2 3550-3570 MHz 20 EUR",
	} {
		assert.Contains(t, public, want)
	}
	assert.NotRegexp(t, "(?i)group|entr|trade|buyer", public)

	private := oneLine(written(t, viewOf(t, l, o.Hidden()).WriteSummary))
	assert.Contains(t, private, "East 10 EUR 1 3 West")
	assert.NotContains(t, private, "harbour")
}
