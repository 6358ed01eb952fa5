package network

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"net"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/mpc"
)

var partyNames = []string{"alice", "bob", "carol", "dave", "erin", "frank", "grace"}

// libp2pLinks joins n hosts on loopback.
func libp2pLinks(t testing.TB, n int) ([]*Link, []*Host) {
	hosts, peers, streams := make([]*Host, n), make([]Peer, n), make([][]Stream, n)
	accepted := make(chan Stream)
	for i := range n {
		hosts[i], peers[i] = startHost(t, partyNames[i], anyLoopbackPort)
		hosts[i].Handle(testProtocol, func(s Stream, _ ed25519.PublicKey) { accepted <- s })
		streams[i] = make([]Stream, n)
	}
	for _, h := range hosts {
		h.Reserve(peers)
	}
	links := make([]*Link, n)
	for i := range n {
		for j := i + 1; j < n; j++ {
			s, err := hosts[i].Dial(t.Context(), peers[j], testProtocol)
			require.NoError(t, err)
			streams[i][j], streams[j][i] = s, <-accepted
		}
		links[i] = NewLink(t.Context(), i, partyNames[:n], streams[i], Timeouts{Silence: time.Minute})
	}
	return links, hosts
}

// A pipeStream has no buffer at all, and works on synctest's clock.
type pipeStream struct{ in, out net.Conn }

func (p pipeStream) Read(b []byte) (int, error)         { return p.in.Read(b) }
func (p pipeStream) Write(b []byte) (int, error)        { return p.out.Write(b) }
func (p pipeStream) CloseWrite() error                  { return p.out.Close() }
func (p pipeStream) Close() error                       { return errors.Join(p.in.Close(), p.out.Close()) }
func (p pipeStream) Reset() error                       { return p.Close() }
func (p pipeStream) SetDeadline(time.Time) error        { return errors.ErrUnsupported }
func (p pipeStream) SetReadDeadline(t time.Time) error  { return p.in.SetReadDeadline(t) }
func (p pipeStream) SetWriteDeadline(t time.Time) error { return p.out.SetWriteDeadline(t) }

func pipeMesh(n int) [][]Stream {
	streams := make([][]Stream, n)
	for i := range streams {
		streams[i] = make([]Stream, n)
		for j := range i {
			a, b := net.Pipe()
			c, d := net.Pipe()
			streams[i][j], streams[j][i] = pipeStream{a, c}, pipeStream{d, b}
		}
	}
	return streams
}

func pipeLink(ctx context.Context, mesh [][]Stream, self int) *Link {
	return NewLink(ctx, self, partyNames[:len(mesh)], mesh[self], Timeouts{})
}

// everyParty runs party on each link side by side, and closes the links.
func everyParty(links []*Link, party func(l *Link) error) []error {
	errs := make([]error, len(links))
	var running sync.WaitGroup
	for i, l := range links {
		running.Go(func() { errs[i] = errors.Join(party(l), l.Close()) })
	}
	running.Wait()
	return errs
}

func patterned(from, to, size int) []byte {
	return bytes.Repeat([]byte{byte(from), byte(to), byte(size)}, size/3+1)[:size]
}

func sendAllThenReceive(l *Link, sizes []int) error {
	for other := range l.Parties() {
		for _, size := range sizes {
			if other == l.Self() {
				break
			}
			if err := l.Send(other, "test", patterned(l.Self(), other, size)); err != nil {
				return err
			}
		}
	}
	for other := range l.Parties() {
		for _, size := range sizes {
			if other == l.Self() {
				break
			}
			if msg, err := l.Recv(other, "test", size); err != nil || !bytes.Equal(msg, patterned(other, l.Self(), size)) {
				return errors.Join(fmt.Errorf("%d bytes from party %d did not arrive", size, other), err)
			}
		}
	}
	return nil
}

func TestEveryoneSendsBeforeAnyoneReceives(t *testing.T) {
	const pastEveryWindow = 20 << 20
	filling := []int{0, 1, inlineSize, inlineSize - 1, inlineSize - 2, inlineSize - 3, inlineSize - 4, 7, inlineSize + 1, 8}
	for n, sizes := range map[int][]int{2: {pastEveryWindow, 1}, 3: {5, 2 << 20, 5}, 7: filling} {
		t.Run(fmt.Sprint(n, " parties"), func(t *testing.T) {
			links, _ := libp2pLinks(t, n)
			require.NoError(t, errors.Join(everyParty(links, func(l *Link) error { return sendAllThenReceive(l, sizes) })...))
		})
	}
}

func TestCloseDeliversBeforeTheHostGoes(t *testing.T) {
	links, hosts := libp2pLinks(t, 2)
	sent := patterned(0, 1, 3<<20)
	var got []byte
	require.NoError(t, errors.Join(everyParty(links, func(l *Link) (err error) {
		if l.Self() == 0 {
			return errors.Join(l.Send(1, "last", sent), l.Close(), hosts[0].Close())
		}
		got, err = l.Recv(0, "last", len(sent))
		return errors.Join(err, l.Send(0, "never read", sent))
	})...))
	require.True(t, bytes.Equal(sent, got))
	require.ErrorContains(t, links[0].Send(1, "late", nil), "closed")
}

