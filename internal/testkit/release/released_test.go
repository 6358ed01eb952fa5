//go:build slow

package release

import (
	"archive/tar"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
)

const releasedCommit = "bec9551"

func git(args ...string) *exec.Cmd {
	return exec.Command("git", append([]string{"-C", checkout}, args...)...)
}

var buildReleased = sync.OnceValues(func() (programs, error) {
	archive, err := git("archive", releasedCommit).Output()
	if err != nil {
		return "", fmt.Errorf("git archive: %w", err)
	}
	source := filepath.Join(scratch, "source")
	for files := tar.NewReader(bytes.NewReader(archive)); ; {
		header, err := files.Next()
		if errors.Is(err, io.EOF) {
			return build(source, "the release")
		} else if err != nil {
			return "", err
		}
		if header.Typeflag == tar.TypeReg {
			path := filepath.Join(source, header.Name)
			content, err := io.ReadAll(files)
			if err := errors.Join(err, os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, content, 0o600)); err != nil {
				return "", err
			}
		}
	}
})

func released(t *testing.T) programs {
	if err := git("cat-file", "-e", releasedCommit+"^{commit}").Run(); err != nil {
		t.Skipf("git does not have the released commit %s, as in a shallow clone or a source archive: %v", releasedCommit, err)
	}
	p, err := buildReleased()
	require.NoError(t, err)
	return p
}

// leaveHalfDone sets up a cluster, finishes spring, takes half the bids of summer
// and all of winter, and stops the nodes: two in good order and one by a kill.
//
// With ε = 100, and one price pair that allows a trade, the outcomes are as good
// as certain. Summer's prices are those that north and owner seal here.
func leaveHalfDone(t *testing.T, p programs) (dir string) {
	dir = withInputs(t)
	key := func(name string) string {
		return strings.TrimSpace(p.run(t, dir, "ddsm-bidder keygen --out "+name+".key"))
	}
	for _, name := range nodeNames {
		p.run(t, dir, fmt.Sprintf("ddsm-node init --dir %s --name %[1]s --listen %s", name, freeAddr()))
	}
	p.run(t, dir, "ddsm-node cluster --out cluster.toml alice/card.toml bob/card.toml carol/card.toml --organiser "+key("organiser"))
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
	for _, name := range nodeNames[:2] {
		require.NoError(t, c.nodes[name].Process.Signal(os.Interrupt))
		require.NoError(t, c.nodes[name].Wait())
	}
	c.kill("carol")
	return dir
}

func openAuction(id string) string {
	return "ddsm-node auction open --cluster cluster.toml --key organiser.key --participants participants.csv --terms " + id + ".toml"
}

func TestTodaysProgramsTakeOverFromTheRelease(t *testing.T) {
	old := released(t)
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
}

func TestTheReleasedBidderBidsOnTodaysCluster(t *testing.T) {
	old := released(t)
	dir := leaveHalfDone(t, today(t))
	c := startCluster(t, today(t), dir)
	bidder := func(args string) string { return old.run(t, dir, "ddsm-bidder "+args) }

	c.do(openAuction("autumn"))
	// Auctions that the release cannot read must not hide the others from it.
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
	c.do("ddsm-node auction close --cluster cluster.toml --key organiser.key autumn")
	bidder("result --cluster cluster.toml --wait --json autumn > autumn.json")
	require.Contains(t, bidder("verify --cluster cluster.toml --key north.key autumn.json"), "You won channel owner and pay 8.0 EUR")
}

func TestTodaysBidderListsAReleasedCluster(t *testing.T) {
	old := released(t)
	dir := leaveHalfDone(t, old)
	startCluster(t, old, dir)
	require.Regexp(t, `(?s)spring +cleared.*summer +open`, today(t).run(t, dir, "ddsm-bidder auctions --cluster cluster.toml"))
	require.Regexp(t, `north +unconfirmed`, today(t).run(t, dir, "ddsm-bidder participants --cluster cluster.toml summer"))
}
