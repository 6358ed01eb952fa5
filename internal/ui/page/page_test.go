package page

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"auctioneer/client"
)

func (w *world) request(method, path string, body []byte) (status int, answer string) {
	r := must(http.NewRequest(method, w.server.Address()+path, bytes.NewReader(body)))
	r.Header.Set("Origin", w.server.origin())
	response, err := http.DefaultClient.Do(r)
	require.NoError(w, err)
	defer func() { require.NoError(w, response.Body.Close()) }()
	require.Equal(w, "no-store", response.Header.Get("Cache-Control"))
	return response.StatusCode, string(must(io.ReadAll(response.Body)))
}

func (w *world) get(path string) string {
	status, answer := w.request(http.MethodGet, path, nil)
	require.Equal(w, http.StatusOK, status, answer)
	return answer
}

func post[Answer, Request any](w *world, path string, request Request) (answer Answer) {
	status, text := w.request(http.MethodPost, path, must(json.Marshal(request)))
	require.Equal(w, http.StatusOK, status, text)
	require.NoError(w, json.Unmarshal([]byte(text), &answer))
	return answer
}

func refusal[Request any](w *world, path string, request Request) string {
	status, text := w.request(http.MethodPost, path, must(json.Marshal(request)))
	require.NotEqual(w, http.StatusOK, status, text)
	return text
}