func TestADeadPeerIsNamed(t *testing.T) {
	links, hosts := libp2pLinks(t, 2)
	require.NoError(t, hosts[1].Close())
	errs := everyParty(links, func(l *Link) error {
		_, err := l.Recv(1-l.Self(), "and", 1)
		return err
	})
	require.ErrorIs(t, errs[0], ErrHungUp)
	require.ErrorContains(t, errs[0], `bob at step "and"`)
}

func TestAFrozenPeerIsNamedByAll(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		mesh, start := pipeMesh(3), time.Now()
		errs := everyParty([]*Link{pipeLink(t.Context(), mesh, 0), pipeLink(t.Context(), mesh, 1)}, func(l *Link) error {
			if err := l.Send(2, "proof", []byte("unread")); err != nil {
				return err
			}
			_, err := l.Recv(l.Self()+1, "proof", 1)
			return err
		})
		require.ErrorIs(t, errs[1], ErrSilent)
		require.ErrorContains(t, errs[1], `carol at step "proof"`)
		require.ErrorContains(t, errs[0], "lost carol")
		require.Less(t, time.Since(start), 2*defaultSilence)
	})
}

func TestHeartbeatsBuyTimeButNotForEver(t *testing.T) {
	for computing, want := range map[time.Duration]error{defaultPatience / 2: nil, 2 * defaultPatience: ErrStalled} {
		synctest.Test(t, func(t *testing.T) {
			mesh := pipeMesh(2)
			errs := everyParty([]*Link{pipeLink(t.Context(), mesh, 0), pipeLink(t.Context(), mesh, 1)}, func(l *Link) error {
				if l.Self() == 1 {
					time.Sleep(computing)
					return l.Send(0, "slow", []byte{1})
				}
				_, err := l.Recv(1, "slow", 1)
				return err
			})
			require.ErrorIs(t, errs[0], want)
		})
	}
}

func TestTheBacklogIsBounded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		mesh := pipeMesh(2)
		alice, bob := pipeLink(t.Context(), mesh, 0), pipeLink(t.Context(), mesh, 1)
		alice.out[1].limit = 100
		msg := make([]byte, 100)
		require.NoError(t, alice.Send(1, "first", msg))
		go func() {
			time.Sleep(time.Minute)
			_, _ = bob.Recv(0, "first", len(msg))
		}()
		start := time.Now()
		require.NoError(t, alice.Send(1, "second", msg))
		require.GreaterOrEqual(t, time.Since(start), time.Minute)
		require.ErrorIs(t, alice.Send(1, "third", msg), ErrStalled)
		require.NoError(t, errors.Join(alice.Close(), bob.Close()))
	})
}

func TestCloseReportsWhatAFrozenPeerNeverTook(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		alice, start := pipeLink(t.Context(), pipeMesh(2), 0), time.Now()
		require.NoError(t, alice.Send(1, "last", []byte{1}))
		require.ErrorIs(t, alice.Close(), ErrSilent)
		require.Less(t, time.Since(start), 2*defaultSilence)
	})
}

func TestAContextEndsALink(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		alice := pipeLink(ctx, pipeMesh(2), 0)
		_, err := alice.Recv(1, "and", 1)
		require.ErrorIs(t, err, context.DeadlineExceeded)
		require.Equal(t, err, alice.Send(1, "next", nil))
		require.NoError(t, alice.Close())
	})
}

func TestBadFramesEndALink(t *testing.T) {
	for name, c := range map[string]struct {
		wire []byte
		want error
	}{
		"too short":         {linkFrames.whole(frameData, make([]byte, 3)), mpc.ErrIntegrity},
		"far too long":      {linkFrames.appendHeader(nil, frameData, maxFramePayload), mpc.ErrIntegrity},
		"unknown kind":      {linkFrames.whole(9, nil), mpc.ErrIntegrity},
		"a heavy heartbeat": {linkFrames.whole(frameHeartbeat, []byte{1}), mpc.ErrIntegrity},
		"blaming nobody":    {linkFrames.whole(frameBlame, []byte{200}), ErrHungUp},
		"half a message":    {linkFrames.whole(frameData, make([]byte, 4))[:8], ErrSilent},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				mesh := pipeMesh(2)
				alice := pipeLink(t.Context(), mesh, 0)
				go func() { _, _ = mesh[1][0].Write(c.wire) }()
				_, err := alice.Recv(1, "and", 4)
				require.ErrorIs(t, err, c.want)
				require.NoError(t, alice.Close())
			})
		})
	}
}

// BenchmarkRingRound is one round of three parties in one process: each sends to
// the next and waits for the previous.
func BenchmarkRingRound(b *testing.B) {
	for _, size := range []int{64, 1024, 256 << 10} {
		b.Run(fmt.Sprint(size, "B"), func(b *testing.B) {
			links, _ := libp2pLinks(b, 3)
			msg := make([]byte, size)
			b.ReportAllocs()
			b.ResetTimer()
			require.NoError(b, errors.Join(everyParty(links, func(l *Link) error {
				for range b.N {
					if err := l.Send((l.Self()+1)%3, "and", msg); err != nil {
						return err
					}
					if _, err := l.Recv((l.Self()+2)%3, "and", size); err != nil {
						return err
					}
				}
				return nil
			})...))
		})
	}
}
