//go:build browser

package page

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/require"
)

func (b *tab) visit(id string) { b.do(chromedp.Navigate(b.server.Address() + "auctions/" + id)) }

// send reviews the prices, and confirms them.
func (b *tab) send() {
	b.Helper()
	b.press("#review")
	b.press("#reviewing .primary")
}

func TestBrowserTakesABidToItsResultByKeyboard(t *testing.T) {
	const secret = "1387.43"
	w := newWorld(t)
	w.open("spring", "description = 'Two channels of 10 MHz in Hamburg, 1 March to 31 August'\nmin_price = 1000\nmax_price = 2500", harbour+
		"depot,buyer,53.505,9.90,1,PORT,Elbe Port,Rail depot\nlock,buyer,53.51,10.05,1,PORT,Elbe Port,East lock\n")
	w.open("winter", "closes_at = "+time.Now().Add(50*time.Hour).UTC().Format(time.RFC3339), harbour)
	w.bid("OWNER", "spring", "900")
	w.bid("RIVAL", "spring", "1100")
	b := newTab(w)
	b.see("#fingerprint", w.server.config.Cluster.Fingerprint())
	b.see("#auctions", "2 d 1 h left")
	b.look("locked")
	b.tabTo("#passphrase")
	b.keys("wrong", kb.Enter)
	b.see("#unlock", "the passphrase is wrong")
	b.unlock()
	b.press(`a[href$="/spring"]`)
	b.see("#terms", "Buyers bid up to 20000.00 EUR")
	b.look("terms")

	// One price cannot be read, and another has a digit too many.
	b.tabTo("#entries input")
	b.keys("1,250", kb.Enter, "990", kb.Enter, secret)
	b.do(chromedp.Click(chromedp.CSS("[data-entry=quay] .split")))
	b.keys("1400", kb.Enter, "7800", kb.Enter, kb.Enter)
	b.see(`[data-entry=depot] .fault`, "ambiguous")
	b.look("fault")
	b.keys("1250")
	b.press("#review")
	b.see("#most-owed", "12\u202f827.43 EUR")
	b.see("#reviewing tbody tr:first-child", "yard")
	b.see("#reviewing .marked", "5 times as high as your other prices")
	require.True(t, evaluate[bool](b, `document.querySelector("#reviewing .primary").disabled`))
	b.look("review")
	b.keys(kb.Escape)
	require.Empty(t, w.standing("spring"))
	b.tabTo(`[data-entry=yard] input`)
	b.keys("780")
	b.see("#unsent", "Not sent yet")
	b.send()
	b.see("#standing", "Your bid counts")
	require.Len(t, w.standing("spring"), 5)
	b.see("#spent", "together there is no useful limit (ε = 500)")
	require.False(t, evaluate[bool](b, `document.querySelector("#unsent").checkVisibility()`))
	b.look("sent")

	b.press("#withdraw")
	b.press("#withdrawing .primary")
	b.see("#standing", "You have withdrawn")
	require.Empty(t, w.standing("spring"))

	// A spreadsheet's column, its ids with prices, and then a file.
	b.tabTo("#entries input")
	b.paste("1\r\n2\r\n3\r\n4\r\n5\r\n6\r\n")
	b.see("#notice", "Nothing was pasted")
	b.paste("1.200,50\r\n\r\n1300\r\n")
	b.see("#notice", "Read prices for 2 channels")
	b.paste("yard\t800\nlock\t\n")
	b.see("#notice", "Read prices for 1 channel")
	require.Equal(t, []string{"1200.50", "", "1300.00", "1400", "800.00"}, b.fields())
	require.NoError(t, must(w.bidder("PORT").Enter(t.Context(), "winter")).SavePrices(w.path("winter.xlsx")))
	b.upload(w.path("winter.xlsx"))
	b.see("#notice", "another auction")
	b.upload(w.write("prices.csv", "id;price\ndepot;1250\nlock;\nquay/1;"+secret+"\nquay/2;1400\nyard;780,25\n"))
	b.see("#notice", "Read prices for 4 channels")
	require.Equal(t, []string{"1250.00", "", secret, "1400.00", "780.25"}, b.fields())
	b.send()
	b.see("#standing", "It is for 4 channels")
	require.Equal(t, []string{"depot", "quay/1", "quay/2", "yard"}, w.standing("spring"))

	// The browser brings no price back, and the result comes by itself.
	b.press(".brand")
	b.see("#auctions", "Your bid counts")
	b.look("auctions")
	evaluate[bool](b, "history.back(), true")
	b.see("#standing", "Your bid counts")
	require.Empty(t, strings.Join(b.fields(), ""))
	w.clear("spring")
	b.see("#verified", "The result is verified")
	b.see("#entries", "MHz")
	result := must(w.bidder("PORT").Result(t.Context(), "spring"))
	require.Equal(t, money(result.Outcome.Terms, result.Pays), b.text("#pays"))
	b.look("result")

	require.Zero(t, evaluate[int](b, `Promise.all([indexedDB.databases(), caches.keys()]).then(
		kept => kept.flat().length + localStorage.length + sessionStorage.length + document.cookie.length)`))
	b.close()
	w.requireNoTrace(b.profile, secret)
	w.requireNoTrace(b.profile, passphrase)
}

