//go:build browser

package page

import (
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/require"
)

// requirePlainWords fails if the page shows a word that a frequency plan's bidder should not need.
func (b *tab) requirePlainWords() {
	b.Helper()
	require.NotRegexp(b, `(?i)\b(entry|entries|quotes?|groups?|envelopes?)\b`, b.text("body"))
}

func TestBrowserTakesOnePriceForASite(t *testing.T) {
	w := newWorld(t)
	w.openPlan("spring", planTerms, planSites)
	b := newTab(w)
	b.visit("spring")
	b.unlock()
	b.look("plan-terms")
	b.do(chromedp.EmulateViewport(1366, 768))
	require.True(t, evaluate[bool](b, `document.querySelector("#terms").open &&
		document.querySelector("#entries input").getBoundingClientRect().bottom <= innerHeight`),
		"the terms and the prices share a laptop's screen")
	b.requirePlainWords()

	b.tabTo("#entries input")
	b.keys("1250", kb.Tab, "990", kb.Tab, "1400")
	b.do(chromedp.KeyEvent(kb.Tab, chromedp.KeyModifiers(chromedp.ModifierShift)))
	b.keys(kb.Enter, "900", kb.Enter, "4000", kb.Enter, "1100", kb.Enter, "780")
	require.Equal(t, []string{"1250", "990", "1400", "900", "4000", "1100", "780"}, b.fields())
	b.see("#priced", "12 of 12 channels priced")
	b.press("#review")
	b.see("#reviewing .marked", "quay/3")
	b.see("#reviewing", "pay at most 1100.00 EUR for each of 4 channels")
	b.requirePlainWords()
	b.look("plan-review")
	b.keys(kb.Escape)
	b.tabTo(`[data-id="quay/3"]`)
	b.keys("600")
	b.look("plan-typed")
	b.send()
	b.see("#standing", "It is for 12 channels")
	require.Len(t, w.standing("spring"), 12)
	b.requirePlainWords()
	b.look("plan-sent")

	// Prices that differ within a row open it, so that each one shows.
	b.tabTo("#entries input")
	b.paste("tower/1\t700\nlock\t700\n")
	b.see("#notice", "all its channels need one price")
	b.paste("depot/2\t500\nyard\t\n")
	b.see("#notice", "Read prices for 1 channel")
	require.Equal(t, []string{"1250", "500.00", "990", "1400", "900", "600", "1100", ""}, b.fields())
	b.do(chromedp.Click(chromedp.CSS("[data-entry=quay] .split")))
	require.Equal(t, []string{"1250", "500.00", "990", "1400", "1100", ""}, b.fields())
	b.upload(w.write("prices.csv", "id,price\ndepot,\nlock,\nquay,300\ntower,\nyard/1,400\nyard/2,\n"))
	b.see("#notice", "Read prices for 4 channels")
	require.Equal(t, []string{"", "", "", "300.00", "", "400.00", ""}, b.fields())
	b.send()
	b.see("#standing", "It is for 4 channels")
	require.Equal(t, []string{"quay/1", "quay/2", "quay/3", "yard/1"}, w.standing("spring"))
}

func TestBrowserTakesOnePriceForAllThatIsOffered(t *testing.T) {
	w := newWorld(t)
	withMarkup := strings.NewReplacer("north", `"<i>""n""</i>"`, "Agency,", "Agency,"+hostile)
	sites := withMarkup.Replace(asSeller.Replace(planSites))
	w.openPlan("spring", strings.Replace(planTerms, "North of the Elbe", hostile, 1), sites)
	b := newTab(w)
	b.visit("spring")
	b.unlock()
	b.tabTo("#all-offers")
	b.paste("1\n2\n")
	b.see("#notice", "Nothing was pasted")
	b.keys("150")
	require.Equal(t, []string{"150", "150"}, b.fields())
	b.press("#review")
	b.see("#reviewing", "receive at least 150.00 EUR for each of 14 channels")
	b.keys(kb.Escape)
	b.look("plan-seller")

	b.do(chromedp.Click(chromedp.CSS(".split")))
	b.keys("120")
	require.Empty(t, evaluate[string](b, `document.querySelector("#all-offers").value`), "it no longer holds for all")
	b.press("#review")
	b.see("#reviewing", `<i>"n"</i>/2`)
	b.see("#entries", hostile)
	require.Zero(t, evaluate[int](b, `document.querySelectorAll("main img, main b, main i").length`))
	b.requirePlainWords()
	b.press("#reviewing .primary")
	b.see("#standing", "It is for 14 channels")
}
