package board

import (
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/config"
	"auctioneer/internal/testkit/protocoltest"
)

// realCluster is a fakeSource with a cluster that a file can hold.
type realCluster struct{ *fakeSource }

func (realCluster) Cluster() protocol.Cluster {
	c := protocoltest.Load().Cluster
	for i := range c.Members {
		c.Members[i].Addrs = []string{fmt.Sprint("/ip4/127.0.0.1/tcp/", 4001+i)}
	}
	return c
}

func TestTheClusterFileHasTheFingerprintShown(t *testing.T) {
	h, path := New(realCluster{new(fakeSource)}, slog.New(slog.DiscardHandler)), filepath.Join(t.TempDir(), "cluster.toml")
	require.NoError(t, os.WriteFile(path, []byte(body(t, h, "/cluster.toml")), 0o600))
	downloaded, err := config.ReadCluster(path)
	require.NoError(t, err)
	require.Contains(t, body(t, h, "/"), downloaded.Digest().String())
}
