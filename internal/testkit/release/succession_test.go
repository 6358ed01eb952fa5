//go:build slow

package release

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// refused requires a command to fail, and returns all that it printed.
func (c *cluster) refused(line string) string {
	c.t.Helper()
	out, err := c.command(c.t.Context(), c.dir, line).CombinedOutput()
	require.Error(c.t, err, "%s\n%s", line, out)
	return string(out)
}

// renewCards gives the cards the addresses to which the nodes have moved.
func (c *cluster) renewCards() {
	for _, name := range nodeNames {
		card, settings := filepath.Join(c.dir, name, "card.toml"), read(c.t, filepath.Join(c.dir, name, "node.toml"))
		write(c.t, card, loopbackAddr.ReplaceAllString(read(c.t, card), loopbackAddr.FindString(settings)))
	}
}

func TestAStoredClusterLosesANodeAndItsOrganiser(t *testing.T) {
	c := startCluster(t, today(t), unpack(t, first.path("cluster.zip")))
	c.kill("carol")
	c.do("ddsm-node init --dir dave --name dave --listen " + freeAddr())
	succeed := "ddsm-node cluster --succeeds cluster.toml --organiser " + strings.TrimSpace(c.do("ddsm-bidder keygen --out second.key"))
	cards := " alice/card.toml bob/card.toml dave/card.toml"
	c.renewCards()
	require.Contains(t, c.refused(succeed+" --out next.toml alice/card.toml bob/card.toml"), "needs 3 or 4 nodes")
	require.Regexp(t, `(?s)carol leaves.*dave joins.*the organiser is now`, c.do(succeed+" --out next.toml"+cards))
	require.Contains(t, c.do(succeed+" --no-recovery --out rival.toml"+cards), "recovery is now forbidden")
	require.Contains(t, c.do(strings.Replace(succeed, "cluster.toml", "rival.toml", 1)+" --out heir.toml"+cards), "Recovery is forbidden")

	require.Contains(t, c.refused("ddsm-node endorse --dir carol --cluster next.toml"), "summer is open, winter is open")
	for _, id := range []string{"summer", "winter"} {
		c.do("ddsm-node cancel --dir alice " + id)
		c.do("ddsm-node cancel --dir bob " + id)
		require.Contains(t, c.refused("ddsm-bidder result --cluster cluster.toml --wait "+id), "cancelled")
	}
	receipts := c.do("ddsm-bidder receipts --cluster cluster.toml --key north.key --json")
	check := "ddsm-bidder succession --old cluster.toml --cluster "
	require.Contains(t, c.refused(check+"next.toml"), "there is no proof")

	c.kill("alice")
	c.kill("bob")
	for _, name := range []string{"alice", "bob", "dave"} {
		c.start(name, "next.toml")
	}
	c.do("ddsm-node status --cluster next.toml --wait 2m")
	require.Contains(t, c.refused("ddsm-bidder auctions --cluster cluster.toml"), "the cluster has a successor")
	require.Contains(t, c.refused(check+"rival.toml"), "there is no proof")
	require.Contains(t, c.do(check+"next.toml --save"), "endorsed by alice, bob")

	bidder := func(args string) string { return c.do("ddsm-bidder " + args + " --cluster next.toml") }
	require.JSONEq(t, read(t, filepath.Join(c.dir, "spring.json")), bidder("result --json spring"))
	require.Contains(t, bidder("verify --key north.key spring.json"), "certified by the cluster of alice, bob, carol")
	require.JSONEq(t, receipts, bidder("receipts --key north.key --json"))
	require.Contains(t, c.refused("ddsm-bidder result --cluster next.toml --key north.key summer"), "cancelled")
	require.Contains(t, bidder("receipts --key north.key --json"), `"epsilon_spent":"100"`)

	open := "ddsm-node auction open --cluster next.toml --participants participants.csv --key "
	require.Contains(t, c.refused(open+"organiser.key --terms autumn.toml"), "only the organiser's key")
	require.Contains(t, c.refused(open+"second.key --terms spring.toml"), "ids are never reused")
	c.do(open + "second.key --terms autumn.toml")
	bidder("submit --key north.key --price 8 autumn")
	bidder("submit --key owner.key --price 8 autumn")
	c.do("ddsm-node auction close --cluster next.toml --key second.key autumn")
	c.do("ddsm-bidder result --cluster next.toml --wait --json autumn > autumn.json")
	require.Contains(t, bidder("verify --key north.key --json autumn.json"), `"epsilon_spent":"200"`)

	for _, name := range []string{"alice", "bob", "dave"} {
		c.kill(name)
	}
	c.do(check + "next.toml")
	c.do("ddsm-node check --dir alice")
	require.Contains(t, c.refused("ddsm-node run --dir alice --cluster cluster.toml"), "has a successor")
}

