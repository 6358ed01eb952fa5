package wire

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/testkit/protocoltest"
	"auctioneer/network"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// pair is alice's host, and a stranger's caller to it.
func pair(t *testing.T) (*network.Host, *Caller) {
	node, err := network.NewHost(protocoltest.Key(0), "/ip4/127.0.0.1/tcp/0")
	require.NoError(t, err)
	stranger, err := network.NewHost(nil)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, errors.Join(stranger.Close(), node.Close())) })
	cluster := protocoltest.Load().Cluster
	cluster.Members[0].Addrs = node.Addrs()
	return node, NewCaller(stranger, cluster, time.Minute)
}

func TestRefusalsKeepTheirIdentityAndLoseTheirControlCharacters(t *testing.T) {
	node, c := pair(t)
	s := NewServer(c.cluster)
	Fetch.Handle(s, func(_ *Request, r FetchRequest) (Chunk, error) {
		return Chunk{}, fmt.Errorf("\x1b[2J%w%s", reasons[r.Offset], strings.Repeat("!", 1<<20))
	})
	s.Serve(t.Context(), node)
	for i, reason := range reasons {
		_, err := Fetch.Do(t.Context(), c, 0, FetchRequest{Offset: i})
		require.ErrorIs(t, err, reason)
		require.ErrorContains(t, err, "alice says:  [2J")
		require.NotErrorIs(t, err, ErrNotSent)
	}
	_, err := Fetch.Do(t.Context(), c, 0, FetchRequest{Auction: strings.Repeat("x", maxRequest)})
	require.ErrorContains(t, err, "too large")
	_, err = Status.Do(t.Context(), c, 0, None{})
	require.ErrorContains(t, err, "there is no call 1")
	_, err = Status.Do(t.Context(), c, 1, None{})
	require.ErrorIs(t, err, ErrNotSent)
}

func TestAStreamIsReusedAndReplacedWhenItHasDied(t *testing.T) {
	node, c := pair(t)
	s, streams := NewServer(c.cluster), make(chan network.Stream, 3)
	Status.Handle(s, func(r *Request, _ None) (NodeStatus, error) {
		streams <- r.stream
		return NodeStatus{}, nil
	})
	s.Serve(t.Context(), node)
	call := func() network.Stream {
		_, err := Status.Do(t.Context(), c, 0, None{})
		require.NoError(t, err)
		return <-streams
	}
	first := call()
	require.Same(t, first, call())
	require.NoError(t, first.Reset())
	require.NotSame(t, first, call())
}

func TestAnotherProtocolVersionIsNamedOnBothSides(t *testing.T) {
	node, c := pair(t)
	request := Status.encode(c.digest, None{})
	request[0] = 2
	answer, _ := NewServer(c.cluster).answer(&Request{}, request)
	r, err := protocol.Decode[reply[None]](answer)
	require.NoError(t, err)
	require.Equal(t, "this node uses protocol version 1, not 2", r.Fault.Text)

	node.Handle(streamProtocol, func(s network.Stream, _ ed25519.PublicKey) { _ = network.WriteFrame(s, []byte{2, 0xff}) })
	_, err = Status.Do(t.Context(), c, 0, None{})
	require.ErrorContains(t, err, "alice runs another version: it uses protocol version 2 and this program uses version 1")
}

func TestSilenceAndOversizedAnswersNameTheNode(t *testing.T) {
	node, c := pair(t)
	node.Handle(streamProtocol, func(network.Stream, ed25519.PublicKey) {})
	_, err := Status.Do(t.Context(), c.WithTimeout(50*time.Millisecond), 0, None{})
	require.ErrorIs(t, err, network.ErrSilent)
	require.ErrorContains(t, err, "alice")

	node.Handle(streamProtocol, func(s network.Stream, _ ed25519.PublicKey) { _ = network.WriteFrame(s, make([]byte, maxReply+1)) })
	_, err = Status.Do(t.Context(), c, 0, None{})
	require.ErrorIs(t, err, network.ErrTooLarge)
}

func TestDownloadsAreBounded(t *testing.T) {
	node, c := pair(t)
	s, document := NewServer(c.cluster), []byte(strings.Repeat("abc", ChunkBytes))
	Fetch.Handle(s, func(_ *Request, r FetchRequest) (Chunk, error) {
		if r.Auction == "dripping" {
			return Chunk{len(document), document[:1]}, nil
		}
		return Chunk{len(document), document[r.Offset:][:ChunkBytes]}, nil
	})
	ctx, stop := context.WithCancel(t.Context())
	defer s.Serve(ctx, node)()
	defer stop()
	got, err := c.Download(ctx, 0, "whole", Listing, len(document))
	require.NoError(t, err)
	require.Equal(t, document, got)
	_, err = c.Download(ctx, 0, "whole", Listing, len(document)-1)
	require.ErrorContains(t, err, "wrong size")
	_, err = c.Download(ctx, 0, "dripping", Listing, len(document))
	require.ErrorContains(t, err, "wrong size")
}
