//go:build docker && linux

package deploy

import (
	"context"
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
)

const (
	auctionID = "containers"
	buyers    = 160
	sellers   = 40
)

func TestContainersCountEveryBidThroughFaults(t *testing.T) {
	s := newSite(t).bringUp()
	requireSeparation(t, s)
	c := newCrowd(t, s)

	t.Log("everyone bids the lowest price at once, and revises it later")
	c.bid(0, buyers+sellers, "", func(int) uint32 { return 1 })
	for node := range s.containers {
		host := s.inspect(node).NetworkSettings.Networks[s.network].Gateway
		require.False(t, netip.MustParseAddr(host).IsLoopback())
		s.awaitBoard(node, "/metrics", fmt.Sprintf("ddsm_standing_bids %d\n", buyers+sellers))
		require.GreaterOrEqual(t, s.callers(node)[host], buyers+sellers, "connections to %s from %s", node, host)
	}
	final := func(i int) uint32 { return c.market.Prices[i] }

	t.Log("carol is cut off")
	heal := s.cutOff("carol")
	c.bid(0, 60, "carol", final)
	s.awaitBoard("alice", "/metrics", `ddsm_node_up{node="carol"} 0`)
	s.awaitBoard("alice", "/metrics", "ddsm_without_spare 1")
	heal()
	s.awaitBoard("alice", "/metrics", "ddsm_without_spare 0")

	t.Log("bob is paused")
	s.docker("pause", s.containers["bob"])
	c.bid(60, 130, "bob", final)
	s.docker("unpause", s.containers["bob"])

	t.Log("alice is killed, and the other three finish without her")
	s.docker("kill", s.containers["alice"])
	c.bid(130, buyers+sellers, "alice", final)
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	require.NoError(t, c.organiser.CloseAuction(ctx, s.organiser, auctionID))
	outcome, err := c.organiser.Await(ctx, auctionID, nil)
	require.NoError(t, err)
	c.requireCounted(outcome)
	s.docker("start", s.containers["alice"])
	s.awaitBoard("alice", "/api/v1/auctions/"+auctionID, `"state":"cleared"`)

	t.Log("the outcome outlives the containers")
	c.leave()
	run(t, checkout, "make", "down")
	run(t, checkout, "deploy/compose.sh", "up")
	s.findContainers()
	for node := range s.containers {
		download := filepath.Join(t.TempDir(), "outcome.json")
		page := s.awaitBoard(node, "/api/v1/auctions/"+auctionID+"/outcome.json", fmt.Sprintf("%x", []byte(outcome.Proof.Certificate)))
		require.NoError(t, os.WriteFile(download, page, 0o600))
		run(t, checkout, "bin/ddsm-bidder", "verify", "--cluster", filepath.Join(s.state, "cluster.toml"), download)
	}
}

func TestContainersOfThreeNodesStayThree(t *testing.T) {
	s := newSite(t)
	run(t, checkout, "make", "build", "image")
	script, err := os.ReadFile("compose.sh")
	require.NoError(t, err)
	asReleased := strings.NewReplacer(" carol dave", " carol", "--engines replicated ", "").Replace(string(script))
	run(t, checkout, "sh", "-c", asReleased, "deploy/compose.sh", "up")
	run(t, checkout, "make", "down")
	require.Equal(t, []string{"alice", "bob", "carol"}, s.bringUp().cluster.Names())
	require.Len(t, strings.Fields(s.docker("ps", "--all", "--quiet", "--filter", s.label())), 3)
}

// requireSeparation checks that a node has its own volume and the cluster file
// and nothing else, is not root, and is published on loopback alone.
func requireSeparation(t *testing.T, s *site) {
	public := filepath.Join(s.state, "public")
	require.Equal(t, "cluster.toml", run(t, public, "ls", "-A"))
	for node := range s.containers {
		c := s.inspect(node)
		require.Equal(t, "65532:65532", c.Config.User)
		require.Len(t, c.Mounts, 2)
		for _, m := range c.Mounts {
			if m.RW {
				require.Equal(t, s.project+"_"+node, m.Name)
			} else {
				require.Equal(t, public, m.Source)
			}
		}
		for _, bindings := range c.NetworkSettings.Ports {
			for _, b := range bindings {
				require.Equal(t, "127.0.0.1", b.HostIP)
			}
		}
	}
}

