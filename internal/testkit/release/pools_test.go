//go:build slow

package release

import (
	"fmt"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestReleasedProgramsMisreadNoAuctionWithPools(t *testing.T) {
	// The first release does not know that a field may be of a later one.
	refusals := map[string]string{first.commit: "unknown field", second.commit: "upgrade this program"}
	eachOf(t, []release{first, second}, func(t *testing.T, r release) {
		c := startCluster(t, today(t), unpack(t, first.path("cluster.zip")))
		old := &cluster{t: t, programs: r.programs(t), dir: c.dir}
		key := func(name string) string {
			return regexp.MustCompile(`ddsm1\w+`).FindString(read(t, filepath.Join(c.dir, name+".key")))
		}
		rows := "id,role,key,x,y,pool\nnorth,buyer,%s,0,0,Kern\nowner,seller,%s,,,Kern\n"
		write(t, filepath.Join(c.dir, "pools.csv"), fmt.Sprintf(rows, key("north"), key("owner")))
		const file = " --cluster cluster.toml"
		c.do("ddsm-node auction open --key organiser.key --terms autumn.toml --participants pools.csv" + file)

		require.Contains(t, old.refused("ddsm-bidder submit --key north.key --price 8 autumn"+file), refusals[r.commit])
		require.Contains(t, old.refused("ddsm-node auction close --key organiser.key autumn"+file), refusals[r.commit])
		listed := old.do("ddsm-bidder auctions" + file)
		require.Contains(t, listed, "summer")
		require.NotContains(t, listed, "autumn")

		c.do("ddsm-bidder submit --key north.key --price 8 autumn" + file)
		c.do("ddsm-bidder submit --key owner.key --price 8 autumn" + file)
		c.do("ddsm-node auction close --key organiser.key autumn" + file)
		c.do("ddsm-bidder result --wait --json autumn" + file + " > autumn.json")
		require.Contains(t, old.refused("ddsm-bidder result autumn"+file), refusals[r.commit])
		require.Contains(t, old.refused("ddsm-bidder verify autumn.json"+file), "the outcome has version 3")
	})
}
