package marketfile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/internal/market"
)

const single = "mechanism = single\n"

func poolsOf(m *market.Market) string {
	var pools []string
	for _, p := range m.Participants {
		pools = append(pools, p.ID+":"+p.Pool)
	}
	return strings.Join(pools, " ")
}

func TestPoolsHaveTermsOfTheirOwn(t *testing.T) {
	got, err := termsOf(halvesTerms + single + `replaces = spring
		min_price = 5
		[pools]
		[pools."Kern County"] # inland
		description = "3550–3620  MHz"
		max_price = 40 EUR
		[pools.St. Louis]
		min_price = 7.5
		[Pools.“Doña Ana”]
		min_price = 1
		[pools.'kern county']
		min_price = 2
		[pools.Empty]`)
	require.NoError(t, err)
	assert.Equal(t, "spring", got.Replaces)
	assert.Equal(t, []market.PoolTerms{
		{Pool: "Doña Ana", ListMin: 2}, {Pool: "Kern County", Description: "3550–3620 MHz", ListMax: 80},
		{Pool: "St. Louis", ListMin: 15}, {Pool: "kern county", ListMin: 4},
	}, got.Pools)

	for text, want := range map[string]string{
		"replaces = T":             "line 6: replaces",
		"pools = 3":                "line 6: pools takes no value",
		"[pools.a]\nepsilon = 2":   `line 7: unknown key "epsilon"`,
		"[[pools]]\nmin_price = 2": "line 6: the pool has no name",
		"[pools.a]\nmin_price = 2\n[pools.a]\nmax_price = 3":    `line 8: the pool "a" has terms above`,
		"[pools.a]\nmin_price = 2.5":                            "line 7: min_price must be a whole multiple",
		"max_price = 5\n[pools.a]\nmin_price = 9":               "line 7: max_price is below min_price",
		"[pools." + strings.Repeat("a", 101) + "]\nmin_price=1": "longer than 100 bytes",
	} {
		_, err := termsOf(leastTerms + single + text)
		assert.ErrorContains(t, err, want)
	}
}

func TestPoolsInAMarket(t *testing.T) {
	m, n, err := readNoting(t, leastTerms+single+"[pools.North]\nmin_price = 3\n[pools.Nord]\nmin_price = 4", "m.csv",
		"id,role,price,Pool Name,Firm,quantity,conflicts\na,buyer,1,North,Acme,,b;c\nb,buyer,1,North,,,\nc,buyer,1,South  East,,,\ns,seller,1,North,,2,\n")
	require.NoError(t, err)
	assert.Equal(t, "a:North b:North c:South East s/1:North s/2:North", poolsOf(m))
	assert.Equal(t, []market.PoolTerms{{Pool: "North", ListMin: 3}}, m.PoolTerms)
	assert.Equal(t, []market.Conflict{{A: 0, B: 1}}, m.Conflicts)
	assert.Contains(t, n.warnings, `1 pool ("Nord") that no participant is in`)
	assert.Contains(t, n.warnings, `leaves out 1 conflict ("a with c")`)

	_, n, err = readNoting(t, leastTerms, "m.csv", "id,role,price,licence pool\ns,seller,1,North\n")
	require.NoError(t, err)
	assert.Contains(t, n.warnings, `"licence pool" is not read`)

	for rows, want := range map[string]string{
		"s,seller,1,\nt,seller,1,A":  `line 2: "s" has no pool, and "t" on line 3 has one`,
		"s,seller,1,A\ns,seller,1,B": "even in different pools",
		"s,seller,1,#N/A":            `line 2: column "pool" holds the spreadsheet error`,
	} {
		_, err := readTexts(t, leastTerms, "id,role,price,pool\n"+rows)
		assert.ErrorContains(t, err, want)
	}
}

func TestAWrittenMarketKeepsPoolsAndFirms(t *testing.T) {
	const table = "id,role,price,x,y,pool,firm\nb,buyer,2,1,1,North,Acme\ns,seller,1,,,North,\n"
	m, err := readTexts(t, leastTerms, table)
	require.NoError(t, err)
	var written strings.Builder
	require.NoError(t, WriteMarket(&written, m))
	assert.Equal(t, table, written.String())
}

func TestTheOrganiserIsWarnedOfPricesInAListOfSites(t *testing.T) {
	inFolder(t, "t.toml", leastTerms, "a.csv", fmt.Sprintf("id,role,key,price\ns,seller,%v,4711\n", testKey("k")))
	var notices string
	_, err := Reader{Notify: func(n Notice) { notices += n.Text + "\n" }}.Listing("t.toml", "a.csv")
	require.NoError(t, err)
	assert.Contains(t, notices, `column "price" seems to hold prices`)
	assert.NotContains(t, notices, "4711")
}

func TestAKeyHasOneFirm(t *testing.T) {
	rows := func(firms ...string) string {
		text := "id,role,key,firm\n"
		for _, firm := range firms {
			text += fmt.Sprintf("s%d%s,seller,%v,%s\n", len(text), firm, testKey("k"), firm)
		}
		return text
	}
	inFolder(t, "t.toml", leastTerms, "a.csv", rows("", "Acme", ""), "b.csv", rows("ACME"))
	l, err := Reader{}.Listing("t.toml", "a.csv")
	require.NoError(t, err)
	for _, p := range l.Participants {
		assert.Equal(t, "Acme", p.Firm)
	}
	_, err = Reader{}.Listing("t.toml", "a.csv", "b.csv")
	assert.ErrorContains(t, err, `b.csv, line 2: "s17ACME" names the firm "ACME", but its key is that of "Acme", first listed in a.csv, line 2`)
}
