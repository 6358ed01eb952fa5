package cli

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

// previewOf has pools with a buyer, all in one place, and a seller, unless the name ends in "!".
func previewOf(t *testing.T, pools ...string) Preview {
	l := &market.Listing{Terms: market.PaperTerms("t")}
	l.Terms.Mechanism, l.Terms.Epsilon = ddsm.Single, 100*ddsm.One
	for i, name := range pools {
		pool, unsold := strings.CutSuffix(name, "!")
		l.Participants = append(l.Participants, market.Participant{ID: fmt.Sprintf("%03db", i), Role: market.Buyer, Pool: pool, Place: market.Place{On: market.Plane}})
		if !unsold {
			l.Participants = append(l.Participants, market.Participant{ID: fmt.Sprintf("%03ds", i), Role: market.Seller, Pool: pool})
		}
	}
	p, err := NewPreview(l)
	require.NoError(t, err)
	return p
}

func TestNearlyEqualNames(t *testing.T) {
	for names, warned := range map[string]bool{
		"Kern County|kern-county": true, "Doña Ana|Dona Ana": true, "06029|6029": true, "Kern County|Kern Conty!": true, "Kern!|Kren": true, "Lake|Lane!": true,
		"Lake|Lane": false, "pool 101|pool 102!": false, "1-12|11-2": false, "10|100": false, "A|B!": false, "北京|南京": false, "Kern|Inyo!": false,
	} {
		warnings := strings.Join(previewOf(t, strings.Split(names, "|")...).Warnings, "\n")
		assert.Equal(t, warned, strings.Contains(warnings, "nearly equal"), names)
	}
}

func TestAPreviewOfManyPoolsIsShort(t *testing.T) {
	var names []string
	for i := range 300 {
		names = append(names, fmt.Sprint("pool ", i, strings.Repeat("!", i%100/99)))
	}
	p := previewOf(t, names...)
	assert.Len(t, p.Pools, 300)
	assert.Len(t, p.AcrossPools, 300*299/2)
	assert.Equal(t, []string{`there can be no trade in 3 pools ("pool 199", "pool 299", "pool 99"), because no seller is listed`}, p.Warnings)
	var out strings.Builder
	require.NoError(t, p.Write(&out))
	assert.Regexp(t, `no trade\npool 199 +0 +1 +1 +100.0%\n(?s:.*)and 280 more(?s:.*)000b +pool 0 +001b +pool 1 +0 m +500 m\n`, out.String())
	assert.Less(t, strings.Count(out.String(), "\n"), 50)
}

func TestThePreviewSaysWhereANameCanWin(t *testing.T) {
	l := &market.Listing{Participants: []market.Participant{{ID: "b", Role: market.Buyer}, {ID: "s", Role: market.Seller}}}
	for grouping, said := range map[market.Grouping]bool{market.FirstFit: true, market.Packed: true, market.Random: false} {
		l.Terms = market.PaperTerms("t")
		l.Terms.Grouping = grouping
		assert.Equal(t, said, strings.Contains(previewText(t, l), "a firm can win by its name"), grouping)
	}
	l.Terms, l.Participants[1].Channel = market.DefaultTerms("t", ddsm.PerSite), 1
	assert.NotContains(t, previewText(t, l), "by its name")
}

func previewText(t *testing.T, l *market.Listing) string {
	p, err := NewPreview(l)
	require.NoError(t, err)
	var out strings.Builder
	require.NoError(t, p.Write(&out))
	return strings.Join(strings.Fields(out.String()), " ")
}

func TestThePreviewOfAPlanCountsThePairsThatItKeepsApart(t *testing.T) {
	l := &market.Listing{Terms: market.DefaultTerms("t", ddsm.PerSite)}
	for i, pool := range []string{"East", "West", "West"} {
		place := market.Place{On: market.Plane, X: int64(i) * 400 * ddsm.Metre}
		l.Participants = append(l.Participants, market.Participant{ID: fmt.Sprint("b", i), Role: market.Buyer, Pool: pool, Place: place})
	}
	for _, pool := range []string{"East", "West"} {
		l.Participants = append(l.Participants, market.Participant{ID: "s" + pool, Role: market.Seller, Pool: pool, Channel: 1})
	}
	text := previewText(t, l)
	assert.Contains(t, text, "Sites 3, on 1 channel number Kept apart 2 pairs of sites, 1 of them across a border")
	assert.Contains(t, text, "b0 East b2 West 800 m 500 m")
	assert.NotRegexp(t, "Group|Nothing keeps them", text)
}
