package network

import (
	"net"
	"os"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	manet "github.com/multiformats/go-multiaddr/net"
	"github.com/stretchr/testify/require"
)

// A flakySocket fails its first accepts.
type flakySocket struct {
	manet.Listener
	errno    syscall.Errno
	failures atomic.Int32
	closed   atomic.Bool
}

func (s *flakySocket) Accept() (manet.Conn, error) {
	if s.failures.Add(-1) >= 0 {
		return nil, &net.OpError{Op: "accept", Net: "tcp", Err: os.NewSyscallError("accept", s.errno)}
	}
	return s.Listener.Accept()
}

func (s *flakySocket) Close() error {
	s.closed.Store(true)
	return s.Listener.Close()
}

func TestAHostListensOnAfterAFailedAccept(t *testing.T) {
	for errno, replaced := range map[syscall.Errno]bool{syscall.EMFILE: false, syscall.ENOBUFS: false, syscall.EINVAL: true} {
		t.Run(errno.Error(), func(t *testing.T) {
			t.Parallel()
			server, alice := startHost(t, "alice")
			reports := make(chan error, 16)
			server.WatchListeners(func(problem error) { reports <- problem })
			socket := &flakySocket{errno: errno}
			socket.failures.Store(3)
			require.NoError(t, server.swarm.Close())
			require.NoError(t, server.swarm.Peerstore().Close())
			var err error
			server.swarm, err = newSwarm(identityOf(t, "alice"), server.resources, func(l manet.Listener) manet.Listener {
				socket.Listener = l
				return server.outage.retrying(socket)
			})
			require.NoError(t, err)
			server.swarm.SetStreamHandler(server.accept)
			server.Handle(testProtocol, tellCallerItsKey)
			addr, err := parseAddr(anyLoopbackPort)
			require.NoError(t, err)
			require.NoError(t, server.swarm.AddListenAddr(addr))
			alice.Addrs = server.Addrs()

			problem := <-reports
			require.ErrorIs(t, problem, errno)
			require.ErrorContains(t, problem, "cannot accept connections on "+alice.Addrs[0])
			require.NoError(t, <-reports, "the outage ends though nobody calls")
			client, bob := startHost(t, "bob")
			require.Equal(t, bob.Key, askOwnKey(t, client, alice))
			require.Equal(t, alice.Addrs, server.Addrs())
			require.Equal(t, replaced, socket.closed.Load())
		})
	}
}

func TestAListenerWaitsForItsPortAndEndsWhenClosed(t *testing.T) {
	addr, err := parseAddr(anyLoopbackPort)
	require.NoError(t, err)
	squatter, err := manet.Listen(addr)
	require.NoError(t, err)
	defer func() { require.NoError(t, squatter.Close()) }()

	reports := make(chan error, 16)
	o := &outage{report: func(problem error) { reports <- problem }}
	l := o.retrying(squatter).(*retryingListener)
	l.socket = nil // as after a failure, with the port taken by another
	ended := make(chan error)
	go func() {
		_, err := l.Accept()
		ended <- err
	}()
	require.ErrorIs(t, <-reports, syscall.EADDRINUSE)
	require.NoError(t, l.Close())
	require.ErrorIs(t, <-ended, net.ErrClosed)
}

func TestARunOfFailuresIsOneOutage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var h Host
		reports := make(chan error, 16)
		h.outage.extend(syscall.EMFILE)
		h.WatchListeners(func(problem error) { reports <- problem })
		require.ErrorIs(t, <-reports, syscall.EMFILE, "a late watcher hears of it")
		for range 100 {
			time.Sleep(longestAcceptPause)
			h.outage.extend(syscall.ENFILE)
		}
		require.Empty(t, reports)
		last := time.Now()
		require.NoError(t, <-reports)
		require.Equal(t, outageOverAfter, time.Since(last))
	})
}