func TestBrowserPastesAndEndsWarningsWithTheirPrices(t *testing.T) {
	w := newWorld(t)
	w.open("spring", "", harbour)
	b := newTab(w)
	b.visit("spring")
	b.unlock()
	b.do(chromedp.Click(chromedp.CSS(".split")))
	b.paste("120\r450")
	b.see("#notice", "Read prices for 2 channels")
	require.Equal(t, []string{"120.00", "450.00", ""}, b.fields())
	b.paste("yard\t200\r\nquay/1\t250\r\nyard\t300\r\n")
	b.see("#notice", `"yard" is also on line 1`)
	require.Equal(t, []string{"120.00", "450.00", ""}, b.fields())
	b.paste("1,250\r\n1,401.50\r\n1,300\r\n")
	b.see("#notice", "Read prices for 3 channels")
	require.Equal(t, []string{"1250.00", "1401.50", "1300.00"}, b.fields())

	warnings := func() string {
		b.press("#review")
		b.see("#reviewing", "Seal and send")
		defer b.keys(kb.Escape)
		return evaluate[string](b, `[...document.querySelectorAll("#reviewing li.warning")].map(e => e.innerText).join("|")`)
	}
	b.upload(w.write("prices.csv", "id,price,qty\nquay/1,100,2\nquay/2,110,\n"))
	b.see("#notice", "stays out")
	require.Regexp(t, `"qty" is not read.*\|.*stays out`, warnings())
	b.tabTo(`[data-entry=yard] input`)
	b.keys("120")
	b.tabTo("#entries input")
	b.keys("130")
	require.Regexp(t, `^[^|]*"qty" is not read[^|]*$`, warnings(), "one imported price is left")
	b.tabTo("#entries input")
	b.paste("140\n150\n")
	b.see("#notice", "Read prices for 2 channels")
	require.Empty(t, warnings())
}

