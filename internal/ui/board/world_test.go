package board

import (
	"encoding/json"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
	"auctioneer/internal/ui/sitemap"
)

const (
	htmlID    = `<img src=x onerror="document.title='run'">`
	htmlOwner = `s"><script>document.title='run'</script>&x=#`
	formulaID = `=1+2`
	// private is in every text that a node has from an error.
	private = "open /srv/alice/node.db: dial 10.1.2.3:4001"
)

// A fakeSource is a [Source] that shows what a test puts on it.
type fakeSource struct {
	auctions []node.Auction
	outcomes map[string]*protocol.Outcome
	lists    map[string][]market.Participant
	standing map[string]market.Standing
	noList   error
	reads    atomic.Int64
	broken   error

	noRecovery bool
	spare      *node.Peer // a fourth node
	poolTerms  []market.PoolTerms
	areas      []byte
	amendments []market.Amendment
}

func (s *fakeSource) Cluster() protocol.Cluster {
	c := protocol.Cluster{Organiser: market.Key{9}, Engines: []market.Engine{market.Replicated}, NoRecovery: s.noRecovery}
	for i, peer := range s.Health().Nodes {
		c.Members = append(c.Members, protocol.Member{Name: peer.Name, Key: market.Key{byte(i + 1)}, Addrs: []string{"/ip4/10.1.2.3/tcp/4001"}})
	}
	return c
}

func (s *fakeSource) Health() node.Health {
	seen := time.Date(2027, 3, 1, 12, 0, 0, 5, time.UTC)
	h := node.Health{Name: "alice", HasKey: true, Waiting: private, Nodes: []node.Peer{
		{Name: "alice", Up: true, HasKey: true, LastSeen: seen},
		{Name: "bob", Up: true, HasKey: true, LastSeen: seen},
		{Name: "<b>carol</b>", Problem: private},
	}}
	if s.spare != nil {
		h.Nodes = append(h.Nodes, *s.spare)
	}
	return h
}

func (s *fakeSource) Auctions() []node.Auction { return s.auctions }

func (s *fakeSource) Auction(id string) (node.Auction, error) {
	i := slices.IndexFunc(s.auctions, func(a node.Auction) bool { return a.Terms.ID == id })
	if i < 0 {
		return node.Auction{}, protocol.ErrUnknownAuction
	}
	return s.auctions[i], nil
}

func (s *fakeSource) Outcome(id string) (*protocol.Outcome, error) {
	s.reads.Add(1)
	return s.outcomes[id], s.broken
}

func (s *fakeSource) Listing(id string) (*market.Listing, error) {
	a, _ := s.Auction(id)
	return &market.Listing{Terms: a.Terms, Participants: s.lists[id], PoolTerms: s.poolTerms, Areas: s.areas}, s.noList
}

func (s *fakeSource) Amendments(string) ([]market.Amendment, error) { return s.amendments, nil }

func (s *fakeSource) Standing(id string) (market.Standing, error) {
	a, _ := s.Auction(id)
	return s.standing[id], map[protocol.State]error{protocol.Cleared: protocol.ErrCleared, protocol.Cancelled: protocol.ErrCancelled}[a.State]
}

// list adds an open auction in which the entries at those positions have bid.
func (s *fakeSource) list(id string, entries []market.Participant, bids ...int) *node.Auction {
	if s.lists == nil {
		s.lists, s.standing = map[string][]market.Participant{}, map[string]market.Standing{}
	}
	s.lists[id], s.standing[id] = entries, market.NewStanding(len(entries))
	for _, i := range bids {
		s.standing[id].Set(i)
	}
	a := s.add(id, protocol.Open)
	a.Buyers = len(slices.DeleteFunc(slices.Clone(entries), func(p market.Participant) bool { return p.Role == market.Seller }))
	a.Sellers, a.Bids, a.Pools = len(entries)-a.Buyers, len(bids), len((&market.Listing{Participants: entries}).Pools())
	return a
}

func (s *fakeSource) add(id string, state protocol.State) *node.Auction {
	s.auctions = append(s.auctions, node.Auction{Terms: market.PaperTerms(id), State: state, Buyers: 8, Sellers: 2, Bids: 7, Waiting: private})
	return &s.auctions[len(s.auctions)-1]
}

