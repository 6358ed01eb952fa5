//go:build browser

package board

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/require"

	"auctioneer/internal/market"
	"auctioneer/internal/market/borders"
)

// fourCounties has names and blocks as a real auction would.
func fourCounties(t *testing.T) *market.Market {
	m := adjoiningPools(t, "spring-2027", 4, 6, 7)
	m.Terms.Description = "Channels of 10 MHz in 3550–3620 MHz, for one year"
	counties := map[string]string{"pool 1": "Alder", "pool 2": "Brook", "pool 3": "Cedar", "pool 4": "Dale"}
	firms := [][2]string{{"farm", "Valley Farms"}, {"rail", "Prairie Rail"}, {"grid", "Plains Power"}}
	random := rand.New(rand.NewPCG(2, 2))
	var entries []market.Participant
	for i, p := range m.Participants {
		p.Pool = counties[p.Pool]
		if p.Role == market.Seller {
			p.Firm = "State Spectrum Agency"
			entries = append(entries, p)
			continue
		}
		p.Site, p.Firm = fmt.Sprintf("%s-%02d", firms[i%3][0], i+1), firms[i%3][1]
		for k := range 1 + random.IntN(3) {
			p.ID = fmt.Sprint(p.Site, "/", k+1)
			entries = append(entries, p)
		}
	}
	slices.SortFunc(entries, func(a, b market.Participant) int { return cmp.Compare(a.ID, b.ID) })
	m.Participants, m.Prices = entries, nil
	for _, p := range entries {
		price := uint32(1)
		if p.Role == market.Buyer {
			price += random.Uint32N(m.Terms.MaxPrice(p.Role))
		}
		m.Prices = append(m.Prices, price)
	}
	drawing, err := borders.Decode(m.Areas)
	require.NoError(t, err)
	for i, area := range drawing.Areas {
		drawing.Areas[i].Pool = counties[area.Pool]
	}
	m.Areas = drawing.Encode()
	return m
}

// enter follows a link by keyboard.
func (b tab) enter(selector string) {
	b.do(chromedp.Focus(chromedp.CSS(selector)))
	b.follow(chromedp.KeyEvent(kb.Enter))
	b.awaitBorders()
}

func (b tab) awaitBorders() { b.await(`!!document.querySelector(".map-area")`) }

func TestBrowserShowsAPlanByChannelAndBySite(t *testing.T) {
	b := newTab(t, clearedSource(t, fourCounties(t)).board())
	b.visit("/auctions/spring-2027")
	b.awaitBorders()
	require.Len(t, b.texts(".map-area"), 4)
	require.ElementsMatch(t, []string{"Alder", "Brook", "Cedar", "Dale"}, b.texts(".map-area-name"))
	b.look("plan")

	b.enter(`.band a[href*="number=4"]`)
	holders := b.texts("#winners .id")
	require.NotEmpty(t, holders)
	require.Len(t, b.texts(".map-site.c3"), len(holders))
	require.Len(t, b.texts(".map-reach"), len(holders))
	require.Contains(t, b.texts("#chosen")[0], "channel 4 (3580-3590 MHz)")
	b.look("channel")

	b.press(kb.Home)
	site, _, _ := strings.Cut(b.texts(".map-status")[0], ",")
	b.enter(".map-view")
	require.Equal(t, site, b.texts("#chosen strong")[0])
	require.NotEmpty(t, b.texts(".map-rival"))
	require.Len(t, b.texts(".band tbody tr"), 1+len(b.texts(".map-rival")))
	b.look("site")

	b.visit("/auctions/spring-2027?pool=Brook")
	b.awaitBorders()
	require.Len(t, b.texts(".map-area.shown"), 1)
	_, err := chromedp.Call(b.ctx, emulation.SetEmulatedVisionDeficiency, emulation.SetEmulatedVisionDeficiencyParams{Type: "achromatopsia"})
	require.NoError(t, err)
	b.look("without-colour")
}

func TestBrowserKeepsAPlansTextAsText(t *testing.T) {
	for _, disclosure := range []market.Disclosure{market.Public, market.Private} {
		b := newTab(t, planSource(disclosure).board())
		b.visit("/auctions/a?q=" + url.QueryEscape(htmlID))
		require.Equal(t, []string{htmlID}, b.texts("#chosen strong"))
		require.Len(t, b.texts(".map-rival"), 1)
		require.Empty(t, b.texts("main img"))
		b.look(fmt.Sprint("hostile-", disclosure == market.Private))
	}
}

func TestBrowserShowsAPlanOfThousandsOfPools(t *testing.T) {
	const pools = 3233
	b := newTab(t, clearedSource(t, adjoiningPools(t, "a", pools, 30, 7)).board())
	b.visit("/auctions/a")
	b.awaitBorders()
	require.Len(t, b.texts(".map-site"), pools)
	require.Len(t, b.texts(".map-area"), pools)
	b.look("nation")
	b.enter(`.band a[href*="number=5"]`)
	b.press("++")
	b.look("nation-channel")
	b.enter(".map-view")
	require.Contains(t, b.texts("#chosen")[0], "in pool ")
	require.Contains(t, b.texts("#chosen")[0], "channel 5")
	b.look("nation-pool")
}

func TestBrowserScrollsAWideChartToTheChosenChannel(t *testing.T) {
	b := newTab(t, clearedSource(t, adjoiningPools(t, "a", 1, 400, 50)).board())
	b.visit("/auctions/a?number=45")
	b.await(`document.querySelector(".band").scrollLeft > 0`)
	b.enter(".plan-chart .button")
	require.Contains(t, b.texts("#chosen")[0], "channel 10 ")
	b.visit("/auctions/a")
	b.look("wide")
}
