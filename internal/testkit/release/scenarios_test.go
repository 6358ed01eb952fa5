//go:build slow

package release

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// scenarios make the snapshots of the same names, and return their folders.
var scenarios = map[string]func(*testing.T, programs) string{
	"cluster": leaveHalfDone,
	"public":  leavePublic,
	"private": leavePrivate,
	"pools":   leavePools,
	"four":    leaveFour,
}

// setUp returns a folder with the inputs, the nodes' folders, the organiser's key and the cluster file.
func setUp(t *testing.T, p programs, clusterFlags string) (dir string) {
	dir = withInputs(t)
	for _, name := range nodeNames {
		p.run(t, dir, fmt.Sprintf("ddsm-node init --dir %s --name %[1]s --listen %s", name, freeAddr()))
	}
	p.run(t, dir, "ddsm-node cluster --out cluster.toml --organiser "+newKey(t, p, dir, "organiser")+cards+clusterFlags)
	return dir
}

const cards = " alice/card.toml bob/card.toml carol/card.toml "

func newKey(t *testing.T, p programs, dir, name string) string {
	return strings.TrimSpace(p.run(t, dir, "ddsm-bidder keygen --out "+name+".key"))
}

// stop ends nodes in good order.
func (c *cluster) stop(names ...string) {
	for _, name := range names {
		require.NoError(c.t, c.nodes[name].Process.Signal(os.Interrupt))
		require.NoError(c.t, c.nodes[name].Wait())
	}
}

// leaveHalfDone sets up a cluster, finishes spring, takes half the bids of summer
// and all of winter, and stops the nodes: two in good order and one by a kill.
//
// With ε = 100, and one price pair that allows a trade, the outcomes are as good
// as certain. Summer's prices are those that north and owner seal here.
func leaveHalfDone(t *testing.T, p programs) (dir string) {
	dir = setUp(t, p, "")
	key := func(name string) string { return newKey(t, p, dir, name) }
	write(t, filepath.Join(dir, "participants.csv"), fmt.Sprintf(
		"id,role,key,x,y\nnorth,buyer,%s,0,0\nlake,buyer,%s,0,9000\nowner,seller,%s,,\nmast,seller,%s,,\n",
		key("north"), key("lake"), key("owner"), key("mast")))

	c := startCluster(t, p, dir)
	for _, id := range []string{"spring", "summer", "winter"} {
		c.do(openAuction(id))
	}
	for _, bid := range []string{
		"north.key --price 1 spring", "north.key --price 17.5 spring", "owner.key --price 17.5 spring", "lake.key --price 2 spring",
		"north.key --price 6 summer", "owner.key --price 12 summer",
		"lake.key --price 9 winter", "mast.key --price 9 winter",
	} {
		c.do("ddsm-bidder submit --cluster cluster.toml --key " + bid)
	}
	c.do("ddsm-bidder withdraw --cluster cluster.toml --key lake.key spring")
	c.do("ddsm-node auction close --cluster cluster.toml --key organiser.key spring")
	c.do("ddsm-bidder result --cluster cluster.toml --key north.key --wait --json spring > spring.json")
	c.stop("alice", "bob")
	c.kill("carol")
	return dir
}

func openAuction(id string) string {
	return "ddsm-node auction open --cluster cluster.toml --key organiser.key --participants participants.csv --terms " + id + ".toml"
}

// firms are the keys of firms.csv. FIRM.csv has each one's prices.
var firms = []string{"port", "rail", "band"}

// startWithFirms starts a new cluster, with the firms as its participants.
func startWithFirms(t *testing.T, p programs, clusterFlags string) *cluster {
	dir := setUp(t, p, clusterFlags)
	listFirms(t, p, dir, "firms.csv")
	return startCluster(t, p, dir)
}

// listFirms makes the firms' keys, and writes the table with them as participants.csv.
func listFirms(t *testing.T, p programs, dir, name string) {
	table := read(t, filepath.Join(dir, name))
	for _, firm := range firms {
		table = strings.ReplaceAll(table, "$"+firm, newKey(t, p, dir, firm))
	}
	write(t, filepath.Join(dir, "participants.csv"), table)
}

// takeBids opens an auction on the terms of firms.toml and some more, and lets every firm bid.
func (c *cluster) takeBids(id, moreTerms string) {
	write(c.t, filepath.Join(c.dir, id+".toml"), fmt.Sprintf("id = %q\n%s\n%s", id, moreTerms, read(c.t, filepath.Join(c.dir, "firms.toml"))))
	c.do(openAuction(id))
	for _, firm := range firms {
		c.do(fmt.Sprintf("ddsm-bidder submit --cluster cluster.toml --key %s.key --prices %[1]s.csv %s", firm, id))
	}
}

func (c *cluster) close(id string) {
	c.do("ddsm-node auction close --cluster cluster.toml --key organiser.key " + id)
}

// clear closes an auction, and saves its outcome as ID.json.
func (c *cluster) clear(id string) {
	c.close(id)
	c.do(fmt.Sprintf("ddsm-bidder result --cluster cluster.toml --wait --json %s > %[1]s.json", id))
}

// interrupt leaves the auctions "open", "closed" and "drawing" in those states,
// with all their bids, and the nodes stopped. Carol is killed in the middle of
// the draw, and never hears that "closed" has closed.
//
// The envelopes and the share keys fix the coins, so each auction has one
// outcome, whichever programs finish it. At ε = 2, other coins would give another.
func (c *cluster) interrupt(moreTerms string) {
	for _, id := range []string{"open", "closed", "drawing"} {
		c.takeBids(id, moreTerms)
	}
	c.stop("carol")
	c.close("drawing")
	c.start("carol", "cluster.toml")
	c.nodes["carol"].log.await(c.t, "mid-circuit")
	c.kill("carol")
	c.close("closed")
	require.Regexp(c.t, `(?s)closed +closed.*drawing +drawing.*open +open`, c.do("ddsm-bidder auctions --cluster cluster.toml"))
	c.stop("alice", "bob")
}

// leavePublic also leaves an auction that is cleared, and an open one on the lattice engine.
func leavePublic(t *testing.T, p programs) string {
	c := startWithFirms(t, p, "--engines replicated,lattice")
	c.takeBids("cleared", "")
	c.clear("cleared")
	c.takeBids("lattice", `engine = "lattice"`)
	c.interrupt("")
	return c.dir
}

// leavePrivate clears an auction, and then hands over to a cluster that forbids
// recovery. So the live auctions are those of a successor.
func leavePrivate(t *testing.T, p programs) string {
	c := startWithFirms(t, p, "")
	c.takeBids("cleared", privateResults)
	c.clear("cleared")
	c.stop(nodeNames...)
	require.NoError(t, os.Rename(filepath.Join(c.dir, "cluster.toml"), filepath.Join(c.dir, "predecessor.toml")))
	organiser := c.do("ddsm-bidder pubkey --key organiser.key")
	c.do("ddsm-node cluster --succeeds predecessor.toml --no-recovery --out cluster.toml --organiser " + organiser + cards)
	c = startCluster(t, p, c.dir)
	c.do("ddsm-bidder succession --old predecessor.toml --cluster cluster.toml --save")
	c.interrupt(privateResults)
	return c.dir
}