// show adds a cleared auction, whose list is the roster and those who are absent.
func (s *fakeSource) show(o *protocol.Outcome, absent ...market.Participant) {
	entries := slices.Concat(o.Roster, absent)
	slices.SortFunc(entries, func(a, b market.Participant) int { return strings.Compare(a.ID, b.ID) })
	a := s.list(o.Auction, entries)
	a.State, a.Terms, a.Bids = protocol.Cleared, o.Terms, len(o.Roster)
	if s.outcomes == nil {
		s.outcomes = map[string]*protocol.Outcome{}
	}
	s.outcomes[o.Auction] = o
}

func (s *fakeSource) board() http.Handler { return New(s, slog.New(slog.DiscardHandler)) }

func onPlane(x, y int64) market.Place {
	return market.Place{On: market.Plane, X: x * ddsm.Metre, Y: y * ddsm.Metre}
}

// smallOutcome has two trades, a buyer and a seller who lose, and awkward ids.
func smallOutcome(id string) *protocol.Outcome {
	o := &protocol.Outcome{Terms: market.PaperTerms(id), Outcome: market.Outcome{
		Version: 1, Auction: id, Currency: "EUR", SellingPrice: new("9"), GroupPrice: new("21"),
		Groups: [][]string{{htmlID, "Zoë"}, {formulaID}, {"b1"}},
		Trades: []market.Trade{
			{Seller: htmlOwner, Buyers: []string{htmlID, "Zoë"}, EachPays: "10.5"},
			{Seller: "s1", Buyers: []string{formulaID}, EachPays: "21"},
		},
	}}
	o.Terms.Currency = o.Currency
	for i, id := range []string{htmlID, formulaID, "Zoë", "b1"} {
		o.Roster = append(o.Roster, market.Participant{ID: id, Role: market.Buyer, Place: onPlane(int64(400*i), int64(100*i*i))})
	}
	for _, id := range []string{htmlOwner, "s1", "s2"} {
		o.Roster = append(o.Roster, market.Participant{ID: id, Role: market.Seller})
	}
	return o
}

// largeOutcome has everyone win, in groups of one size.
func largeOutcome(t testing.TB, id string, buyers, sellers int) *protocol.Outcome {
	m, err := synthetic.Generate(market.PaperTerms(id), buyers, sellers, 1)
	require.NoError(t, err)
	o := &protocol.Outcome{Terms: m.Terms, Roster: m.Participants, Outcome: market.Outcome{
		Version: 1, Auction: id, SellingPrice: new("9"), GroupPrice: new("20"), Groups: make([][]string, sellers),
	}}
	for k, i := range rand.New(rand.NewPCG(1, 1)).Perm(buyers) {
		o.Groups[k%sellers] = append(o.Groups[k%sellers], o.Roster[i].ID)
	}
	for i, group := range o.Groups {
		o.Trades = append(o.Trades, market.Trade{Seller: o.Roster[buyers+i].ID, Buyers: group, EachPays: "5"})
	}
	return o
}

func get(h http.Handler, path string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	h.ServeHTTP(w, httptest.NewRequest(http.MethodGet, path, nil))
	return w
}

func body(t testing.TB, h http.Handler, path string) string {
	t.Helper()
	w := get(h, path)
	require.Equal(t, http.StatusOK, w.Code, "%s: %s", path, w.Body)
	return w.Body.String()
}

// looksOn reads the sites of a page's map, by id.
func looksOn(t *testing.T, h http.Handler, path string) map[string]sitemap.Look {
	t.Helper()
	found := regexp.MustCompile(`id="sites">(.*?)</script>`).FindStringSubmatch(body(t, h, path))
	require.NotNil(t, found, "%s has no map", path)
	var m sitemap.Map
	require.NoError(t, json.Unmarshal([]byte(found[1]), &m))
	looks := map[string]sitemap.Look{}
	for _, site := range m.Sites {
		looks[site.ID] = site.Look
	}
	return looks
}

func winnerIDs(t *testing.T, h http.Handler, path string) (ids []string) {
	t.Helper()
	var answer struct{ Winners []winner }
	require.NoError(t, json.Unmarshal([]byte(body(t, h, path)), &answer))
	for _, w := range answer.Winners {
		ids = append(ids, w.ID)
	}
	return ids
}