func TestBrowserWithHostileTextAndDeadNodes(t *testing.T) {
	w := newWorld(t)
	sites := strings.NewReplacer("Gate", hostile, "Nordfunk", hostile, "Elbe Port", hostile, "3700–3710 MHz", hostile, "yard", "<i>yard</i>", "Cranes", strings.Repeat("W", 150))
	w.open("first", "", harbour)
	require.NoError(t, w.client.CancelAuction(t.Context(), w.keys["ORGANISER"], "first"))
	w.open("second", "replaces = 'first'\nmin_price = 900\nmax_price = 900\ndescription = '"+hostile+"'", sites.Replace(harbour))
	w.bid("OWNER", "second", "100")
	b := newTab(w)
	requireText := func(selector string) {
		b.see(selector, hostile)
		require.Zero(t, evaluate[int](b, `document.querySelectorAll("main img, main b, main i").length`))
	}
	requireText("#auctions")
	b.visit("first")
	b.look("cancelled")
	require.NoError(t, w.nodes.StopNode(2))
	b.press("#replacement")
	b.unlock()
	b.see("#silent", "carol")
	requireText("#entries")
	b.tabTo("#entries input")
	b.keys("1000", kb.Enter, "1000")
	b.send()
	b.see("#standing.good", "2 of 3 nodes gave a receipt")
	b.look("hostile")

	// The second node dies during the review.
	b.press("#review")
	b.tabTo("#reviewing .primary")
	require.NoError(t, w.nodes.StopNode(1))
	b.keys(kb.Enter)
	b.see("#notice", "anything that you sent before is unchanged")
	b.see("#standing", "Your bid counts")
	require.Equal(t, []string{"1000", "1000"}, b.fields())
	b.look("outage")

	require.NoError(t, w.nodes.StartNode(1))
	require.NoError(t, w.client.CloseAuction(t.Context(), w.keys["ORGANISER"], "second"))
	b.see("#waiting", "carol")
	b.look("waiting")
	require.NoError(t, w.nodes.StartNode(2))
	b.see("#pays", "1800.00 EUR")
	requireText("#entries")

	w.open("third", "", harbour)
	b.visit("third")
	b.tabTo("#entries input")
	b.keys("1000")
	b.press("#review")
	b.tabTo("#reviewing .primary")
	w.stop()
	b.keys(kb.Enter)
	b.see("#notice", "The program does not answer")
	b.see("#standing", "may count")
}

func TestBrowserWithAThousandEntriesInPools(t *testing.T) {
	const entries = 1000
	var table, column strings.Builder
	table.WriteString("id,role,pool,lat,lon,quantity,key,firm,description\n")
	random := rand.New(rand.NewPCG(1, 2))
	for p, county := range []string{"Fresno", "Kern", "Kings", "Madera", "Tulare"} {
		fmt.Fprintf(&table, "%s-band,seller,%[1]s County,,,3,OWNER,Valley Spectrum,\n", county)
		for i := range entries / 5 {
			fmt.Fprintf(&table, "%s-%03d,buyer,%[1]s County,%[3]f,%f,1,PORT,Sierra Wireless Co-op,Mast %[2]d\n",
				county, i, 35.2+0.45*float64(p)+0.08*random.NormFloat64(), -119-0.6*float64(p%3)+0.1*random.NormFloat64())
			fmt.Fprintln(&column, 100+i)
		}
	}
	w := newWorld(t)
	w.open("valley", "disclosure = 'private'\nmin_price = 500\nmax_price = 9000\n[pools.'Kern County']\ndescription = '3550–3620 MHz'\nmax_price = 4000", table.String())
	w.bid("OWNER", "valley", "500")
	b := newTab(w)
	b.visit("valley")
	b.unlock()
	b.tabTo("#entries input")
	b.paste(column.String())
	b.see("#priced", "1000 of 1000 channels priced")
	b.tabTo("#filter")
	b.keys("kern-19")
	b.see("#shown", "10 of 1000 rows")
	b.tabTo(`[data-entry=Kern-195] input`)
	b.keys("2950")
	b.look("thousand")
	b.do(chromedp.KeyEvent(kb.Enter, chromedp.KeyModifiers(chromedp.ModifierCtrl)))
	b.press("#review")
	b.see("#reviewing tbody tr:first-child", "Kern-195")
	b.look("thousand-review")
	b.tabTo("#marks input")
	b.keys(" ")
	b.press("#reviewing .primary")
	b.see("#standing", "It is for 1000 channels")
	require.Len(t, w.standing("valley"), entries)

	w.clear("valley")
	result := must(w.bidder("PORT").Result(t.Context(), "valley"))
	b.see("#pays", money(result.Outcome.Terms, result.Pays))
	b.see("#entries", "3550–3620 MHz")
	b.look("thousand-result")
}
