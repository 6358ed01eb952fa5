package node_test

import (
	"archive/zip"
	"crypto/ed25519"
	"errors"
	"flag"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/node/repair"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/network"
)

var update = flag.Bool("update", false, "write the fixture of the current version, if there is none")

// A fixture holds the nodes' folders, with one auction cleared and one closed, and a
// description of the cluster with its throwaway keys. That of version 3 has four nodes, a
// cancelled auction too, and a closed one with private results on which alice is locked.
const (
	foldersV1       = "testdata/folders-v1.zip"
	foldersV3       = "testdata/folders-v3.zip"
	descriptionFile = "description.cbor"
)

type description struct {
	Cluster      protocol.Cluster
	Keys         []ed25519.PrivateKey
	Market       *market.Market
	Announcement protocol.Announcement
}

// unpack returns the closed auction of a fixture, with its nodes stopped.
func unpack(t *testing.T, fixture string) *sale {
	archive, err := zip.OpenReader(fixture)
	require.NoError(t, err)
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, archive))
	require.NoError(t, archive.Close())
	data, err := os.ReadFile(filepath.Join(dir, descriptionFile))
	require.NoError(t, err)
	d, err := protocol.Decode[description](data)
	require.NoError(t, err)

	w := &world{t: t, ctx: t.Context(), Cluster: &loopback.Cluster{Cluster: d.Cluster, Nodes: make([]*node.Node, len(d.Keys))}}
	t.Cleanup(func() { require.NoError(t, w.Close()) })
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
	return s
}

func (w *world) requireOldOutcome() {
	old, err := w.Client.Result(w.ctx, "cleared")
	require.NoError(w.t, err)
	require.Len(w.t, old.Roster, 16)
}

func TestFoldersOfVersionOneStillClear(t *testing.T) {
	s := unpack(t, foldersV1)
	s.w.start(alice, bob, carol)
	s.cleared()
	s.w.requireOldOutcome()
}

func TestFoldersOfVersionThreeClearFromTheMiddleOfTheAgreement(t *testing.T) {
	if _, err := os.Stat(foldersV3); err != nil && *update {
		writeFolders(t)
	}
	s := unpack(t, foldersV3)
	w := s.w
	for member, config := range w.Configs {
		report, err := repair.Check(config.Dir, w.Members[member].Key)
		require.NoError(t, err)
		require.Equal(t, repair.Report{StoreVersion: 3, HasKey: true, Auctions: 3, Envelopes: 16, Outcomes: 1, Problems: []repair.Problem{}}, report)
	}
	folder, err := store.OpenReadOnly(w.Configs[alice].Dir)
	require.NoError(t, err)
	record, err := folder.Auction(s.id)
	require.NoError(t, errors.Join(err, folder.Close()))
	require.Equal(t, protocol.Closed, record.State)
	require.NotNil(t, record.Agreement.Valid)

	w.start(alice, bob, carol, dave)
	outcome := s.cleared()
	require.EqualValues(t, record.Agreement.State.Locked.Value, outcome.Proof.Envelopes)
	w.requireOldOutcome()
	_, err = w.Client.Result(w.ctx, "cancelled")
	require.ErrorIs(t, err, protocol.ErrCancelled)
}

func writeFolders(t *testing.T) {
	w := newWorld(t, loopback.Options{Nodes: protocol.NodesWithSpare, Engines: []market.Engine{market.Replicated}}).startAll()
	w.open(market.PaperTerms("cleared")).bidAll().close().cleared()
	cancelled := w.open(market.PaperTerms("cancelled"))
	require.NoError(t, w.Client.CancelAuction(w.ctx, w.OrganiserKey, cancelled.id))
	cancelled.reach(protocol.Cancelled, alice, bob, carol, dave)

	s := w.open(privateTerms("closed")).bidAll()
	w.stop(dave)
	crashed := make(chan func(), 1)
	w.at(alice, node.StepVoted, func() { crashed <- w.crashAt(alice, node.StepVoted) }) // her second vote is the precommit
	_ = w.Client.CloseAuction(w.ctx, w.OrganiserKey, s.id)                              // alice may be gone before she answers
	receive(w, crashed)()
	w.stop(bob, carol)

	d := description{Cluster: w.Cluster.Cluster, Market: s.Market, Announcement: s.announcement}
	for _, config := range w.Configs {
		d.Keys = append(d.Keys, config.Key)
	}
	dir := filepath.Dir(w.Configs[alice].Dir)
	require.NoError(t, os.WriteFile(filepath.Join(dir, descriptionFile), protocol.Encode(d), 0o600))
	f, err := os.Create(foldersV3)
	require.NoError(t, err)
	archive := zip.NewWriter(f)
	require.NoError(t, archive.AddFS(os.DirFS(dir)))
	require.NoError(t, archive.Close())
	require.NoError(t, f.Close())
}
