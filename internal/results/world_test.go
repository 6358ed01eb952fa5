package results

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

func buyer(id string) market.Participant  { return market.Participant{ID: id, Role: market.Buyer} }
func seller(id string) market.Participant { return market.Participant{ID: id, Role: market.Seller} }

func paperListing(entries ...market.Participant) *market.Listing {
	return &market.Listing{Terms: market.PaperTerms("t"), Participants: inIDOrder(entries)}
}

func inIDOrder(entries []market.Participant) []market.Participant {
	return slices.SortedFunc(slices.Values(entries), func(a, b market.Participant) int { return cmp.Compare(a.ID, b.ID) })
}

// withQuantity makes a site's entries of its row.
func withQuantity(row market.Participant, quantity int) (entries []market.Participant) {
	if quantity == 1 {
		return []market.Participant{row}
	}
	for i := range quantity {
		entry := row
		entry.ID, entry.Site = fmt.Sprintf("%s/%d", row.ID, i+1), row.ID
		entries = append(entries, entry)
	}
	return entries
}

func viewOf(t testing.TB, roster *market.Listing, o market.Outcome) *View {
	t.Helper()
	v, err := New(roster, o)
	require.NoError(t, err)
	return v
}

func written(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var out strings.Builder
	require.NoError(t, write(&out))
	return out.String()
}

func csvOf(t *testing.T, sheet textfile.Sheet) string {
	return written(t, func(w io.Writer) error { return textfile.WriteCSV(w, sheet.Rows) })
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// counties has two pools with the channels 1 to 3. All sites but "farm" are rivals. In their order:
// harbour wants 3 and gets 1-2, quay can use only those, mill gets 3, and farm bids too little.
func counties() (*market.Listing, market.Outcome) {
	l := &market.Listing{Terms: market.DefaultTerms("t", ddsm.PerSite)}
	l.Terms.Currency, l.Terms.LeaseFrom, l.Terms.LeaseTo = "EUR", "2027-03-01", "2028-02-29"
	l.Terms.Bands = []market.Band{{First: 1, Last: 7, LowHz: 3550e6, WidthHz: 10e6}}
	site := func(id, pool, firm string, key byte, west int64) market.Participant {
		place := market.Place{On: market.Earth, X: -4e9 - west*1e6, Y: 50e9}
		return market.Participant{ID: id, Role: market.Buyer, Pool: pool, Firm: firm, Key: market.Key{key}, Place: place}
	}
	quay := site("quay", "West", "Mill", 2, 3)
	quay.Channels = "1-2"
	entries := withQuantity(site("harbour", "East", "=Port", 1, 1), 3)
	entries = append(entries, quay, site("mill", "West", "Mill", 2, 2), site("farm", "West", "Farm", 3, 900))
	for channel := 1; channel <= 3; channel++ {
		for prefix, pool := range map[string]string{"e": "East", "w": "West"} {
			id := fmt.Sprint(prefix, channel)
			entries = append(entries, market.Participant{ID: id, Role: market.Seller, Pool: pool, Key: market.Key{9}, Channel: channel})
		}
	}
	l.Participants = inIDOrder(entries)
	trade := func(seller string, channel int, buyer, price string) market.Trade {
		return market.Trade{Seller: seller, Channel: channel, Buyers: []string{buyer}, EachPays: price}
	}
	return l, market.Outcome{
		Auction: "t", Direction: market.Up, Order: []string{"harbour", "quay", "mill", "farm"},
		Pools: []market.PoolOutcome{{
			Pool: "East", SitePrice: market.SitePrice{Applies: true, Amount: "10"},
			Trades: []market.Trade{trade("e1", 1, "harbour/1", "10"), trade("e2", 2, "harbour/2", "10")},
		}, {
			Pool: "West", SitePrice: market.SitePrice{Applies: true, Amount: "12"},
			Trades: []market.Trade{trade("w3", 3, "mill", "12")},
		}},
	}
}

func countiesView(t *testing.T) *View {
	l, o := counties()
	return viewOf(t, l, o)
}