func TestAStoredClusterGainsAFourthNode(t *testing.T) {
	c := startCluster(t, today(t), unpack(t, first.path("cluster.zip")))
	c.renewCards()
	c.do("ddsm-node init --dir dave --name dave --listen " + freeAddr())
	organiser := strings.TrimSpace(c.do("ddsm-bidder pubkey --key organiser.key"))
	require.Regexp(t, `(?s)Any two together can still read.*dave joins.*any three of the four`,
		c.do("ddsm-node cluster --succeeds cluster.toml --out four.toml --organiser "+organiser+cards+"dave/card.toml"))
	for _, id := range []string{"summer", "winter"} {
		c.do("ddsm-node auction cancel --cluster cluster.toml --key organiser.key " + id)
	}
	c.stop(nodeNames...)
	for _, name := range []string{"alice", "bob", "carol", "dave"} {
		c.start(name, "four.toml")
	}
	c.do("ddsm-node status --cluster four.toml --wait 2m")
	require.Contains(t, c.do("ddsm-bidder succession --old cluster.toml --cluster four.toml --save"), "endorsed by alice, bob")

	c.kill("alice")
	require.Contains(t, c.refused("ddsm-node status --cluster four.toml"), "running without its spare node: alice is down")
	bidder := func(args string) string { return c.do("ddsm-bidder " + args + " --cluster four.toml") }
	require.JSONEq(t, read(t, filepath.Join(c.dir, "spring.json")), bidder("result --json spring"))
	require.Contains(t, bidder("verify --key north.key spring.json"), "certified by the cluster of alice, bob, carol")

	c.do("ddsm-node auction open --cluster four.toml --participants participants.csv --key organiser.key --terms autumn.toml")
	for _, key := range []string{"north.key", "owner.key"} {
		require.Contains(t, bidder("submit --price 8 autumn --key "+key), "3 of 4 nodes gave a receipt")
	}
	c.do("ddsm-node auction close --cluster four.toml --key organiser.key autumn")
	c.do("ddsm-bidder result --cluster four.toml --wait --json autumn > autumn.json")
	require.Contains(t, bidder("verify --key north.key autumn.json"), "You won channel owner")

	eachOf(t, []release{first, second}, func(t *testing.T, r release) {
		old := cluster{t: t, programs: r.programs(t), dir: c.dir}
		for _, line := range []string{"ddsm-bidder auctions", "ddsm-bidder verify autumn.json", "ddsm-node status", "ddsm-node run --dir alice"} {
			require.Regexp(t, "has version 3, .*: use the release that wrote it", old.refused(line+" --cluster four.toml"))
		}
	})
	require.Contains(t, third.programs(t).run(t, c.dir, "ddsm-bidder verify --cluster four.toml --key north.key autumn.json"), "You won")
	eachOf(t, releases, func(t *testing.T, r release) {
		old := cluster{t: t, programs: r.programs(t), dir: c.dir}
		require.Regexp(t, `has version \[?4\]? and this program reads`, old.refused("ddsm-node run --dir alice --cluster cluster.toml"))
	})
}