// A crowd is an open auction's bidders, each with connections of its own.
type crowd struct {
	t         *testing.T
	market    *market.Market
	organiser *remote.Client
	clients   []*remote.Client
	keys      []ed25519.PrivateKey
	receipted []protocol.Digest // each one's last envelope
}

func newCrowd(t *testing.T, s *site) *crowd {
	terms := market.PaperTerms(auctionID)
	terms.Epsilon = 100 * ddsm.One // so the prices give the most trades, all but surely
	m, err := synthetic.Generate(terms, buyers, sellers, 1)
	require.NoError(t, err)
	connect := func() *remote.Client {
		c, err := remote.New(s.cluster, remote.Options{})
		require.NoError(t, err)
		return c
	}
	c := &crowd{t: t, market: m, organiser: connect(), receipted: make([]protocol.Digest, buyers+sellers)}
	t.Cleanup(c.leave)
	for i := range m.Participants {
		c.clients, c.keys = append(c.clients, connect()), append(c.keys, loopback.NewKey())
		m.Participants[i].Key = protocol.KeyOf(c.keys[i])
	}
	_, err = c.organiser.OpenAuction(t.Context(), s.organiser, &m.Listing)
	require.NoError(t, err)
	return c
}

// leave hangs up, so that nobody dials the network once it is gone.
func (c *crowd) leave() {
	if c.organiser != nil {
		for _, each := range append(c.clients, c.organiser) {
			require.NoError(c.t, each.Close())
		}
		c.organiser = nil
	}
}

// bid has a range of participants bid at once. Each must get a majority of
// receipts, and none from the absent node.
func (c *crowd) bid(from, to int, absent string, price func(int) uint32) {
	var bidders errgroup.Group
	for i := from; i < to; i++ {
		bidders.Go(func() error {
			bidder, err := c.clients[i].Enter(c.t.Context(), auctionID, c.keys[i])
			if err != nil {
				return fmt.Errorf("bidder %d cannot enter: %w", i, err)
			}
			delivery, err := bidder.Submit(c.t.Context(), price(i))
			if err != nil {
				return fmt.Errorf("bidder %d cannot bid: %w", i, err)
			}
			if slices.ContainsFunc(delivery.Receipts, func(r protocol.Receipt) bool { return r.Node == absent }) {
				return fmt.Errorf("bidder %d has a receipt from %s, which should be out of reach", i, absent)
			}
			c.receipted[i] = delivery.Receipts[0].Envelope
			return nil
		})
	}
	require.NoError(c.t, bidders.Wait())
}

// requireCounted checks that the nodes bound themselves to everyone's last
// envelope with receipts, and that the outcome is one of the prices in those.
func (c *crowd) requireCounted(o *protocol.Outcome) {
	t, m := c.t, c.market
	require.Equal(t, m.Participants, o.Roster)
	var entries []byte
	for i, envelope := range c.receipted {
		entries = append(binary.BigEndian.AppendUint32(entries, uint32(i)), envelope[:]...)
	}
	hash := sha256.Sum256(entries)
	require.Equal(t, protocol.Sum("roster", hash[:]), o.Proof.Envelopes)

	lineup, err := m.Lineup(nil, nil)
	require.NoError(t, err)
	law, err := lineup.Plan.Law(lineup.Bids(m.Prices), nil)
	require.NoError(t, err)
	drawn := slices.IndexFunc(law, func(p ddsm.Pair) bool {
		return m.Terms.Amount(p.Selling) == *o.SellingPrice && m.Terms.Amount(p.Group) == *o.GroupPrice
	})
	require.GreaterOrEqual(t, drawn, 0)
	require.Greater(t, law[drawn].Probability, 1e-9)
	require.Len(t, o.Trades, law[drawn].Trades)
	require.NotEmpty(t, o.Trades)
}
