//go:build browser

package board

import (
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
)

const sitesInACity = 192

// fiveCities has a pool for each city, and the sites of twenty firms.
func fiveCities(id string) *market.Market {
	terms := market.PaperTerms(id)
	terms.Mechanism, terms.Currency, terms.Description = ddsm.Single, "EUR", "Channels of 10 MHz at 3.7 GHz, for one year"
	terms.MaxQuote, terms.ConflictDistance = 40, 1500*ddsm.Metre
	m, random := &market.Market{Listing: market.Listing{Terms: terms}}, rand.New(rand.NewPCG(1, 1))
	for _, city := range []struct {
		name     string
		lat, lon float64
	}{{"Berlin", 52.52, 13.40}, {"Cologne", 50.94, 6.96}, {"Frankfurt", 50.11, 8.68}, {"Hamburg", 53.55, 9.99}, {"Munich", 48.14, 11.58}} {
		prefix := strings.ToLower(city.name[:3])
		for i := range sitesInACity {
			place := market.Place{On: market.Earth, X: int64(1e9 * (city.lon + 0.07*random.NormFloat64())), Y: int64(1e9 * (city.lat + 0.045*random.NormFloat64()))}
			m.Participants = append(m.Participants, market.Participant{
				ID: fmt.Sprintf("%s-%03d", prefix, i), Role: market.Buyer, Pool: city.name, Firm: fmt.Sprintf("Firm %c", 'A'+random.IntN(20)),
				Place: place, Radius: market.RadiusOf((300 + random.Int64N(600)) * ddsm.Metre),
			})
		}
		for i := range 6 {
			m.Participants = append(m.Participants, market.Participant{
				ID: fmt.Sprintf("%s-ch%d", prefix, i+1), Role: market.Seller, Pool: city.name, Firm: "Agency", Description: fmt.Sprintf("37%d0–37%d0 MHz", i, i+1),
			})
		}
	}
	for _, p := range m.Participants {
		m.Prices = append(m.Prices, 1+random.Uint32N(terms.MaxPrice(p.Role)))
	}
	return m
}

func (b tab) press(keys string) {
	b.do(chromedp.Focus(chromedp.CSS(".map-view")), chromedp.KeyEvent(keys))
	b.awaitDrawing()
}

// view tells the map's views apart.
func (b tab) view() string {
	return ask(b, chromedp.Evaluate[string](`[...document.querySelectorAll(".map-site, .map-cluster")].map(e => e.getAttribute("transform")).sort().join()`))
}

func TestBrowserZoomsIntoOneOfFiveCities(t *testing.T) {
	s := new(fakeSource)
	s.list("cities", fiveCities("cities").Participants, 0, 1, 2)
	b := newTab(t, s.board())
	b.visit("/auctions/cities")
	require.Equal(t, slices.Repeat([]string{fmt.Sprint(sitesInACity)}, 5), b.texts(".map-cluster"))
	require.ElementsMatch(t, []string{"Berlin", "Cologne", "Frankfurt", "Hamburg", "Munich"}, b.texts(".map-label"))
	whole := b.view()

	b.do(chromedp.Click(chromedp.CSS(".map-cluster")))
	b.awaitDrawing()
	require.Len(t, b.texts(".map-site"), sitesInACity)
	require.Len(t, b.texts(".map-reach"), sitesInACity)
	b.look("city")
	city := b.view()
	x, y := b.pointAt(".map-view")
	b.do(chromedp.MouseEvent(chromedp.MousePressed, x, y, chromedp.ButtonLeft),
		chromedp.MouseEvent(chromedp.MouseMoved, x+80, y, chromedp.ButtonLeft), chromedp.MouseEvent(chromedp.MouseReleased, x+80, y, chromedp.ButtonLeft))
	b.awaitDrawing()
	require.NotEqual(t, city, b.view(), "a drag pans")
	b.do(chromedp.Click(chromedp.CSS("[aria-pressed]")))
	require.Empty(t, b.texts(".map-reach"))
	b.do(chromedp.Click(chromedp.CSS("[aria-pressed]")))

	b.press(kb.Home)
	require.Equal(t, whole, b.view())
	b.press(kb.Enter)
	require.Len(t, b.texts(".map-site"), sitesInACity)
	b.press("++" + kb.ArrowLeft)
	require.NotEmpty(t, b.texts(".map-label"))
	b.look("street")
	b.press(kb.ArrowRight)
	id, _, _ := strings.Cut(b.texts(".map-status")[0], ",")
	b.follow(chromedp.KeyEvent(kb.Enter))
	require.Equal(t, []string{id}, b.texts("#list .id"))
}

