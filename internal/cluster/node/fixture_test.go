package node_test

import (
	"archive/zip"
	"crypto/ed25519"
	"flag"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/network"
)

var update = flag.Bool("update", false, "write the fixture anew")

// The fixture holds three nodes' folders, with one auction cleared and one
// closed, and a description of the cluster with its throwaway keys.
const (
	foldersFixture  = "testdata/folders-v1.zip"
	descriptionFile = "description.cbor"
)

type description struct {
	Cluster      protocol.Cluster
	Keys         []ed25519.PrivateKey
	Market       *market.Market
	Announcement protocol.Announcement
}

func TestFoldersOfVersionOneStillClear(t *testing.T) {
	if *update {
		writeFolders(t)
	}
	archive, err := zip.OpenReader(foldersFixture)
	require.NoError(t, err)
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, archive))
	require.NoError(t, archive.Close())
	data, err := os.ReadFile(filepath.Join(dir, descriptionFile))
	require.NoError(t, err)
	d, err := protocol.Decode[description](data)
	require.NoError(t, err)

	w := &world{t: t, ctx: t.Context(), Cluster: &loopback.Cluster{Cluster: d.Cluster, Nodes: make([]*node.Node, len(d.Keys))}}
	defer func() { require.NoError(t, w.Close()) }()
	for i, key := range d.Keys {
		host, err := network.NewHost(key, "/ip4/127.0.0.1/tcp/0")
		require.NoError(t, err)
		w.Members[i].Addrs = host.Addrs()
		w.Configs = append(w.Configs, node.Config{Dir: filepath.Join(dir, w.Members[i].Name), Key: key, Host: host, Cluster: d.Cluster})
	}
	w.Client, err = remote.New(d.Cluster, remote.Options{})
	require.NoError(t, err)
	s := w.opened(d.Market, d.Announcement, make([]ed25519.PrivateKey, len(d.Market.Prices)))
	for i := range s.standing {
		s.standing[i] = true
	}

	w.start(alice, bob, carol)
	s.cleared()
	old, err := w.Client.Result(w.ctx, "cleared")
	require.NoError(t, err)
	require.Len(t, old.Roster, 16)
}

func writeFolders(t *testing.T) {
	w := running(t)
	w.open(market.PaperTerms("cleared")).bidAll().close().cleared()
	s := w.open(market.PaperTerms("closed")).bidAll()
	w.stop(carol)
	s.close()
	w.stop(alice, bob)

	d := description{Cluster: w.Cluster.Cluster, Market: s.Market, Announcement: s.announcement}
	for _, config := range w.Configs {
		d.Keys = append(d.Keys, config.Key)
	}
	dir := filepath.Dir(w.Configs[alice].Dir)
	require.NoError(t, os.WriteFile(filepath.Join(dir, descriptionFile), protocol.Encode(d), 0o600))
	f, err := os.Create(foldersFixture)
	require.NoError(t, err)
	archive := zip.NewWriter(f)
	require.NoError(t, archive.AddFS(os.DirFS(dir)))
	require.NoError(t, archive.Close())
	require.NoError(t, f.Close())
}