func TestABidFromUnlockingToItsResult(t *testing.T) {
	const spring, secret = "auctions/spring", "1387.43"
	w := newWorld(t)
	w.open("spring", "min_price = 900\nmax_price = 900\ndescription = '"+hostile+"'", strings.ReplaceAll(harbour, "Gate", hostile))
	prices := []price{{"quay/1", secret}, {"quay/2", "1400"}, {"yard", "14000"}}

	require.Contains(t, w.get(spring), "Unlock your key")
	require.Equal(t, client.CannotCount, post[sendAnswer](w, spring+"/submit", prices).Status)
	require.Contains(t, refusal(w, "unlock", unlockRequest{"wrong"}), "the passphrase is wrong")
	post[empty](w, "unlock", unlockRequest{passphrase})
	for _, path := range []string{"", spring} {
		page := w.get(path)
		require.Contains(t, page, w.server.config.Cluster.Fingerprint())
		require.Contains(t, page, "&lt;/script&gt;&lt;img")
		require.NotContains(t, page, "<img src=x")
		require.NotContains(t, page, "Unlock your key")
	}
	require.Contains(t, w.get(spring), `class="card" open>`, "the terms are shown the first time")
	require.Contains(t, w.get(spring), "3700–3710 MHz")

	slips := post[reviewAnswer](w, spring+"/review", []price{{"quay/1", secret + "1"}, {"quay/2", "1,400"}, {"yard", "7"}})
	require.Len(t, slips.Problems, 2)
	require.Empty(t, slips.Prices)
	review := post[reviewAnswer](w, spring+"/review", prices)
	require.Equal(t, "16\u202f787.43 EUR", review.MostOwed)
	require.Equal(t, prices, review.Prices)
	require.Equal(t, reviewLine{"quay/1", "pay at most 1387.43 EUR", ""}, review.Lines[1])
	require.Equal(t, "10 times as high as your other prices", review.Lines[0].Mark)
	require.NotContains(t, refusal(w, spring+"/submit", json.RawMessage(`[{"amount":`+secret+`}]`)), secret)
	require.Empty(t, w.standing("spring"))

	sent := post[sendAnswer](w, spring+"/submit", prices)
	require.Equal(t, "Your bid counts", sent.Standing.Title)
	require.Contains(t, sent.Spent, "together there is no useful limit (ε = 300)")
	require.Equal(t, []string{"quay/1", "quay/2", "yard"}, w.standing("spring"))
	require.Equal(t, "You have withdrawn", post[sendAnswer](w, spring+"/withdraw", empty{}).Standing.Title)
	require.Empty(t, w.standing("spring"))
	require.Equal(t, client.Counts, post[sendAnswer](w, spring+"/submit", prices[:1]).Status)
	page := w.get(spring)
	require.Contains(t, page, "Your bid counts")
	require.NotContains(t, page, `class="card" open>`)
	require.NotContains(t, page+w.get(""), secret)

	w.bid("OWNER", "spring", "100")
	w.clear("spring")
	late := post[sendAnswer](w, spring+"/submit", prices)
	require.Equal(t, client.CannotCount, late.Status)
	require.Contains(t, late.Problem, "bidding has ended")
	page = w.get(spring)
	require.Contains(t, page, `<strong id="pays">900.00 EUR</strong>`)
	require.Regexp(t, `37.0–37.0 MHz`, page)
	require.Equal(t, "spring", must(w.client.Verify([]byte(w.get(spring+"/outcome.json")))).Auction)
	require.Contains(t, w.get(spring+"/outcome.geojson"), "FeatureCollection")
	book := must(excelize.OpenReader(strings.NewReader(w.get(spring + "/results.xlsx"))))
	rows := must(book.GetRows("results"))
	require.NoError(t, book.Close())
	require.Len(t, rows, 2)
	require.Subset(t, rows[1], []string{"quay/1", "Cranes", "yes", "Nordfunk", "900", "EUR"})
	w.requireNoTrace(w.dir, secret)
	w.requireNoTrace(w.dir, passphrase)

	// The organiser cancels an auction, and holds it again.
	w.open("summer", "", harbour)
	blank := importRequest{Name: "summer.xlsx", Content: []byte(w.get("auctions/summer/prices.xlsx"))}
	require.Contains(t, refusal(w, "auctions/summer/import", blank), "no entry has a price")
	require.NoError(t, w.client.CancelAuction(t.Context(), w.keys["ORGANISER"], "summer"))
	w.open("autumn", `replaces = "summer"`, harbour)
	require.Contains(t, w.get("auctions/summer"), `auctions/autumn">autumn</a> replaces it`)
	const importing = "auctions/autumn/import"
	require.Contains(t, refusal(w, importing, blank), "another auction")
	require.Contains(t, refusal(w, importing, importRequest{Name: "pounds.csv", Content: []byte("id,price,currency\nyard,7,GBP\n")}), "EUR")
	require.Contains(t, refusal(w, importing, importRequest{Name: w.path("cluster.toml")}), "is empty", "a name is not a path")
	old := post[importAnswer](w, importing, importRequest{"old.csv", []byte("id;price\nquay/1;7,5\nquay/2;\nyard;\n"), time.Unix(1, 0)})
	require.Equal(t, []price{{"quay/1", "7.50"}}, old.Prices)
	require.Contains(t, strings.Join(old.Warnings, "\n"), "has not changed since your bid in auction spring")
}

func TestTooFewReceiptsAreNotShownAsSafe(t *testing.T) {
	var s Server
	counted := client.Delivery{Auction: "spring", Status: client.Counts}
	for want, last := range map[string]client.Delivery{
		"Your bid may count":        {Auction: "spring", Status: client.MayCount},
		"Your withdrawal may count": {Auction: "spring", Status: client.MayCount, Withdrawal: true},
		"Your bid counts":           {Auction: "spring", Status: client.CannotCount, Withdrawal: true},
	} {
		got := s.standingIn("spring", []client.Delivery{counted, last, {Auction: "summer", Status: client.Counts, Withdrawal: true}})
		require.Equal(t, want, got.Title)
		require.Equal(t, last.Status == client.MayCount, got.Tone == unsure)
	}
}

func TestThreeDecimalsAreNotThousands(t *testing.T) {
	for figure, want := range map[string]string{"1.500": "1.5000", "1.50": "1.50", "1500": "1500"} {
		require.Equal(t, want, unambiguous(figure))
	}
}
