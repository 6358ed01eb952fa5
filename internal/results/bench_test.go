package results

import (
	"fmt"
	"io"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// BenchmarkCountry views 3,233 adjoining pools of 30 sites and 7 channels, in which every other site bids the price.
func BenchmarkCountry(b *testing.B) {
	const pools, sites, channels, side = 3233, 30, 7, 57
	l := &market.Listing{Terms: market.DefaultTerms("t", ddsm.PerSite)}
	for pool := range pools {
		name := fmt.Sprintf("c%04d", pool)
		for i := range sites {
			x, y := pool%side*2000+i%6*333, pool/side*2000+i/6*400
			l.Participants = append(l.Participants, market.Participant{
				ID: fmt.Sprintf("%s-b%02d", name, i), Role: market.Buyer, Pool: name, Key: market.Key{1, byte(i)},
				Place: market.Place{On: market.Plane, X: int64(x) * ddsm.Metre, Y: int64(y) * ddsm.Metre},
			})
		}
		for i := 1; i <= channels; i++ {
			l.Participants = append(l.Participants,
				market.Participant{ID: fmt.Sprint(name, "-s", i), Role: market.Seller, Pool: name, Channel: i})
		}
	}
	lineups, err := l.Lineups(nil, []byte("beacon"))
	require.NoError(b, err)
	tr := trial{listing: l, lineups: lineups}
	for i := range l.Participants {
		tr.bids = append(tr.bids, uint32(1+i%2*9))
	}
	for range lineups {
		tr.prices = append(tr.prices, ddsm.Prices{Selling: 5, Group: 5})
	}
	o := tr.run(b, tr.bids).outcome
	for name, use := range map[string]func(*View) error{
		"summary":  func(v *View) error { return v.WriteSummary(io.Discard) },
		"invoices": func(v *View) error { return textfile.WriteCSV(io.Discard, v.InvoiceSheet().Rows) },
		"register": func(v *View) error { return textfile.WriteCSV(io.Discard, v.Register(v.Sites).Sheet().Rows) },
		"reasons": func(v *View) error {
			_, err := v.Explain(Unmet(everyone(v)))
			return err
		},
	} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				require.NoError(b, use(viewOf(b, l, o)))
			}
		})
	}
}
