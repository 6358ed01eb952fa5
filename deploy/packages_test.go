//go:build slow && unix

package deploy

import (
	"crypto/sha256"
	"debug/elf"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"
)

const version = "0.0.0-test"

var programs = []string{"ddsm-node", "ddsm-bidder", "ddsm"}

func TestUnpackedArchiveRunsTheDemo(t *testing.T) {
	dist, name := t.TempDir(), fmt.Sprintf("ddsm-%s-%s-%s", version, runtime.GOOS, runtime.GOARCH)
	run(t, checkout, "make", "dist", "DIST="+dist, "VERSION="+version, "PLATFORMS="+runtime.GOOS+"/"+runtime.GOARCH)
	archive, err := os.ReadFile(filepath.Join(dist, name+".tar.gz"))
	require.NoError(t, err)
	require.Equal(t, fmt.Sprintf("%x  %s.tar.gz", sha256.Sum256(archive), name), run(t, dist, "cat", "SHA256SUMS"))

	run(t, dist, "tar", "-xzf", name+".tar.gz")
	unpacked := filepath.Join(dist, name)
	for _, file := range []string{"README.md", "docs/deploy.md", "docs/board.png", "deploy/ddsm-node.service"} {
		require.FileExists(t, filepath.Join(unpacked, file))
	}
	readme := run(t, unpacked, "cat", "README.md")
	require.Contains(t, readme, "\n./ddsm-node demo")
	require.Contains(t, readme, "\n## Limits")
	require.NotRegexp(t, `(?m)^(go|make) `, readme, "an archive has no source")
	require.Contains(t, run(t, unpacked, "cat", "THIRD-PARTY.txt"), "github.com/libp2p/go-libp2p: LICENSE")
	tryPrograms(t, unpacked,
		"--terms", filepath.Join(unpacked, "configs/example/terms.toml"), "--market", filepath.Join(unpacked, "configs/example/market.csv"))
}

func TestCloneInstallsAndRunsTheDemo(t *testing.T) {
	origin, err := filepath.Abs(checkout)
	require.NoError(t, err)
	if _, err := os.Stat(filepath.Join(origin, ".git")); err != nil {
		t.Skip("the source tree is not a git repository")
	}
	clone, root := t.TempDir(), filepath.Join(t.TempDir(), "staged root")
	run(t, clone, "git", "clone", "file://"+origin, ".")
	run(t, clone, "make", "install", "DESTDIR="+root, "PREFIX=/opt/ddsm", "VERSION="+version)
	require.Empty(t, run(t, clone, "git", "status", "--porcelain"), "building leaves the tree clean")
	run(t, clone, "make", "install", "DESTDIR="+root, "PREFIX=/opt/ddsm", "GO=false")
	require.NoError(t, os.RemoveAll(clone))
	tryPrograms(t, filepath.Join(root, "opt/ddsm/bin"))
}

// tryPrograms runs the programs in bin from an empty folder.
func tryPrograms(t *testing.T, bin string, demoFlags ...string) {
	elsewhere := t.TempDir()
	for _, name := range programs {
		path := filepath.Join(bin, name)
		require.Contains(t, run(t, elsewhere, path, "--version"), version)
		require.Contains(t, run(t, elsewhere, path, "completion", "bash"), "__start_"+name)
		if runtime.GOOS == "linux" {
			program, err := elf.Open(path)
			require.NoError(t, err)
			require.Nil(t, program.Section(".interp"), "%s is not static", name)
			require.NoError(t, program.Close())
		}
	}
	demo := append([]string{"demo", "--json", "--save-cluster", "cluster.toml"}, demoFlags...)
	outcome := run(t, elsewhere, filepath.Join(bin, "ddsm-node"), demo...)
	require.NoError(t, os.WriteFile(filepath.Join(elsewhere, "outcome.json"), []byte(outcome), 0o600))
	run(t, elsewhere, filepath.Join(bin, "ddsm-bidder"), "verify", "--cluster", "cluster.toml", "outcome.json")
}
