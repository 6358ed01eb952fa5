//go:build docker && linux

package deploy

import (
	"crypto/ed25519"
	"crypto/rand"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/netip"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/config"
)

const (
	patience = 3 * time.Minute
	nodePort = 4001
)

// A site is the cluster of compose.yaml, with an image, a network, volumes and
// ports that belong to one test.
type site struct {
	t                *testing.T
	project, network string
	state            string
	cluster          protocol.Cluster // at the containers' own addresses
	organiser        ed25519.PrivateKey
	containers       map[string]string // by node
}

// newSite starts nothing.
func newSite(t *testing.T) *site {
	project := "ddsmtest" + strings.ToLower(rand.Text()[:8])
	s := &site{t: t, project: project, network: project + "_default", state: t.TempDir(), containers: map[string]string{}}
	t.Setenv("COMPOSE_PROJECT_NAME", project)
	t.Setenv("IMAGE", project)
	t.Setenv("DDSM_STATE", s.state)
	for _, node := range []string{"ALICE", "BOB", "CAROL", "DAVE"} {
		t.Setenv(node+"_PORT", "") // any free one
		t.Setenv(node+"_BOARD", "")
	}
	t.Cleanup(s.tearDown)
	return s
}

func (s *site) bringUp() *site {
	t := s.t
	run(t, checkout, "make", "up")

	var err error
	s.organiser, err = config.ReadKey(filepath.Join(s.state, "organiser.key"))
	require.NoError(t, err)
	s.cluster, err = config.ReadCluster(filepath.Join(s.state, "cluster.toml"))
	require.NoError(t, err)
	s.findContainers()
	for i, m := range s.cluster.Members {
		s.cluster.Members[i].Addrs = []string{fmt.Sprintf("/ip4/%v/tcp/%d", s.inspect(m.Name).address(s.network), nodePort)}
	}
	return s
}

func (s *site) findContainers() {
	for _, node := range s.cluster.Names() {
		s.containers[node] = s.docker("ps", "--quiet", "--filter", s.label(), "--filter", "label=com.docker.compose.service="+node)
	}
}

func (s *site) tearDown() {
	if s.t.Failed() {
		for node, container := range s.containers {
			s.t.Logf("log of %s:\n%s", node, run(s.t, checkout, "sh", "-c", `docker logs --tail 30 "$0" 2>&1 || true`, container))
		}
	}
	for container := range strings.FieldsSeq(s.docker("ps", "--all", "--quiet", "--filter", s.label())) {
		s.docker("rm", "--force", container) // even one that is paused
	}
	run(s.t, checkout, "deploy/compose.sh", "destroy")
	if s.docker("images", "--quiet", s.project) != "" {
		s.docker("rmi", s.project)
	}
	for _, kind := range []string{"volume", "network"} {
		require.Empty(s.t, s.docker(kind, "ls", "--quiet", "--filter", s.label()))
	}
}

func (s *site) label() string { return "label=com.docker.compose.project=" + s.project }

func (s *site) docker(args ...string) string {
	s.t.Helper()
	return run(s.t, checkout, "docker", args...)
}

// A container is what the test reads of "docker inspect".
type container struct {
	Config struct{ User string }
	State  struct{ Pid int }
	Mounts []struct {
		Name, Source, Destination string
		RW                        bool
	}
	NetworkSettings struct {
		Ports    map[string][]struct{ HostIP, HostPort string }
		Networks map[string]struct{ IPAddress, Gateway string }
	}
}

func (s *site) inspect(node string) (c container) {
	require.NoError(s.t, json.Unmarshal([]byte(s.docker("inspect", "--format", "{{json .}}", s.containers[node])), &c))
	return c
}

func (c container) address(network string) string {
	return c.NetworkSettings.Networks[network].IPAddress
}

// cutOff takes a running node off the network, until heal is called.
func (s *site) cutOff(node string) (heal func()) {
	before := s.inspect(node).address(s.network)
	s.docker("network", "disconnect", s.network, s.containers[node])
	return func() {
		s.docker("network", "connect", "--alias", node, s.network, s.containers[node])
		require.Equal(s.t, before, s.inspect(node).address(s.network), "the network's first free address is the one that it left")
	}
}

// awaitBoard waits until a page of the node's published board has the text, and returns it.
func (s *site) awaitBoard(node, path, text string) (page []byte) {
	s.t.Helper()
	published := s.inspect(node).NetworkSettings.Ports["8080/tcp"]
	require.Len(s.t, published, 1)
	visitor := http.Client{Timeout: 10 * time.Second, Transport: &http.Transport{DisableKeepAlives: true}}
	require.EventuallyWithT(s.t, func(t *assert.CollectT) {
		answer, err := visitor.Get("http://127.0.0.1:" + published[0].HostPort + path)
		require.NoError(t, err)
		page, err = io.ReadAll(answer.Body)
		require.NoError(t, answer.Body.Close())
		require.NoError(t, err)
		require.Contains(t, string(page), text)
	}, patience, 200*time.Millisecond, "%s of %s", path, node)
	return page
}

// callers counts, by remote address, the connections to a node's port in its
// container's own table of sockets.
func (s *site) callers(node string) map[string]int {
	table, err := os.ReadFile(fmt.Sprintf("/proc/%d/net/tcp", s.inspect(node).State.Pid))
	require.NoError(s.t, err)
	const established = "01"
	counts := map[string]int{}
	for line := range strings.Lines(string(table)) {
		if f := strings.Fields(line); f[3] == established && strings.HasSuffix(f[1], fmt.Sprintf(":%04X", nodePort)) {
			remote, err := strconv.ParseUint(f[2][:8], 16, 32)
			require.NoError(s.t, err)
			counts[netip.AddrFrom4([4]byte(binary.NativeEndian.AppendUint32(nil, uint32(remote)))).String()]++
		}
	}
	return counts
}
