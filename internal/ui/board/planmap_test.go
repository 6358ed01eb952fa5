package board

import (
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/market/borders"
	"auctioneer/internal/market/synthetic"
	"auctioneer/internal/ui/sitemap"
)

// bentOntoEarth takes a generated market's millimetres to degrees. Its squares get winding borders,
// and are about 20 km wide.
func bentOntoEarth(x, y float64) orb.Point {
	x, y = x/2e6, y/2e6
	wind := func(t float64) float64 { return 0.07*math.Sin(4*t) + 0.02*math.Sin(17*t) }
	return orb.Point{-100 + 0.235*(x+wind(y+x/2)), 35 + 0.18*(y+wind(x-y/3))}
}

// adjoiningPools is a per-site market with pools side by side on the Earth, and their areas published.
func adjoiningPools(t testing.TB, id string, pools, sites, channels int) *market.Market {
	terms := market.DefaultTerms(id, ddsm.PerSite)
	terms.Currency, terms.ConflictDistance, terms.AdjacentDistance = "USD", 7000*ddsm.Metre, 2000*ddsm.Metre
	terms.Bands = []market.Band{{First: 1, Last: channels, LowHz: 3550e6, WidthHz: 10e6}}
	m, err := synthetic.GenerateBorders(terms, pools, sites, channels, 1)
	require.NoError(t, err)
	areas := map[string]orb.MultiPolygon{}
	for i := range pools * sites {
		p := &m.Participants[i]
		x, y := float64(p.Place.X), float64(p.Place.Y)
		if areas[p.Pool] == nil {
			areas[p.Pool] = bentSquare(x-math.Mod(x, 2e6), y-math.Mod(y, 2e6))
		}
		at := bentOntoEarth(x, y)
		p.Place = market.Place{On: market.Earth, X: int64(at.Lon() * 1e9), Y: int64(at.Lat() * 1e9)}
	}
	drawing, err := borders.Draw(areas)
	require.NoError(t, err)
	m.Areas = drawing.Encode()
	return m
}

func bentSquare(x, y float64) orb.MultiPolygon {
	const steps = 40
	var ring orb.Ring
	for _, heading := range [][2]float64{{1, 0}, {0, 1}, {-1, 0}, {0, -1}} {
		for range steps {
			ring = append(ring, bentOntoEarth(x, y))
			x, y = x+heading[0]*2e6/steps, y+heading[1]*2e6/steps
		}
	}
	return orb.MultiPolygon{{append(ring, ring[0])}}
}

// clearedSource runs the mechanism in the clear, and shows its outcome.
func clearedSource(t testing.TB, m *market.Market) *fakeSource {
	lineups, err := m.Lineups(nil, make([]byte, 32))
	require.NoError(t, err)
	random := rand.NewChaCha8([32]byte{})
	var bids []ddsm.Bids
	var coins [][]byte
	for i, r := range lineups {
		bids = append(bids, r.Bids(m.Prices))
		coins = append(coins, make([]byte, r.Plan.CoinBytes()))
		_, _ = random.Read(coins[i]) // it never fails
	}
	won, err := lineups.Auction().Run(bids, coins)
	require.NoError(t, err)
	var results []market.Result
	for i, r := range lineups {
		results = append(results, r.Result(won[i]))
	}
	s := &fakeSource{areas: m.Areas}
	s.show(&protocol.Outcome{Terms: m.Terms, Roster: m.Participants, Outcome: lineups.Outcome(results)})
	return s
}

// chartOn reads a page's band chart as a line for each row, with "#" for a bar and "." for a gap.
func chartOn(t *testing.T, h http.Handler, path string) (rows []string) {
	t.Helper()
	_, chart, _ := strings.Cut(body(t, h, path), `class="band"`)
	chart, _, _ = strings.Cut(chart, "</table>")
	chart = regexp.MustCompile(`<td [^>]*></td>`).ReplaceAllString(chart, " . ")
	chart = strings.ReplaceAll(chart, `aria-label="held">`, `>#`)
	for _, row := range strings.Split(chart, "<tr>")[1:] {
		text := regexp.MustCompile(`<[^>]*>`).ReplaceAllString(row, " ")
		rows = append(rows, strings.Join(strings.Fields(text), " "))
	}
	return rows
}

func TestTheBandChartSaysWhoHoldsWhichMegahertz(t *testing.T) {
	h := planSource(market.Public).board()
	require.Equal(t, []string{
		"Channel from MHz to MHz 1 3550 3560 2 3560 3570",
		"All holders 2 1",
		"mast Port in East # #",
		"mill Port in West # .",
	}, chartOn(t, h, "/auctions/a"))
	require.Equal(t, []string{"mast Port in East # #"}, chartOn(t, h, "/auctions/a?number=2")[2:])
}

func TestAChosenSiteIsShownWithItsRivalsAcrossTheBorder(t *testing.T) {
	h := planSource(market.Public).board()
	looks := looksOn(t, h, "/auctions/a?q=mast")
	require.Len(t, looks, 2, "mill is far away")
	require.Equal(t, sitemap.Look{Mark: sitemap.Empty, Note: "got no channel", Separation: 1}, looks[htmlID])
	require.Contains(t, chartOn(t, h, "/auctions/a?q=mast")[2], "Port in West no channel")
	require.NotContains(t, body(t, h, "/auctions/a?q=mast"), "<img src=x")
	require.True(t, looksOn(t, h, "/auctions/a?pool=West")["mast"].Faint, "a pool is shown with its neighbours")
}

func TestAPrivatePlansMapShowsRivalsAndNoLeases(t *testing.T) {
	h := planSource(market.Private).board()
	for _, query := range []string{"", "?number=1", "?q=mast", "?pool=West"} {
		for id, look := range looksOn(t, h, "/auctions/a"+query) {
			require.Equal(t, sitemap.Unknown, look.Mark, "%s at %q", id, query)
		}
	}
	require.Equal(t, "mast Port in East private", chartOn(t, h, "/auctions/a?q=mast")[1])
	require.Equal(t, 1, looksOn(t, h, "/auctions/a?q=mast")[htmlID].Separation)
}

func TestALargePlanIsShownByPoolsAndFirms(t *testing.T) {
	const pools, sites = 40, 70
	h := clearedSource(t, adjoiningPools(t, "a", pools, sites, 50)).board()
	looks := looksOn(t, h, "/auctions/a")
	require.Len(t, looks, pools)
	require.Regexp(t, fmt.Sprintf(`^\d+ of %d sites leased$`, sites), looks["pool 07"].Note)
	page := body(t, h, "/auctions/a")
	require.Contains(t, page, "The chart leaves out 10 rows")
	require.Regexp(t, "(Lower|Higher) channels", page)
	require.Contains(t, looksOn(t, h, "/auctions/a?pool=pool+07"), "b0421")
}

func TestPublishedAreasAreServedAndOthersAreNot(t *testing.T) {
	const address = "/api/v1/auctions/a/areas.geojson"
	s := clearedSource(t, adjoiningPools(t, "a", 2, 3, 2))
	require.Equal(t, 2, strings.Count(body(t, s.board(), address), "MultiLineString"))
	for _, page := range []string{"/auctions/a", "/auctions/a/participants"} {
		require.Contains(t, body(t, s.board(), page), address)
	}
	for _, s.areas = range [][]byte{nil, []byte("no drawing")} {
		require.Equal(t, http.StatusNotFound, get(s.board(), address).Code)
		require.NotContains(t, body(t, s.board(), "/auctions/a"), address)
	}
}
