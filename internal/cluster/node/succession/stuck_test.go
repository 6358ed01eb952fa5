package succession_test

import (
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/testkit/memdisk"
)

// endorseAlone has alice endorse the file while no other node does. Its other members
// answer as nodes that cannot reach each other would, and are then gone.
func (w *world) endorseAlone(c protocol.Cluster) {
	w.stopAll()
	for _, name := range c.Names()[1:] {
		server := wire.NewServer(c)
		wire.Lineage.Handle(server, func(*wire.Request, wire.None) (wire.LineageAnswer, error) { return wire.LineageAnswer{}, nil })
		defer w.impersonate(name, server)()
	}
	require.NoError(w.t, w.restart("alice", c))
	time.Sleep(time.Second)
	require.Empty(w.t, w.storedKey("alice").Share)
}

func (w *world) configVia(name string, c, via protocol.Cluster) node.Config {
	config := w.config(name, c)
	config.Via = []protocol.Digest{via.Digest()}
	return config
}

func (w *world) startVia(name string, c, via protocol.Cluster) (err error) {
	w.stop(name)
	w.operators[name].node, err = node.Start(w.configVia(name, c, via))
	return err
}

func (w *world) waiting(name string) string {
	time.Sleep(time.Second)
	return wire.Plain(w.operators[name].node.Health().Waiting)
}

func (w *world) requireHistory(c protocol.Cluster, spring *protocol.Outcome, firstEndorsers ...string) {
	w.awaitKey(c)
	var err error
	c.Record, err = w.client(c).Record(w.ctx)
	require.NoError(w.t, err)
	require.Equal(w.t, firstEndorsers, c.Record.Succession.Endorsers(c, 0))
	require.NoError(w.t, spring.Verify(c))
}

func TestAHalfEndorsedFileIsSucceeded(t *testing.T) {
	for name, members := range map[string][]string{"three nodes": {"alice", "bob"}, "four nodes": {"alice", "bob", "frank"}} {
		t.Run(name, func(t *testing.T) {
			inWorld(t, func(t *testing.T, w *world) {
				spring := w.hold(w.first, "spring")
				second := w.cluster(append(members, "dave")...).Succeeding(w.first)
				w.endorseAlone(second)
				require.NoError(t, w.restart("alice", second))
				require.NoError(t, w.restart("bob", second))
				require.Regexp(t, "cannot reach dave.*is bound to the file.*--succeeds.*a new cluster$", w.waiting("alice"))
				require.Regexp(t, "cannot reach dave.*has not endorsed.*a file that succeeds this one$", w.waiting("bob"))

				third := w.cluster(append(members, "erin")...).Succeeding(second)
				err := w.restart("bob", third)
				require.ErrorContains(t, err, "carol leaves")
				require.ErrorContains(t, err, "add --via")
				require.ErrorContains(t, w.startVia("bob", third, third), "does not succeed the one with the fingerprint")
				require.NoError(t, w.startVia("bob", third, second))
				time.Sleep(time.Second)
				require.NotEmpty(t, w.storedKey("bob").Share, "a file whose nodes are not up binds nobody")

				require.NoError(t, w.startVia("bob", third, second))
				for _, name := range third.Names() {
					if name != "bob" {
						require.NoError(t, w.restart(name, third))
					}
				}
				w.requireHistory(third, spring, "alice", "bob")
				require.NoError(t, w.startVia("bob", third, second), "the same command, after a restart")
			})
		})
	}
}

// Bob is lost, so the first link needs carol, who was in neither later file.
func TestANodeThatLeftEndorsesAnEarlierLink(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		spring := w.hold(w.first, "spring")
		second := w.cluster("alice", "bob", "dave").Succeeding(w.first)
		w.endorseAlone(second)
		third := w.cluster("alice", "dave", "erin").Succeeding(second)
		w.start(third)
		require.Contains(t, w.waiting("dave"), "2 of alice, bob and carol, so 1 more of those that leave must run ddsm-node endorse")

		require.ErrorContains(t, node.Leave(w.ctx, w.config("carol", third), func(string) {}), "add --via")
		require.NoError(t, node.Leave(w.ctx, w.configVia("carol", third, second), func(string) {}))
		w.requireHistory(third, spring, "alice", "carol")
		require.Equal(t, second.Digest(), w.storedKey("carol").Cluster.Digest(), "it is bound to no more than it has signed")
	})
}

// Bob's folder cannot show that it is behind, so it is not refused.
func TestANodeWithOnlyItsKeyEndorsesNoClusterUnseen(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		spring := w.hold(w.first, "spring")
		second := w.cluster("alice", "bob", "dave").Succeeding(w.first)
		w.endorseAlone(second)
		w.operators["bob"].disk = memdisk.New()
		third := w.cluster("alice", "bob", "erin").Succeeding(second)
		w.start(third)
		require.Contains(t, w.waiting("bob"), "and has alice; the others need --via")
		require.NoError(t, w.startVia("bob", third, second))
		w.requireHistory(third, spring, "alice", "bob")
	})
}

// Erin has no history of her own to hold against carol's, and a full disk keeps her listening.
func TestANodeThatLeftLongAgoCannotAddToTheHistory(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		second := w.cluster("alice", "bob", "dave").Succeeding(w.first)
		w.moveTo(second)
		third := w.cluster("erin", "alice", "dave").Succeeding(second)
		w.stopAll()
		full := w.startOnFullDisk("erin", third)
		require.NoError(t, w.restart("alice", third))
		require.NoError(t, w.restart("dave", third))
		require.Contains(t, w.waiting("erin"), protocol.ErrStorage.Error())

		host, err := w.network(w.operators["carol"].key)
		require.NoError(t, err)
		lie := protocol.Succession{History: protocol.History{{Generation: 1, Auction: "made-up"}}}
		_, _, err = wire.Leave.Open(w.ctx, wire.NewCaller(host, third, time.Second), 0, wire.LeaveRequest{Endorsed: true}, protocol.Encode(lie))
		require.NoError(t, errors.Join(err, host.Close()))

		full.Store(false)
		w.awaitKey(third)
		record, err := w.client(third).Record(w.ctx)
		require.NoError(t, err)
		require.Empty(t, record.Succession.History)
	})
}
