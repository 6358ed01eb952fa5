//go:build browser

package board

import (
	"context"
	"flag"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	cdplog "github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
)

var screenshots = flag.String("screenshots", "", "a `folder` in which to save what the browser shows")

// A tab visits one board. At the end of the test it must have asked nobody else
// for anything, and have had nothing to complain of.
type tab struct {
	t    *testing.T
	ctx  context.Context
	site string
}

func newTab(t *testing.T, board http.Handler) tab {
	server := httptest.NewServer(board)
	t.Cleanup(server.Close)
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.Flag("no-proxy-server", true), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	b := tab{t, ctx, server.URL}
	b.do(chromedp.EmulateViewport(1200, 900))

	var mu sync.Mutex
	var requests, complaints []string
	require.NoError(t, chromedp.Listen(ctx, func(event any) {
		mu.Lock()
		defer mu.Unlock()
		switch e := event.(type) {
		case *network.EventRequestWillBeSent:
			requests = append(requests, e.Request.URL)
		case *cdplog.EventEntryAdded:
			complaints = append(complaints, e.Entry.Text)
		case *runtime.EventExceptionThrown:
			complaints = append(complaints, e.ExceptionDetails.Exception.Description)
		}
	}))
	t.Cleanup(func() {
		mu.Lock()
		defer mu.Unlock()
		require.Empty(t, complaints)
		require.Contains(t, requests, server.URL+"/board.css")
		for _, url := range requests {
			require.True(t, strings.HasPrefix(url, server.URL+"/") || strings.HasPrefix(url, "data:"), url)
		}
	})
	return b
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	require.NoError(b.t, chromedp.Do(b.ctx, steps...))
}

func (b tab) follow(step chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	response, err := chromedp.RunResponse(b.ctx, step)
	require.NoError(b.t, err)
	require.EqualValues(b.t, http.StatusOK, response.Status)
}

func (b tab) visit(path string)     { b.follow(chromedp.Navigate(b.site + path)) }
func (b tab) click(selector string) { b.follow(chromedp.Click(chromedp.CSS(selector))) }

func ask[T any](b tab, action chromedp.Action[T]) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, action)
	require.NoError(b.t, err)
	return value
}

func (b tab) texts(selector string) []string {
	return ask(b, chromedp.Evaluate[[]string](`[...document.querySelectorAll("`+selector+`")].map(e => e.textContent)`))
}

func (b tab) winners() []string { return b.texts("#winners .id") }

// await returns once an expression is true on the page.
func (b tab) await(expression string) {
	b.t.Helper()
	ask(b, chromedp.Poll[bool](expression))
}

// awaitDrawing lets the frames pass in which the map follows a change.
func (b tab) awaitDrawing() {
	ask(b, chromedp.Evaluate[bool](`window.drawn = false, requestAnimationFrame(() => requestAnimationFrame(() => window.drawn = true)), true`))
	b.await("window.drawn")
}

// pointAt moves the mouse to the middle of an element, and returns that place.
func (b tab) pointAt(selector string) (x, y float64) {
	at := ask(b, chromedp.Evaluate[[2]float64](`{
		const e = document.querySelector("`+selector+`");
		e.scrollIntoView({block: "nearest"});
		const box = e.getBoundingClientRect();
		[box.x + box.width / 2, box.y + box.height / 2];
	}`))
	b.do(chromedp.MouseEvent(chromedp.MouseMoved, at[0], at[1]))
	return at[0], at[1]
}

// look shows the page on a light desktop and a dark phone. It must fit on both.
func (b tab) look(name string) {
	var backgrounds []string
	for _, screen := range []struct {
		name, scheme  string
		width, height int64
	}{{"phone", "dark", 360, 740}, {"desktop", "light", 1200, 900}} {
		_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
			Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: screen.scheme}},
		})
		require.NoError(b.t, err)
		b.do(chromedp.EmulateViewport(screen.width, screen.height))
		b.awaitDrawing()
		require.LessOrEqual(b.t, ask(b, chromedp.Evaluate[int64]("document.documentElement.scrollWidth")), screen.width, "%s on a %s", name, screen.name)
		backgrounds = append(backgrounds, ask(b, chromedp.Evaluate[string]("getComputedStyle(document.body).backgroundColor")))
		if *screenshots != "" {
			path := filepath.Join(*screenshots, name+"-"+screen.name+".png")
			require.NoError(b.t, os.WriteFile(path, ask(b, chromedp.FullScreenshot(100)), 0o644))
		}
	}
	require.NotEqual(b.t, backgrounds[0], backgrounds[1])
}

