package release

import (
	"archive/zip"
	"context"
	"fmt"
	"io/fs"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
)

var nodeNames = []string{"alice", "bob", "carol"}

// A cluster is the running nodes of a folder that also has everybody's keys.
type cluster struct {
	t *testing.T
	programs
	dir   string
	nodes map[string]node
}

type node struct {
	*exec.Cmd
	log *nodeLog
}

func startCluster(t *testing.T, p programs, dir string) *cluster {
	return startNodes(t, p, dir, nodeNames...)
}

func startNodes(t *testing.T, p programs, dir string, names ...string) *cluster {
	c := &cluster{t, p, dir, make(map[string]node)}
	for _, name := range names {
		c.start(name, "cluster.toml")
	}
	if len(names) == len(nodeNames) {
		c.do("ddsm-node status --cluster cluster.toml --wait 2m")
		return c
	}
	for _, name := range names {
		c.nodes[name].log.await(t, "node started")
	}
	return c
}

func (c *cluster) start(name, file string) {
	n := node{c.command(context.Background(), c.dir, "ddsm-node run --log-level debug --cluster "+file+" --dir "+name), newNodeLog()}
	n.Stderr = n.log
	require.NoError(c.t, n.Start())
	c.nodes[name] = n
	c.t.Cleanup(func() {
		c.kill(name)
		if c.t.Failed() {
			c.t.Logf("%s's log:\n%s", name, n.log)
		}
	})
}

func (c *cluster) kill(name string) {
	_ = c.nodes[name].Process.Kill() // it may have ended before
	_ = c.nodes[name].Wait()
}

// do runs a command line, "start NODE" or "kill NODE".
func (c *cluster) do(line string) string {
	c.t.Helper()
	switch verb, name, _ := strings.Cut(line, " "); verb {
	case "start":
		c.start(name, "cluster.toml")
	case "kill":
		c.kill(name)
	default:
		return c.run(c.t, c.dir, line)
	}
	return ""
}

var loopbackAddr = regexp.MustCompile(`/ip4/127\.0\.0\.1/tcp/\d+`)

var portsTaken atomic.Int64

// freeAddr returns a loopback address below the ports that systems hand out for
// outgoing connections, and below those of the other packages' tests.
func freeAddr() string {
	const first, count = 12000, 8000
	for {
		port := first + (int64(os.Getpid())*397+portsTaken.Add(1))%count
		if l, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port)); err == nil && l.Close() == nil {
			return fmt.Sprint("/ip4/127.0.0.1/tcp/", port)
		}
	}
}

// unpack copies a snapshot into a new folder, and moves its nodes to free ports.
func unpack(t *testing.T, path string) string {
	archive, err := zip.OpenReader(path)
	require.NoError(t, err)
	defer func() { require.NoError(t, archive.Close()) }()
	dir := withInputs(t)
	for _, file := range archive.File {
		content, err := fs.ReadFile(archive, file.Name)
		require.NoError(t, err)
		path := filepath.Join(dir, file.Name)
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
		write(t, path, string(content))
	}
	moved := make(map[string]string)
	move := func(addr string) string {
		if moved[addr] == "" {
			moved[addr] = freeAddr()
		}
		return moved[addr]
	}
	settings, err := filepath.Glob(filepath.Join(dir, "*", "node.toml"))
	require.NoError(t, err)
	for _, path := range append(settings, filepath.Join(dir, "cluster.toml")) {
		write(t, path, loopbackAddr.ReplaceAllStringFunc(read(t, path), move))
	}
	return dir
}

func TestAStoredClusterFinishesItsAuctions(t *testing.T) {
	eachOf(t, replayed, func(t *testing.T, r release) {
		for _, s := range r.snapshots {
			t.Run(s.name, func(t *testing.T) { replay(t, r.path(s.name+".txtar"), r.resume(t, s, today(t)).do) })
		}
	})
}
