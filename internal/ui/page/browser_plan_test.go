//go:build browser

package page

import (
	"net/url"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestBrowserShowsAPrivatePlanByKeyboard(t *testing.T) {
	w := newWorld(t)
	b := newTab(w)
	w.clearPlan("disclosure = 'private'", "Hamburg")
	b.visit("plan")
	b.until(`document.querySelector(".map-area-name")?.textContent === "Hamburg"`)
	require.Equal(t, 3, evaluate[int](b, `document.querySelectorAll(".map-own").length`))
	b.look("plan")

	b.press(`#entries a[href*="pier"]`)
	b.see("#chosen", "It has 1 rival")
	b.see(".band", hostile)
	b.see(".band", "private")
	b.until(`document.querySelector(".map-rival") && !document.querySelector("main img")`)
	b.look("rivals")

	b.press("#map .title a")
	b.see("#chosen", "only your own leases")
	b.press(`.band a[href*="number=2"]`)
	b.see("#chosen", "1 of your sites leased channel 2 (3560-3570 MHz)")

	// No other request may have a query, in which a price could leave the page.
	b.mu.Lock()
	defer b.mu.Unlock()
	for i, address := range b.requests {
		u := must(url.Parse(address))
		if u.Path == w.server.home()+"auctions/plan" {
			require.Contains(t, []string{"", "q=pier", "number=2"}, u.RawQuery)
			b.requests[i] = w.server.origin() + u.Path
		}
	}
}
