//go:build slow

package release

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTodaysProgramsTakeOverFromTheRelease(t *testing.T) {
	eachOf(t, releases, func(t *testing.T, r release) {
		old := r.programs(t)
		dir := leaveHalfDone(t, old)
		c := startCluster(t, today(t), dir)
		bidder := func(args string) string { return c.do("ddsm-bidder " + args + " --cluster cluster.toml") }

		require.Regexp(t, `(?s)spring +bid +counts.*summer +bid +counts`, bidder("receipts --key owner.key"))
		bidder("submit --key lake.key --price 7 summer")
		bidder("submit --key mast.key --price 20 summer")
		c.do("ddsm-node auction close --cluster cluster.toml --key organiser.key summer")
		for id, pays := range map[string]string{"spring": "17.5", "summer": "6"} {
			c.do(fmt.Sprintf("ddsm-bidder result --cluster cluster.toml --wait --json %s > %[1]s-today.json", id))
			for _, p := range []programs{old, c.programs} {
				verdict := p.run(t, dir, "ddsm-bidder verify --cluster cluster.toml --key north.key --json "+id+"-today.json")
				want := fmt.Sprintf(`{"verified":true,"you":{"won":true,"channel":"owner","pays":%q}}`, pays)
				require.NoError(t, compareOutput(want, verdict, nil), "%s, by %s", id, p)
			}
		}
		require.NoError(t, compareOutput(read(t, filepath.Join(dir, "spring.json")), read(t, filepath.Join(dir, "spring-today.json")), nil))
		require.Contains(t, bidder("verify --json spring.json"), `"verified":true`)
	})
}

func TestReleasedBiddersAndOrganisersUseTodaysCluster(t *testing.T) {
	eachOf(t, releases, func(t *testing.T, r release) {
		old := r.programs(t)
		dir := leaveHalfDone(t, today(t))
		c := startCluster(t, today(t), dir)
		bidder := func(args string) string { return old.run(t, dir, "ddsm-bidder "+args) }

		old.run(t, dir, openAuction("autumn"))
		// Auctions that a release cannot read must not hide the others from it.
		novelties := []string{`description = "3550 MHz"`, `mechanism = "single"`, `grouping = "packed"`, `priority = "size"`, "utility = \"welfare\"\nsplit = \"willing\""}
		for i, term := range novelties {
			id := fmt.Sprint("novel", i)
			write(t, filepath.Join(dir, id+".toml"), fmt.Sprintf("id = %q\nepsilon = 1\nmax_bid = 25\nmax_quote = 25\n%s\n", id, term))
			c.do(openAuction(id))
		}
		for _, line := range []string{"ddsm-bidder auctions --cluster cluster.toml", "ddsm-node status --cluster cluster.toml"} {
			require.Regexp(t, `(?s)autumn +open.*summer +open`, old.run(t, dir, line))
			require.Equal(t, len(novelties), strings.Count(c.do(line), "\nnovel"))
		}
		for _, bid := range []string{"north.key --price 8", "lake.key --price 1", "owner.key --price 8"} {
			require.Contains(t, bidder("submit --cluster cluster.toml autumn --key "+bid), "3 of 3 nodes gave a receipt")
		}
		bidder("withdraw --cluster cluster.toml --key lake.key autumn")
		old.run(t, dir, "ddsm-node auction close --cluster cluster.toml --key organiser.key autumn")
		bidder("result --cluster cluster.toml --wait --json autumn > autumn.json")
		require.Contains(t, bidder("verify --cluster cluster.toml --key north.key autumn.json"), "You won channel owner and pay 8.0 EUR")
	})
}

func TestTodaysBidderListsAReleasedCluster(t *testing.T) {
	eachOf(t, releases, func(t *testing.T, r release) {
		old := r.programs(t)
		dir := leaveHalfDone(t, old)
		startCluster(t, old, dir)
		require.Regexp(t, `(?s)spring +cleared.*summer +open`, today(t).run(t, dir, "ddsm-bidder auctions --cluster cluster.toml"))
		hasBid := "yes"
		if r.commit == first.commit { // its nodes do not say who has bid
			hasBid = "unconfirmed"
		}
		require.Regexp(t, `north +`+hasBid, today(t).run(t, dir, "ddsm-bidder participants --cluster cluster.toml summer"))
	})
}

// The released clients alone drive today's nodes, through private results to the invoices.
func TestReleasedFirmsAndOrganisersUsePrivateResults(t *testing.T) {
	c := startWithFirms(t, today(t), "")
	c.programs = second.programs(t)
	c.takeBids("private", `disclosure = "private"`)
	c.clear("private")
	for _, line := range []string{
		"ddsm-bidder verify --cluster cluster.toml --key port.key --json private.json",
		"ddsm-node auction settle --cluster cluster.toml --key organiser.key --json private",
		"ddsm-bidder participants --cluster cluster.toml --json private",
	} {
		require.NoError(t, compareOutput(c.do(line), today(t).run(t, c.dir, line), []string{"text"}), line)
	}
}
