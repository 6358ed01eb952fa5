package node_test

import (
	"crypto/ed25519"
	"crypto/subtle"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
	"auctioneer/mpc/seal"
)

// A sale is an open auction, with everything that no node knows.
type sale struct {
	*market.Market
	w            *world
	id           string
	announcement protocol.Announcement
	keys         []ed25519.PrivateKey
	standing     []bool      // whose bids must count
	shareKeys    []*seal.Key // all of them, for the coins
}

func generate(t *testing.T, terms market.Terms) *market.Market {
	m, err := synthetic.Generate(terms, 12, 4, 1)
	require.NoError(t, err)
	// Everyone is eligible at most prices, so that the outcome shows the coins.
	for i, p := range m.Participants {
		if m.Prices[i] = 1 + m.Prices[i]%5; p.Role == market.Buyer {
			m.Prices[i] = terms.MaxBid - m.Prices[i]
		}
	}
	return m
}

func (w *world) open(terms market.Terms) *sale { return w.openMarket(generate(w.t, terms)) }

func (w *world) openMarket(m *market.Market) *sale {
	announcement, keys, err := w.Open(w.ctx, &m.Listing)
	require.NoError(w.t, err)
	return w.opened(m, announcement, keys)
}

func (w *world) opened(m *market.Market, announcement protocol.Announcement, keys []ed25519.PrivateKey) *sale {
	s := &sale{Market: m, w: w, id: m.Terms.ID, announcement: announcement, keys: keys, standing: make([]bool, len(keys)), shareKeys: make([]*seal.Key, len(w.Members))}
	w.mu.Lock()
	w.auctions = append(w.auctions, s.id)
	w.mu.Unlock()
	for member := range w.Members {
		if w.Nodes[member] != nil && w.HasSpare() {
			s.awaitKeys(member)
		}
		data, err := os.ReadFile(s.keyFile(member))
		if w.Nodes[member] == nil && w.HasSpare() && err != nil {
			continue // it has missed the opening
		}
		require.NoError(w.t, err)
		secrets, err := protocol.Decode[store.Secrets](data)
		require.NoError(w.t, err)
		for _, encoded := range secrets.Keys {
			key, err := seal.ParseKey(encoded)
			require.NoError(w.t, err)
			s.shareKeys[slices.Index(announcement.ShareKeys, key.Public())] = key
		}
	}
	return s
}

// ready is a running cluster with an auction in which everyone has bid.
func ready(t *testing.T) (*world, *sale) {
	w := running(t)
	return w, w.open(market.PaperTerms("spring")).bidAll()
}

func (s *sale) keyFile(member int) string {
	return filepath.Join(s.w.Configs[member].Dir, store.KeysFolder, s.id+".key")
}

func (s *sale) bidAll() *sale {
	require.NoError(s.w.t, s.w.Bid(s.w.ctx, s.announcement, s.keys, s.Prices, nil))
	for i := range s.standing {
		s.standing[i] = true
	}
	return s
}

func (s *sale) seal(bidder int, sequence uint64, price uint32) protocol.Envelope {
	e, err := s.announcement.Seal(s.keys[bidder], sequence, price)
	require.NoError(s.w.t, err)
	return e
}

// hand gives an envelope to one node alone.
func (s *sale) hand(member int, e protocol.Envelope) error {
	_, err := wire.Submit.Do(s.w.ctx, s.w.caller, member, wire.Submission{Auction: s.id, Envelope: e})
	return err
}

// tell gives an order to one node alone.
func (s *sale) tell(member int, action protocol.Action) error {
	_, err := wire.Order.Do(s.w.ctx, s.w.caller, member, protocol.NewOrder(s.w.OrganiserKey, s.announcement.Proposal, action))
	return err
}

func (s *sale) close() *sale {
	require.NoError(s.w.t, s.w.Client.CloseAuction(s.w.ctx, s.w.OrganiserKey, s.id))
	return s
}

func (s *sale) view(member int) node.Auction {
	view, err := s.w.Nodes[member].Auction(s.id)
	require.NoError(s.w.t, err)
	return view
}

// reach waits until each of the nodes is in exactly that state.
func (s *sale) reach(state protocol.State, members ...int) {
	s.w.t.Helper()
	for _, member := range members {
		view, err := s.w.Nodes[member].Await(s.w.ctx, s.id, state)
		require.NoError(s.w.t, err)
		require.Equal(s.w.t, state, view.State, s.w.Members[member].Name)
	}
}

// expected is what the mechanism gives in the clear, on the bids that must count
// and the coins that the share keys fix for a roster.
func (s *sale) expected(proof protocol.Proof) market.Outcome {
	lineup, err := s.Lineup(s.standing, proof.Beacon)
	require.NoError(s.w.t, err)
	coins := make([]byte, lineup.Plan.CoinBytes())
	for _, key := range s.shareKeys {
		subtle.XORBytes(coins, coins, key.Coins(proof.Envelopes, len(coins)))
	}
	result, err := lineup.Plan.Run(lineup.Bids(s.Prices), coins)
	require.NoError(s.w.t, err)
	if s.Terms.Disclosure == market.Private {
		return lineup.PrivateOutcome(result.Prices)
	}
	return lineup.Outcome(result)
}

// cleared waits for the outcome, and checks that it is the expected one, that
// every running node holds it, and that they have deleted their keys.
func (s *sale) cleared() *protocol.Outcome {
	t := s.w.t
	t.Helper()
	outcome, err := s.w.Client.Await(s.w.ctx, s.id, nil)
	require.NoError(t, err)
	want, got := s.expected(outcome.Proof), outcome.Outcome
	want.Notes, got.Notes = nil, nil
	require.Equal(t, want, got)
	for i, p := range s.Participants {
		counted := slices.Contains(outcome.Roster, p)
		require.Equal(t, s.standing[i], counted, p.ID)
	}
	for member, n := range s.w.Nodes {
		if n != nil {
			s.reach(protocol.Cleared, member)
			held, err := n.Outcome(s.id)
			require.NoError(t, err)
			require.Equal(t, outcome.Digest(), held.Digest())
			require.NoFileExists(t, s.keyFile(member))
		}
	}
	return outcome
}
