package node_test

import (
	"context"
	"crypto/ed25519"
	"crypto/subtle"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"auctioneer/internal/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/node"
	"auctioneer/internal/protocol"
	"auctioneer/internal/store"
	"auctioneer/internal/wire"
	"auctioneer/mpc/seal"
	"auctioneer/network"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	alice = iota
	bob
	carol
)

// A world is a cluster whose logs a test can wait on.
type world struct {
	*loopback.Cluster
	t      *testing.T
	ctx    context.Context
	caller *wire.Caller // a stranger's

	mu        sync.Mutex
	lines     []string
	logged    chan struct{} // closed and replaced at every line
	traps     map[string]func()
	hosts     map[int]*network.Host
	configure func(member int, config *node.Config)
}

// newWorld leaves the nodes stopped.
func newWorld(t *testing.T, options loopback.Options) *world {
	t.Parallel()
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	w := &world{t: t, ctx: ctx, logged: make(chan struct{}), traps: map[string]func(){}, hosts: map[int]*network.Host{}}
	options.Dir, options.Log, options.Configure = t.TempDir(), slog.New(journal{w: w}), w.configureNode
	var err error
	w.Cluster, err = loopback.New(options)
	require.NoError(t, err)
	host, err := network.NewHost(nil)
	require.NoError(t, err)
	w.caller = wire.NewCaller(host, w.Cluster.Cluster, time.Minute)
	t.Cleanup(func() {
		cancel()
		require.NoError(t, host.Close())
		require.NoError(t, w.Close())
		if t.Failed() {
			t.Log(strings.Join(w.lines, "\n"))
		}
	})
	return w
}

func (w *world) configureNode(member int, config *node.Config) {
	config.Timing = node.Timing{Relay: 40 * time.Millisecond, MaxBackoff: 400 * time.Millisecond}
	if config.Host == nil {
		config.Host = w.listen(member)
	}
	w.mu.Lock()
	w.hosts[member] = config.Host
	w.mu.Unlock()
	if w.configure != nil {
		w.configure(member, config)
	}
}

// listen takes a stopped node's port again. An outgoing connection of another
// test may have borrowed it for a moment.
func (w *world) listen(member int) (host *network.Host) {
	w.eventually(func() bool {
		var err error
		host, err = network.NewHost(w.Configs[member].Key, w.Configs[member].Listen...)
		return err == nil
	}, "the port to be free")
	return host
}

func running(t *testing.T) *world { return newWorld(t, loopback.Options{}).startAll() }

func (w *world) startAll() *world {
	for member := range w.Nodes {
		w.start(member)
	}
	for _, n := range w.Nodes {
		require.NoError(w.t, n.AwaitKey(w.ctx))
	}
	return w
}

func (w *world) start(members ...int) {
	for _, member := range members {
		require.NoError(w.t, w.StartNode(member))
	}
}

func (w *world) stop(members ...int) {
	for _, member := range members {
		require.NoError(w.t, w.StopNode(member))
	}
}

// turn restarts a node as a cheater.
func (w *world) turn(member int, id string, cheat node.Cheat) {
	w.stop(member)
	config := w.Configs[member]
	w.configureNode(member, &config)
	var err error
	w.Nodes[member], err = node.StartCheating(config, id, cheat)
	require.NoError(w.t, err)
}

// A journal is a log handler that keeps lines, and springs traps at steps.
type journal struct {
	w     *world
	attrs []slog.Attr
}

func (journal) Enabled(context.Context, slog.Level) bool { return true }

func (j journal) WithGroup(string) slog.Handler { return j }

func (j journal) WithAttrs(attrs []slog.Attr) slog.Handler {
	return journal{j.w, slices.Concat(j.attrs, attrs)}
}

