package page

import (
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/client"
)

// offerRows offers the page's key one site, at a latitude.
func (w *world) offerRows(id, latitude, description string) {
	table := "id,role,pool,lat,lon,key,description\nlock,buyer,Hamburg," + latitude + ",10.05," +
		w.keys["PORT"].Public() + "," + description + "\n"
	admission := must(w.client.LoadAdmission(w.Context(), client.Files{}, id, "", w.write("rows.csv", table)))
	must(w.client.Admit(w.Context(), w.keys["ORGANISER"], admission))
}

func TestAPriceIsSealedOnlyForTheRowsThatThePageShowed(t *testing.T) {
	w := newWorld(t)
	w.openPlan("spring", "amendable = true\n"+planTerms, planSites)
	post[empty](w, "unlock", unlockRequest{passphrase})
	submit := func(admission string) client.Status {
		return post[sendAnswer](w, "auctions/spring/rows/"+admission+"/submit", []price{{"lock", "900"}}).Status
	}
	latitude := func() string {
		for _, p := range must(w.client.Participants(w.Context(), "spring")).Participants {
			if p.ID == "lock" && p.Bid == client.BidStands {
				return p.Lat
			}
		}
		return "no bid"
	}

	w.offerRows("spring", "53.52", "")
	require.NotContains(t, w.get("auctions/spring"), `id="prices"`, "the reader chooses first")
	require.Contains(t, w.get("auctions/spring/rows/1"), `data-admission="1"`)
	require.Equal(t, client.Counts, submit("0"))
	require.Equal(t, "53.51", latitude())

	w.offerRows("spring", "53.53", "")
	require.Equal(t, 2, post[stateAnswer](w, "auctions/spring/state", empty{}).LatestRows)
	require.Equal(t, client.CannotCount, submit("1"))
	require.Equal(t, "53.51", latitude())
	require.Equal(t, client.Counts, submit("2"))
	require.Equal(t, client.CannotCount, submit("0"))
	require.Equal(t, "53.53", latitude())
	require.Contains(t, w.get("auctions/spring"), "/rows/2/prices.xlsx")
	w.get("auctions/spring/rows/2/prices.xlsx")
}
