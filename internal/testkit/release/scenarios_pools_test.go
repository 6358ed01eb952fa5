//go:build slow

package release

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

const privateResults = `disclosure = "private"`

// leavePools leaves three nodes with auctions of two pools. The live ones replace a cancelled one.
func leavePools(t *testing.T, p programs) string {
	dir := setUp(t, p, "")
	listFirms(t, p, dir, "firms-pools.csv")
	c := startCluster(t, p, dir)
	c.takeBids("cleared", privateResults)
	c.clear("cleared")
	c.cancel("cancelled")
	c.interrupt(`replaces = "cancelled"`)
	return c.dir
}

// leaveFour leaves four nodes. Dave knows of "cleared" and "cancelled" alone. Carol
// is killed in the draw of "drawing", and only Alice and Bob have closed "closed".
func leaveFour(t *testing.T, p programs) string {
	dir := setUp(t, p, "")
	p.run(t, dir, "ddsm-node init --dir dave --name dave --listen "+freeAddr())
	organiser := p.run(t, dir, "ddsm-bidder pubkey --key organiser.key")
	p.run(t, dir, "ddsm-node cluster --engines replicated --out four.toml --organiser "+organiser+cards+"dave/card.toml")
	require.NoError(t, os.Rename(filepath.Join(dir, "four.toml"), filepath.Join(dir, "cluster.toml")))
	listFirms(t, p, dir, "firms-pools.csv")
	c := startNodes(t, p, dir, "alice", "bob", "carol", "dave")
	c.do("ddsm-node status --cluster cluster.toml --wait 2m")
	c.takeBids("cleared", "")
	c.clear("cleared")
	c.cancel("cancelled")
	c.stop("dave")
	c.takeBids("open", privateResults)
	c.takeBids("closed", "")
	c.takeBids("drawing", "")

	c.stop("carol")
	c.closeAtTwo("drawing")
	c.start("carol", "cluster.toml")
	c.nodes["carol"].log.await(t, "mid-circuit")
	c.kill("carol")
	c.closeAtTwo("closed")
	require.Regexp(t, `(?s)closed +closed.*drawing +drawing.*open +open`, c.do("ddsm-bidder auctions --cluster cluster.toml"))
	c.stop("alice", "bob")
	return c.dir
}

func (c *cluster) cancel(id string) {
	c.takeBids(id, "")
	c.do("ddsm-node auction cancel --cluster cluster.toml --key organiser.key " + id)
}

// closeAtTwo sends the close to the two nodes that run, which are too few for the command to succeed.
func (c *cluster) closeAtTwo(id string) {
	c.refused("ddsm-node auction close --cluster cluster.toml --key organiser.key " + id)
}