func (j journal) Handle(_ context.Context, r slog.Record) error {
	name, trap := j.attrs[0].Value.String(), ""
	line := fmt.Sprintf("%s: %s %v", name, r.Message, j.attrs[1:])
	r.Attrs(func(a slog.Attr) bool {
		if line += " " + a.String(); a.Key == node.StepKey {
			trap = name + a.Value.String()
		}
		return true
	})
	j.w.mu.Lock()
	j.w.lines = append(j.w.lines, line)
	close(j.w.logged)
	j.w.logged = make(chan struct{})
	spring := j.w.traps[trap]
	delete(j.w.traps, trap)
	j.w.mu.Unlock()
	if spring != nil {
		spring()
	}
	return nil
}

// at runs f in the node's own goroutine when it next reaches the step.
func (w *world) at(member int, step node.Step, f func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.traps[w.Members[member].Name+string(step)] = f
}

// holdAt stops a node's work at the step until release is called.
func (w *world) holdAt(member int, step node.Step) (reached <-chan struct{}, release func()) {
	there := make(chan struct{})
	held, release := context.WithCancel(w.ctx)
	w.at(member, step, func() {
		close(there)
		<-held.Done()
	})
	return there, release
}

// crashAt kills a node at the step, as far as one process can: it cuts the
// node off and copies its folder as it is at that instant. The function that
// it returns waits for that, and leaves the node stopped, with the copy.
func (w *world) crashAt(member int, step node.Step) (crashed func()) {
	dir, image := w.Configs[member].Dir, filepath.Join(w.t.TempDir(), "image")
	done := make(chan error, 1)
	w.at(member, step, func() {
		w.mu.Lock()
		host := w.hosts[member]
		w.mu.Unlock()
		_ = host.Close()
		done <- os.CopyFS(image, os.DirFS(dir))
	})
	return func() {
		require.NoError(w.t, receive(w, done))
		_ = w.StopNode(member) // its host is closed already
		require.NoError(w.t, os.RemoveAll(dir))
		require.NoError(w.t, os.Rename(image, dir))
	}
}

func receive[T any](w *world, c <-chan T) (v T) {
	w.t.Helper()
	select {
	case v = <-c:
	case <-w.ctx.Done():
		w.t.Fatal("timed out")
	}
	return v
}

// awaitLog waits for a line, which starts with its node's name, to match.
func (w *world) awaitLog(pattern string) {
	w.t.Helper()
	for re := regexp.MustCompile(pattern); ; {
		w.mu.Lock()
		found, logged := slices.ContainsFunc(w.lines, re.MatchString), w.logged
		w.mu.Unlock()
		if found {
			return
		}
		receive(w, logged)
	}
}

// eventually is for what a node shows in its views but does not log.
func (w *world) eventually(holds func() bool, what string) {
	w.t.Helper()
	require.Eventually(w.t, holds, 2*time.Minute, 10*time.Millisecond, what)
}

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
	m, err := market.Generate(terms, 12, 4, 1)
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
	s := &sale{Market: m, w: w, id: m.Terms.ID, announcement: announcement, keys: keys, standing: make([]bool, len(keys))}
	for member := range w.Members {
		data, err := os.ReadFile(s.keyFile(member))
		require.NoError(w.t, err)
		secrets, err := protocol.Decode[store.Secrets](data)
		require.NoError(w.t, err)
		key, err := seal.ParseKey(secrets.Keys[0])
		require.NoError(w.t, err)
		s.shareKeys = append(s.shareKeys, key)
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
	_, err := wire.Order.Do(s.w.ctx, s.w.caller, member, protocol.NewOrder(s.w.Cluster.Cluster, s.w.OrganiserKey, s.id, action))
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
	roster, err := s.Roster(s.standing, proof.Beacon)
	require.NoError(s.w.t, err)
	coins := make([]byte, roster.Plan.CoinBytes())
	for _, key := range s.shareKeys {
		subtle.XORBytes(coins, coins, key.Coins(proof.Envelopes, len(coins)))
	}
	result, err := roster.Plan.Run(roster.Bids(s.Prices), coins)
	require.NoError(s.w.t, err)
	return roster.Outcome(result)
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
		_, counted := outcome.Participant(p.Key)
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