func TestBrowserShowsAwkwardNamesAsText(t *testing.T) {
	s := new(fakeSource)
	s.show(smallOutcome("small"))
	s.list("spring-2027", smallList(), 1).Terms.ClosesAt = 1803902400
	s.add(strings.Repeat("w", 64), protocol.Drawing).Halted = true
	s.add("winter-2026", protocol.Cancelled)
	b := newTab(t, s.board())
	b.visit("/")
	require.Equal(t, []string{"alice", "bob", "<b>carol</b>"}, b.texts(".nodes strong"))
	b.look("home")

	b.click(`a[href="/auctions/small"]`)
	require.Equal(t, []string{htmlOwner, htmlID, "Zoë", "s1", formulaID}, b.winners())
	b.pointAt(".map-site.c0")
	require.Equal(t, []string{htmlID + ", on the channel of " + htmlOwner}, b.texts(".map-status"))
	require.Empty(t, b.texts("main script:not(#sites), main img"))
	b.look("small")

	b.click(".legend a")
	require.Equal(t, []string{htmlOwner, htmlID, "Zoë"}, b.winners())
	b.do(chromedp.SendKeys(chromedp.CSS("input"), htmlID))
	b.click("form button")
	require.Equal(t, []string{htmlID}, b.winners())
	require.Len(t, b.texts(".map-site.channel"), 1)
	require.Equal(t, "small · Auction board", ask(b, chromedp.Title()))
	b.look("search")

	b.visit("/auctions/spring-2027")
	require.Equal(t, []string{htmlID, "hill/1", "hill/2"}, b.texts("#list .id"))
	require.Empty(t, b.texts("main script:not(#sites), main img"))
	b.look("open")
	b.click(".map-site.filled")
	require.Equal(t, []string{"hill/1"}, b.texts("#list .id"))
}

func TestBrowserPagesThroughTheLargestAuction(t *testing.T) {
	s := new(fakeSource)
	s.show(largeOutcome(t, "large", ddsm.MaxParticipants*4/5, ddsm.MaxParticipants/5))
	b := newTab(t, s.board())
	b.visit("/auctions/large")
	b.look("large")
	b.click("a[rel=next]")
	require.Equal(t, winnerIDs(t, s.board(), "/api/v1/auctions/large/winners")[pageRows:2*pageRows], b.winners())
}

func TestBrowserShowsARealOutcomeOfThePapersSize(t *testing.T) {
	c, err := loopback.Start(t.Context(), loopback.Options{})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, c.Close()) })
	terms := market.PaperTerms("spring-2027")
	terms.Currency = "EUR"
	m, err := synthetic.Generate(terms, synthetic.PaperBuyers, synthetic.PaperSellers, 1)
	require.NoError(t, err)
	announcement, keys, err := c.Open(t.Context(), &m.Listing)
	require.NoError(t, err)
	require.NoError(t, c.Bid(t.Context(), announcement, keys, m.Prices, nil))
	b := newTab(t, New(c.Nodes[0], slog.New(slog.DiscardHandler)))
	b.visit("/auctions/" + terms.ID)
	require.NotEmpty(t, b.texts(".map-site.filled"))
	b.look("paper-open")
	require.NoError(t, c.Client.CloseAuction(t.Context(), c.OrganiserKey, terms.ID))
	_, err = c.Nodes[0].Await(t.Context(), terms.ID, protocol.Cleared)
	require.NoError(t, err)
	outcome, err := c.Client.Result(t.Context(), terms.ID)
	require.NoError(t, err)

	b.visit("/auctions/" + terms.ID)
	require.Equal(t, []string{*outcome.SellingPrice + " EUR", *outcome.GroupPrice + " EUR"}, b.texts(".figures strong")[:2])
	winners := 0
	for _, trade := range outcome.Trades {
		winners += len(trade.Buyers)
	}
	require.Len(t, b.texts(".map-site.channel"), winners)
	require.Len(t, b.texts(".map-site"), synthetic.PaperBuyers)
	b.look("paper")
	b.click(`.tabs a[href$="participants"]`)
	require.Len(t, b.texts("#list .badge"), pageRows)
}
