// Package membertest gives the parts of a node a cluster to be tested in, with no node
// around them. Its members talk over a network in memory, so make them inside a
// [testing/synctest] bubble. A test decides which calls each of them answers.
package membertest

import (
	"context"
	"crypto/ed25519"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jonboulle/clockwork"
	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/testkit/memnet"
	"auctioneer/internal/testkit/protocoltest"
)

// Timing is that of every member.
var Timing = core.Timing{
	Silence:    15 * time.Second,
	Patience:   time.Minute,
	Relay:      250 * time.Millisecond,
	MaxBackoff: 4 * time.Second,
}

// A Member is one place in a cluster. It can call the others at once, and answers
// them from [Member.Serve] on.
type Member struct {
	*core.Member
	Server *wire.Server

	t       *testing.T
	network *memnet.Network
	log     logBuffer
}

// New returns the members of a cluster whose keys are those of package protocoltest.
// Their context ends with the test.
func New(t *testing.T, c protocol.Cluster) (members []*Member) {
	network := new(memnet.Network)
	for i := range c.Members {
		c.Members[i].Addrs = []string{fmt.Sprint("/ip4/127.0.0.1/tcp/", 4001+i)}
	}
	for i := range c.Members {
		m := &Member{Server: wire.NewServer(c), t: t, network: network}
		m.Member = &core.Member{
			Cluster: c,
			Self:    i,
			Key:     protocoltest.Key(keyNumber(c.Members[i])),
			Ctx:     t.Context(),
			Clock:   clockwork.NewRealClock(),
			Timing:  Timing,
			Log:     slog.New(slog.NewTextHandler(&m.log, nil)),
		}
		m.Caller = m.CallerWith(m.Key)
		m.PaceInvitations()
		members = append(members, m)
	}
	return members
}

func keyNumber(m protocol.Member) int {
	for n := range protocoltest.Dave {
		if protocol.KeyOf(protocoltest.Key(n)) == m.Key {
			return n
		}
	}
	return protocoltest.Dave
}

// CallerWith calls the member's cluster under any key.
func (m *Member) CallerWith(key ed25519.PrivateKey) *wire.Caller {
	return wire.NewCaller(m.newHost(key), m.Cluster, Timing.Silence)
}

func (m *Member) newHost(key ed25519.PrivateKey, listen ...string) wire.Host {
	host, err := m.network.NewHost(key, listen...)
	require.NoError(m.t, err)
	m.t.Cleanup(func() { require.NoError(m.t, host.Close()) })
	return host
}

// Serve answers with the server's handlers, until stop is called or the test ends.
func (m *Member) Serve() (stop func()) {
	host := m.newHost(m.Key, m.Cluster.Members[m.Self].Addrs...)
	ctx, cancel := context.WithCancel(m.Ctx)
	m.Server.Serve(ctx, host)
	return func() {
		cancel()
		require.NoError(m.t, host.Close())
	}
}

// Logged counts how often the text is in the member's log.
func (m *Member) Logged(text string) int {
	m.log.mu.Lock()
	defer m.log.mu.Unlock()
	return strings.Count(m.log.text.String(), text)
}

type logBuffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *logBuffer) Write(line []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(line)
}
