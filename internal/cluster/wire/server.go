package wire

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"sync"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/network"
)

const (
	// idleTimeout is how long a stream may take to bring its next request, or
	// to take an answer.
	idleTimeout = 30 * time.Second
	// UploadTimeout is how long an attachment may take.
	UploadTimeout = 10 * time.Minute

	headerSize = 2 + len(protocol.Digest{})
)

// A Server answers calls. Register handlers with [Call.Handle], then call
// [Server.Serve].
type Server struct {
	cluster  protocol.Cluster
	digest   protocol.Digest
	earlier  map[protocol.Digest]bool // of its predecessors
	handlers map[byte]handler

	waiters, largeSenders waitingRoom

	mu      sync.Mutex
	stopped bool
	active  sync.WaitGroup
}

// A handler turns an encoded request into an encoded reply, and says whether
// the call succeeded.
type handler func(r *Request, body []byte) ([]byte, bool)

// A Request is the circumstances of one call.
type Request struct {
	From   market.Key // the identity of the connection
	Member int        // From's position in the cluster, or −1

	stream network.Stream
	heir   func(network.Stream)
	seat   seat
}

// Attachment reads the frame that follows the request.
func (r *Request) Attachment(limit int) ([]byte, error) {
	_ = r.stream.SetDeadline(time.Now().Add(UploadTimeout)) // a broken stream fails the read too
	return network.ReadFrame(r.stream, limit)
}

// HandOver gives the stream to heir, once a successful answer is sent.
func (r *Request) HandOver(heir func(network.Stream)) { r.heir = heir }

// NewServer returns a server that refuses callers of any other cluster.
func NewServer(cluster protocol.Cluster) *Server {
	return &Server{
		cluster:  cluster,
		digest:   cluster.Digest(),
		earlier:  earlierDigests(cluster),
		handlers: map[byte]handler{},
	}
}

// Handle makes s answer the call. The text of an error goes to the caller.
func (k Call[Q, A]) Handle(s *Server, answer func(*Request, Q) (A, error)) {
	s.handlers[k.kind] = func(r *Request, body []byte) ([]byte, bool) {
		request, err := protocol.Decode[Q](body)
		if errors.Is(err, protocol.ErrLaterRelease) {
			err = errors.New("malformed message: it has an unknown field; if it is of a later release, " +
				"this node's operator must upgrade")
		}
		if err != nil {
			return refuse(newFault(err))
		}
		a, err := answer(r, request)
		if err != nil {
			return refuse(newFault(err))
		}
		return protocol.Encode(reply[A]{Answer: a}), true
	}
}

// HandleMembers is Handle for a call that only the cluster's nodes may make.
func (k Call[Q, A]) HandleMembers(s *Server, answer func(*Request, Q) (A, error)) {
	k.handleIf(s, answer, func(r *Request) bool { return r.Member >= 0 }, protocol.ErrNotMember)
}

// HandleOrganiser is Handle for a call that may come only over a connection made
// with the organiser's key. A signed document is not enough: anyone can repeat it.
func (k Call[Q, A]) HandleOrganiser(s *Server, answer func(*Request, Q) (A, error)) {
	k.handleIf(s, answer, func(r *Request) bool { return r.From == s.cluster.Organiser }, protocol.ErrNotOrganiser)
}

func (k Call[Q, A]) handleIf(
	s *Server, answer func(*Request, Q) (A, error), allowed func(*Request) bool, refusal error,
) {
	k.Handle(s, answer)
	open := s.handlers[k.kind]
	s.handlers[k.kind] = func(r *Request, body []byte) ([]byte, bool) {
		if !allowed(r) {
			return refuse(newFault(refusal))
		}
		return open(r, body)
	}
}

func refuse(f *fault) ([]byte, bool) { return protocol.Encode(reply[*None]{Fault: f}), false }

// Serve answers calls on the host until ctx ends. The function that it returns
// then waits for the handlers that are still running.
func (s *Server) Serve(ctx context.Context, host Host) (wait func()) {
	host.Handle(streamProtocol, func(stream network.Stream, from ed25519.PublicKey) {
		if !s.enter() {
			_ = stream.Reset()
			return
		}
		defer s.active.Done()
		r := Request{From: market.Key(from), Member: s.cluster.Index(market.Key(from)), stream: stream}
		r.seat = seat{room: &s.waiters, who: r.From, site: network.SiteOf(stream)}
		defer r.seat.leave()
		release := context.AfterFunc(ctx, func() { _ = stream.Reset() })
		handOver := s.converse(&r)
		if release() && handOver && stream.SetDeadline(time.Time{}) == nil {
			r.heir(stream)
		} else {
			_ = stream.Close()
		}
	})
	return func() {
		s.mu.Lock()
		s.stopped = true
		s.mu.Unlock()
		s.active.Wait()
	}
}

func (s *Server) enter() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.stopped {
		s.active.Add(1)
	}
	return !s.stopped
}

// converse answers requests until the first failure, until a wait finds no room,
// or until the stream is to be handed over.
func (s *Server) converse(r *Request) (handOver bool) {
	for r.heir == nil {
		_ = r.stream.SetReadDeadline(time.Now().Add(idleTimeout)) // a broken stream fails the read too
		message, err := s.readRequest(r)
		var answer []byte
		var ok bool
		switch {
		case err == nil:
			answer, ok = s.answer(r, message)
		case errors.Is(err, network.ErrTooLarge), errors.Is(err, errNoRoom), errors.As(err, new(*network.VersionError)):
			answer, ok = refuse(newFault(err))
		default:
			return false
		}
		_ = r.stream.SetWriteDeadline(time.Now().Add(idleTimeout))
		if network.WriteFrame(r.stream, answer) != nil || !ok || r.seat.refused {
			return false
		}
	}
	return true
}

func (s *Server) answer(r *Request, message []byte) ([]byte, bool) {
	switch {
	case len(message) > 0 && message[0] != protocol.Version:
		// The reply's own version byte tells the caller what it needs to know.
		return refuse(newFault(fmt.Errorf("this node uses protocol version %d, not %d", protocol.Version, message[0])))
	case len(message) < headerSize:
		return refuse(newFault(errors.New("the request is cut short")))
	case message[1] != Command.kind && protocol.Digest(message[2:headerSize]) != s.digest:
		// An operator's command needs the node's folder, not the cluster file.
		return refuse(s.otherCluster(protocol.Digest(message[2:headerSize])))
	}
	handle, ok := s.handlers[message[1]]
	if !ok {
		return refuse(newFault(fmt.Errorf("%s %d", noSuchCall, message[1])))
	}
	return handle(r, message[headerSize:])
}
