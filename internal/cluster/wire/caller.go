package wire

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/network"
)

const (
	// streamProtocol has no version in it, so that nodes of different versions
	// get far enough to name the difference.
	streamProtocol = "/ddsm/call"
	// maxStreams is how many calls to one node run at once. More wait their turn.
	maxStreams = 256
	// keepIdle is how long a stream is kept for the next call, and less than
	// the node waits for it.
	keepIdle = idleTimeout / 2
)

// ErrNotSent marks a call of which no byte left.
var ErrNotSent = errors.New("not sent")

type notSentError struct{ error }

func (e notSentError) Unwrap() []error { return []error{e.error, ErrNotSent} }

// A Caller makes calls to the nodes of a cluster, reusing streams. It is safe
// for concurrent use, and its streams end with its host.
type Caller struct {
	host    Host
	cluster protocol.Cluster
	digest  protocol.Digest
	timeout time.Duration
	pools   []*pool
}

// NewCaller returns a caller that gives each call the timeout.
func NewCaller(host Host, cluster protocol.Cluster, timeout time.Duration) *Caller {
	c := &Caller{host: host, cluster: cluster, digest: cluster.Digest(), timeout: timeout}
	for range cluster.Members {
		c.pools = append(c.pools, &pool{turns: make(chan struct{}, maxStreams)})
	}
	return c
}

// WithTimeout returns a caller on the same streams with another timeout.
func (c *Caller) WithTimeout(timeout time.Duration) *Caller {
	other := *c
	other.timeout = timeout
	return &other
}

// Do makes the call to the member at position to. Its errors name that node,
// and a node's own objection is a [*Refusal].
func (k Call[Q, A]) Do(ctx context.Context, c *Caller, to int, request Q) (A, error) {
	answer, s, err := k.Open(ctx, c, to, request, nil)
	if err == nil {
		c.pools[to].put(s)
	}
	return answer, err
}

// Open is Do with an optional frame after the request. On success the stream
// passes to the caller, who must close it.
func (k Call[Q, A]) Open(
	ctx context.Context, c *Caller, to int, request Q, attachment []byte,
) (answer A, s network.Stream, err error) {
	member, p := c.cluster.Members[to], c.pools[to]
	ctx, cancel := context.WithTimeoutCause(ctx, c.timeout, network.ErrSilent)
	defer cancel()
	if !k.held {
		select {
		case p.turns <- struct{}{}:
			defer func() { <-p.turns }()
		case <-ctx.Done():
			return answer, nil, notSentError{fmt.Errorf("%s does not answer: %w", member.Name, context.Cause(ctx))}
		}
	}

	// A kept stream may have died with its node's last run, so a failure on one
	// gets a second try on a new stream.
	message := k.encode(c.digest, request)
	var r reply[A]
	s = p.take()
	if s != nil {
		r, err = k.exchange(ctx, s, message, attachment)
	}
	tried := s != nil
	if !tried || err != nil && ctx.Err() == nil {
		s, err = c.host.Dial(ctx, member.Peer(), streamProtocol)
		if err != nil {
			if ctx.Err() != nil {
				err = fmt.Errorf("%s does not answer: %w", member.Name, context.Cause(ctx))
			}
			if !tried {
				err = notSentError{err}
			}
			return answer, nil, err
		}
		r, err = k.exchange(ctx, s, message, attachment)
	}
	switch {
	case errors.As(err, new(*protocol.VersionError)), errors.As(err, new(*network.VersionError)),
		errors.Is(err, protocol.ErrLaterRelease):
		return answer, nil, fmt.Errorf("%s runs another version: %w", member.Name, err)
	case err != nil:
		return answer, nil, fmt.Errorf("%s does not answer: %w", member.Name, err)
	case r.Fault != nil:
		_ = s.Close()
		return answer, nil, r.Fault.refusal(member.Name, c.cluster)
	}
	return r.Answer, s, nil
}

// encode writes the version, the call, the cluster's digest and the request.
func (k Call[Q, A]) encode(cluster protocol.Digest, request Q) []byte {
	return slices.Concat([]byte{protocol.Version, k.kind}, cluster[:], protocol.Encode(request))
}

// exchange resets the stream if it fails.
func (k Call[Q, A]) exchange(
	ctx context.Context, s network.Stream, message, attachment []byte,
) (r reply[A], err error) {
	release := context.AfterFunc(ctx, func() { _ = s.Reset() })
	defer func() {
		if !release() {
			err = context.Cause(ctx)
		}
		if err != nil {
			_ = s.Reset()
		}
	}()
	if err := network.WriteFrame(s, message); err != nil {
		return r, err
	}
	if attachment != nil {
		// A node that refuses does not read on, and its answer says why.
		_ = network.WriteFrame(s, attachment)
	}
	frame, err := network.ReadFrame(s, maxReply+k.extraSize)
	if err != nil {
		return r, err
	}
	return protocol.Decode[reply[A]](frame)
}

// Download fetches an encoded document of at most limit bytes from one node.
func (c *Caller) Download(ctx context.Context, from int, auction string, document Document, limit int) ([]byte, error) {
	var data []byte
	for {
		chunk, err := Fetch.Do(ctx, c, from, FetchRequest{Auction: auction, Document: document, Offset: len(data)})
		if err != nil {
			return nil, err
		}
		if chunk.Size > limit || len(chunk.Data) != min(ChunkBytes, chunk.Size-len(data)) {
			return nil, fmt.Errorf("%s sent a %s of the wrong size", c.cluster.Members[from].Name, document)
		}
		data = append(data, chunk.Data...)
		if len(data) == chunk.Size {
			return data, nil
		}
	}
}

// FetchOutcome gets the announced auction's outcome from one node, and verifies it
// against the cluster that the announcement names, which may be a predecessor.
func (c *Caller) FetchOutcome(ctx context.Context, from int, a protocol.Announcement) (*protocol.Outcome, error) {
	encoded, err := c.Download(ctx, from, a.Proposal.Terms.ID, Outcome, a.Proposal.MaxOutcomeBytes())
	if err != nil {
		return nil, err
	}
	outcome, err := protocol.DecodeOutcome(encoded)
	if err == nil {
		err = outcome.Verify(c.cluster.At(a.Proposal.Cluster))
	}
	if err == nil && (outcome.Proof.Announcement != a.Digest() || outcome.Proof.Key.Cluster != a.Proposal.Cluster) {
		err = errors.New("it is that of another auction")
	}
	if err != nil {
		return nil, fmt.Errorf("%s sent a false outcome: %w", c.cluster.Members[from].Name, err)
	}
	return outcome, nil
}

// A pool holds the idle streams to one node, the most recent last.
type pool struct {
	turns chan struct{}

	mu   sync.Mutex
	idle []idleStream
}

type idleStream struct {
	network.Stream
	since time.Time
}

func (p *pool) put(s network.Stream) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.idle = append(p.idle, idleStream{s, time.Now()})
}

func (p *pool) take() (s network.Stream) {
	p.mu.Lock()
	stale := 0
	for stale < len(p.idle) && time.Since(p.idle[stale].since) > keepIdle {
		stale++
	}
	expired := p.idle[:stale]
	p.idle = p.idle[stale:]
	n := len(p.idle)
	if n > 0 {
		s, p.idle = p.idle[n-1].Stream, p.idle[:n-1]
	}
	p.mu.Unlock()
	for _, old := range expired {
		_ = old.Close()
	}
	return s
}
