package node_test

import (
	"context"
	"crypto/ed25519"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/memnet"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	alice = iota
	bob
	carol
	dave
)

const relayEvery = 40 * time.Millisecond

// A world is a cluster whose logs a test can wait on.
type world struct {
	*loopback.Cluster
	t         *testing.T
	ctx       context.Context
	network   wire.Network
	caller    *wire.Caller // a stranger's
	organiser *wire.Caller

	mu        sync.Mutex
	lines     []string
	auctions  []string      // that have been opened
	logged    chan struct{} // closed and replaced at every line
	traps     map[string]func()
	hosts     map[int]wire.Host
	configure func(member int, config *node.Config)
}

// newWorld leaves the nodes stopped.
func newWorld(t *testing.T, options loopback.Options) *world {
	if options.Network == nil {
		t.Parallel()
	}
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	w := &world{t: t, ctx: ctx, network: options.Network, logged: make(chan struct{}), traps: map[string]func(){}, hosts: map[int]wire.Host{}}
	options.Dir, options.Log, options.Configure = t.TempDir(), slog.New(journal{w: w}), w.configureNode
	var err error
	w.Cluster, err = loopback.New(options)
	require.NoError(t, err)
	w.caller, w.organiser = w.callerWith(nil), w.callerWith(w.OrganiserKey)
	t.Cleanup(func() {
		cancel()
		require.NoError(t, w.Close())
		if t.Failed() {
			t.Log(strings.Join(w.lines, "\n"))
		}
	})
	return w
}

// virtually runs a test in virtual time, on an auction in which everyone has bid.
func virtually(t *testing.T, options loopback.Options, test func(*testing.T, *world, *sale)) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		options.Network = new(memnet.Network).NewHost
		w := newWorld(t, options).startAll()
		test(t, w, w.open(market.PaperTerms("spring")).bidAll())
	})
}

func (w *world) callerWith(key ed25519.PrivateKey) *wire.Caller {
	host, err := w.network.NewHost(key)
	require.NoError(w.t, err)
	w.t.Cleanup(func() { require.NoError(w.t, host.Close()) })
	return wire.NewCaller(host, w.Cluster.Cluster, time.Minute)
}

func (w *world) configureNode(member int, config *node.Config) {
	config.Timing = node.Timing{Relay: relayEvery, MaxBackoff: 400 * time.Millisecond}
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
func (w *world) listen(member int) (host wire.Host) {
	w.eventually(func() bool {
		var err error
		host, err = w.network.NewHost(w.Configs[member].Key, w.Configs[member].Listen...)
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