func TestBrowserRefreshesWithoutLosingTheReadersPlace(t *testing.T) {
	s := &fakeSource{spare: &node.Peer{Name: "dave", Up: true, HasKey: true}}
	a := s.list("cities", fiveCities("cities").Participants)
	a.Terms.ClosesAt, a.Terms.Description = time.Now().Add(50*time.Hour).Unix(), htmlID+strings.Repeat("W", 300)+htmlOwner
	var mu sync.Mutex
	board, down := s.board(), false
	b := newTab(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		mu.Lock()
		defer mu.Unlock()
		if !down { // an empty answer, since the browser logs a failed one
			board.ServeHTTP(w, r)
		}
	}))
	refresh := func(change func(), until string) {
		mu.Lock()
		change()
		mu.Unlock()
		ask(b, chromedp.Evaluate[bool](`document.dispatchEvent(new Event("visibilitychange"))`))
		b.await(until)
		b.awaitDrawing()
	}
	b.visit("/auctions/cities")
	b.look("cities-open")
	b.click("input[type=checkbox]")
	b.press(kb.Enter)
	b.do(chromedp.SendKeys(chromedp.CSS("[type=search]"), "half-typ"))
	const place = `[Math.round(document.activeElement.getBoundingClientRect().top), document.activeElement.value].join()`
	view, before := b.view(), ask(b, chromedp.Evaluate[string](place))
	require.Equal(t, "ber-000", b.texts("#list .id")[0])

	refresh(func() { s.standing["cities"].Set(0); a.FailedTrios = []int{1} }, `!!document.querySelector("#failed-trios")`)
	require.Equal(t, "ber-001", b.texts("#list .id")[0])
	require.Equal(t, before, ask(b, chromedp.Evaluate[string](place)))
	require.Equal(t, view, b.view())
	require.Equal(t, "cities · Auction board", ask(b, chromedp.Title()))

	refresh(func() { down = true }, `!document.querySelector("#stale").hidden`)
	b.look("stale")
	refresh(func() { down, a.State = false, protocol.Cancelled }, `!document.querySelector("[data-live]") && document.querySelector("#stale").hidden`)
	require.Empty(t, b.texts("#deadline, #spare"))
}

func TestBrowserFindsOneOfThousandsOfPools(t *testing.T) {
	s := new(fakeSource)
	s.show(countyOutcome(3233, 30, 7))
	b := newTab(t, s.board())
	b.visit("/auctions/a")
	b.look("counties")
	b.click("#pools .title a")
	b.look("pools")
	b.do(chromedp.SendKeys(chromedp.CSS("[type=search]"), "3001"))
	b.click("form button")
	b.click("tbody a")
	require.Equal(t, []string{"c3001-s0", "c3001-b00", "c3001-b01", "c3001-s1", "c3001-b02", "c3001-b03"}, b.winners())
	require.Len(t, b.texts(".map-site"), 30)
	b.look("county")
	b.click(`.tabs a[href$="firms"]`)
	b.look("firms")
}

func TestBrowserShowsRealPoolsThatThreeOfFourNodesClear(t *testing.T) {
	c, err := loopback.Start(t.Context(), loopback.Options{Nodes: protocol.NodesWithSpare, Engines: []market.Engine{market.Replicated}})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, c.Close()) })
	m := fiveCities("spring-2027")
	announcement, keys, err := c.Open(t.Context(), &m.Listing)
	require.NoError(t, err)
	require.NoError(t, c.Bid(t.Context(), announcement, keys, m.Prices, nil))
	require.NoError(t, c.Nodes[3].Close())
	require.NoError(t, c.Client.CloseAuction(t.Context(), c.OrganiserKey, m.Terms.ID))
	b := newTab(t, New(c.Nodes[0], slog.New(slog.DiscardHandler)))
	_, err = c.Nodes[0].Await(b.ctx, m.Terms.ID, protocol.Cleared)
	require.NoError(t, err)
	outcome, err := c.Client.Result(t.Context(), m.Terms.ID)
	require.NoError(t, err)

	b.visit("/")
	b.await(`document.dispatchEvent(new Event("visibilitychange")) && !!document.querySelector("#spare")`)
	require.Contains(t, b.texts("#spare")[0], "without its spare node: "+c.Nodes[3].Health().Name)
	b.look("spare")
	b.visit("/auctions/" + m.Terms.ID)
	b.look("cities")
	b.click("#pools tbody a")
	require.Equal(t, *outcome.Pools[0].SellingPrice+" EUR", b.texts(".figures strong")[0])
	b.look("pool")
}
