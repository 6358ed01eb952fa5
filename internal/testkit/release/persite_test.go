//go:build slow

package release

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// laterTerms are terms under which no released program could verify the outcome.
var laterTerms = map[string]string{
	"per-site":   `mechanism = "per-site"`,
	"amendable":  "amendable = true",
	"extensible": "closes_at = 2200-01-01T00:00:00Z\nlatest_close = 2200-02-01T00:00:00Z",
	"bands":      "mechanism = \"per-site\"\n[[bands]]\nfirst_channel = 1\nlast_channel = 7\nlow_mhz = 3550\nwidth_mhz = 10",
}

func TestReleasedBiddersAreTurnedAwayBeforeTheyBid(t *testing.T) {
	dir := setUp(t, today(t), "")
	rows := "id,role,key,x,y,quantity\nnorth,buyer,%s,0,0,\nlake,buyer,%s,0,90,2\nowner,seller,%s,,,2\n"
	key := func(name string) string { return newKey(t, today(t), dir, name) }
	write(t, filepath.Join(dir, "participants.csv"), fmt.Sprintf(rows, key("north"), key("lake"), key("owner")))
	c := startCluster(t, today(t), dir)
	c.do(openAuction("autumn"))

	for id, terms := range laterTerms {
		const common = "id = %q\nepsilon = 1\nmax_bid = 25\nmax_quote = 25\n%s\n"
		write(t, filepath.Join(dir, id+".toml"), fmt.Sprintf(common, id, terms))
		c.do(openAuction(id))
		auction := " --cluster cluster.toml " + id

		eachOf(t, releases, func(t *testing.T, r release) {
			old := &cluster{t: t, programs: r.programs(t), dir: dir}
			for _, bidder := range []string{"north", "lake"} {
				refusal := old.refused("ddsm-bidder submit --price 8 --key " + bidder + ".key" + auction)
				require.Regexp(t, "upgrade this program|install a newer ddsm-bidder", refusal, "%s in %s", bidder, id)
			}
			listed := old.do("ddsm-bidder auctions --cluster cluster.toml")
			require.Contains(t, listed, "autumn")
			require.NotContains(t, listed, id)
		})
		require.NotContains(t, c.do("ddsm-bidder participants"+auction), "yes", "a bid stands")

		c.do("ddsm-bidder submit --price 8 --key north.key" + auction)
		if id == "extensible" {
			continue // only its deadline closes it
		}
		c.clear(id)
		eachOf(t, releases, func(t *testing.T, r release) {
			old := &cluster{t: t, programs: r.programs(t), dir: dir}
			refusal := old.refused("ddsm-bidder verify --cluster cluster.toml " + id + ".json")
			require.Regexp(t, `the outcome has version|unknown field "amendable"`, refusal)
		})
	}
}
