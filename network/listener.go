package network

import (
	"errors"
	"fmt"
	"net"
	"sync"
	"syscall"
	"time"

	"github.com/libp2p/go-libp2p/core/transport"
	ma "github.com/multiformats/go-multiaddr"
	manet "github.com/multiformats/go-multiaddr/net"
)

const (
	firstAcceptPause   = 5 * time.Millisecond
	longestAcceptPause = 250 * time.Millisecond
	// An outage is over after this long without a failure. Waiting for a
	// connection would not do: none may come.
	outageOverAfter = 4 * longestAcceptPause
)

// WatchListeners has report called with the cause when the host starts failing
// to accept connections, and with nil when that is over. The host keeps trying
// by itself, and open connections are not affected. The calls come one at a
// time, must not block, and end with [Host.Close]. A later report replaces this one.
func (h *Host) WatchListeners(report func(problem error)) {
	h.outage.mu.Lock()
	defer h.outage.mu.Unlock()
	h.outage.report = report
	if h.outage.cause != nil {
		report(h.outage.cause)
	}
}

// An outage joins the failures of a host's listeners, so that a run of them is
// reported once. The zero value is ready to use.
type outage struct {
	mu     sync.Mutex
	report func(problem error)
	cause  error     // nil while all is well
	until  time.Time // when it is over, unless something else fails
	timer  *time.Timer
}

func (o *outage) extend(cause error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.until = time.Now().Add(outageOverAfter)
	if o.cause == nil {
		o.timer = time.AfterFunc(outageOverAfter, o.review)
		o.announce(cause)
	}
}

func (o *outage) review() {
	o.mu.Lock()
	defer o.mu.Unlock()
	left := time.Until(o.until)
	if left > 0 {
		o.timer.Reset(left)
	} else {
		o.announce(nil)
	}
}

func (o *outage) announce(cause error) {
	o.cause = cause
	if o.report != nil {
		o.report(cause)
	}
}

func (o *outage) stopReporting() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.report = nil
}

// wrappingUpgrader puts a wrapper around each socket that libp2p listens on.
type wrappingUpgrader struct {
	transport.Upgrader
	wrap func(manet.Listener) manet.Listener
}

func (u wrappingUpgrader) GateMaListener(socket manet.Listener) transport.GatedMaListener {
	return u.Upgrader.GateMaListener(u.wrap(socket))
}

// A retryingListener fails only once it is closed. libp2p would give a listener
// up for good after most errors of accept, and retry the others in silence.
type retryingListener struct {
	addr    ma.Multiaddr
	netAddr net.Addr
	outage  *outage
	closed  chan struct{}

	mu     sync.Mutex
	socket manet.Listener // nil while there is none
}

func (o *outage) retrying(socket manet.Listener) manet.Listener {
	return &retryingListener{
		addr:    socket.Multiaddr(),
		netAddr: socket.Addr(),
		outage:  o,
		closed:  make(chan struct{}),
		socket:  socket,
	}
}

func (l *retryingListener) Multiaddr() ma.Multiaddr { return l.addr }
func (l *retryingListener) Addr() net.Addr          { return l.netAddr }

func (l *retryingListener) Accept() (manet.Conn, error) {
	for pause := firstAcceptPause; ; pause = min(2*pause, longestAcceptPause) {
		conn, err := l.acceptOnce()
		if err == nil {
			return conn, nil
		}
		if l.isClosed() {
			return nil, net.ErrClosed
		}
		if errors.Is(err, syscall.EMFILE) {
			err = fmt.Errorf("%w; raise the limit on open files", err)
		}
		l.outage.extend(fmt.Errorf("cannot accept connections on %s: %w", l.addr, err))
		select {
		case <-time.After(pause):
		case <-l.closed:
		}
	}
}

// acceptOnce keeps the socket, and those who wait on it, through a shortage.
// After any other failure the socket may be broken, so the next call makes a new one.
func (l *retryingListener) acceptOnce() (manet.Conn, error) {
	socket, err := l.open()
	if err != nil {
		return nil, err
	}
	conn, err := socket.Accept()
	if err != nil && !isShortage(err) {
		l.mu.Lock()
		defer l.mu.Unlock()
		_ = socket.Close() // it may be closed already
		l.socket = nil
	}
	return conn, err
}

func isShortage(err error) bool {
	var errno syscall.Errno
	return errors.As(err, &errno) &&
		(errno == syscall.EMFILE || errno == syscall.ENFILE || errno == syscall.ENOBUFS || errno == syscall.ENOMEM)
}

func (l *retryingListener) open() (socket manet.Listener, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.isClosed() {
		return nil, net.ErrClosed
	}
	if l.socket == nil {
		l.socket, err = manet.Listen(l.addr)
	}
	return l.socket, err
}

func (l *retryingListener) isClosed() bool {
	select {
	case <-l.closed:
		return true
	default:
		return false
	}
}

func (l *retryingListener) Close() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.isClosed() {
		return nil
	}
	close(l.closed)
	if l.socket == nil {
		return nil
	}
	return l.socket.Close()
}
