//go:build browser

package page

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestBrowserShowsNewRowsBesideTheOld(t *testing.T) {
	w := newWorld(t)
	const changeable = "amendable = true\ncloses_at = 2999-03-01T12:00:00Z\nlatest_close = 2999-03-08T12:00:00Z\n"
	w.openPlan("spring", changeable+planTerms, planSites)
	b := newTab(w)
	b.visit("spring")
	b.unlock()

	// Prices that are typed stay, and go to the rows that were shown.
	b.tabTo("#entries input")
	b.keys("1250")
	w.offerRows("spring", "53.52", hostile)
	later := time.Date(2999, 3, 2, 12, 0, 0, 0, time.UTC)
	require.NoError(t, w.client.ExtendAuction(w.Context(), w.keys["ORGANISER"], "spring", later))
	b.until(`!document.querySelector("#offered").hidden && !document.querySelector("#extended").hidden`)
	b.see("#auction", "2 March 2999, 12:00:00 UTC")
	b.send()
	b.see("#standing", "Your bid counts")
	require.Equal(t, []string{"depot/1", "depot/2"}, w.standing("spring"))

	b.visit("spring")
	b.see("#offer", hostile)
	b.see("#offer", "lat 53.52, lon 10.05")
	require.Zero(t, evaluate[int](b, `document.querySelectorAll("main img, main b, #prices").length`))
	b.look("offer")
	b.press("#keep")
	b.see("#offer", "are for your old rows")
	b.until(`document.querySelectorAll("#entries input").length === 5`)
	b.press("#accept")
	b.until(`document.querySelectorAll("#entries input").length === 1 && document.querySelector("#priced").textContent !== ""`)
	b.look("offer-accepting")
	b.tabTo("#entries input")
	b.keys("900")
	b.send()
	b.until(`!document.querySelector("#offer")`)
	require.Equal(t, []string{"lock"}, w.standing("spring"))
}
