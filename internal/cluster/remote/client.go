// Package remote is how organisers, bidders and operators talk to a cluster.
//
// It believes no single node. Announcements, receipts and outcomes are verified
// against the cluster's description, and what cannot be signed, such as an
// auction's state, takes a majority. A price leaves only sealed.
package remote

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

const defaultTimeout = 15 * time.Second

// ErrTooFewNodes marks a failure for want of nodes that answer.
var ErrTooFewNodes = errors.New("too few nodes can be reached")

// Options adjust a [Client]. The zero value is fine.
type Options struct {
	// Network makes the hosts of the client. Only a simulation sets it.
	Network wire.Network
	// Host is used in place of a throwaway one, and closed with the client.
	Host wire.Host
	// Timeout is how long a node may take over one request.
	Timeout time.Duration
}

// A Client talks to one cluster. It holds no key, so any number of bidders can
// share one, concurrently.
type Client struct {
	cluster protocol.Cluster
	network wire.Network
	host    wire.Host
	caller  *wire.Caller
	timeout time.Duration

	ctx   context.Context
	stop  context.CancelFunc
	calls sync.WaitGroup

	verified sync.Map                        // of the digests of announcements, signatures included
	record   atomic.Pointer[protocol.Record] // of a successor, verified
}

// New returns a client, which connects when first used and must be closed.
func New(cluster protocol.Cluster, options Options) (*Client, error) {
	if err := cluster.Validate(); err != nil {
		return nil, err
	}
	c := &Client{
		cluster: cluster,
		network: options.Network,
		host:    options.Host,
		timeout: cmp.Or(options.Timeout, defaultTimeout),
	}
	if c.host == nil {
		var err error
		c.host, err = c.network.NewHost(nil)
		if err != nil {
			return nil, err
		}
	}
	c.record.Store(cluster.Record)
	c.caller = wire.NewCaller(c.host, cluster, c.timeout)
	c.ctx, c.stop = context.WithCancel(context.Background())
	return c, nil
}

// Close ends the client's connections.
func (c *Client) Close() error {
	c.stop()
	c.calls.Wait()
	return c.host.Close()
}

// An answer is what came of a call to one node.
type answer[A any] struct {
	node  int
	value A
	err   error
}

// answers has one entry for each member.
type answers[A any] []answer[A]

// ask calls every node at once. It returns when all have answered, or a grace
// period after enough says that the answers so far will do; a nil enough waits
// for all. Calls that are still under way then run on, to keep their streams.
func ask[A any](
	ctx context.Context, c *Client, call func(context.Context, int) (A, error),
	enough func(answers[A]) bool, grace time.Duration,
) answers[A] {
	callCtx, cancel := context.WithCancelCause(c.ctx)
	defer context.AfterFunc(ctx, func() { cancel(context.Cause(ctx)) })()
	got := make(answers[A], len(c.cluster.Members))
	arrivals := make(chan answer[A], len(got))
	var running sync.WaitGroup
	for i := range got {
		got[i] = answer[A]{node: i, err: lateError(c.cluster.Members[i].Name)}
		running.Go(func() {
			value, err := call(callCtx, i)
			arrivals <- answer[A]{i, value, err}
		})
	}
	c.calls.Go(func() {
		running.Wait()
		cancel(nil)
	})
	var patience <-chan time.Time
	for range got {
		select {
		case a := <-arrivals:
			got[a.node] = a
		case <-patience:
			return got
		}
		if patience == nil && enough != nil && enough(got) {
			patience = time.After(grace)
		}
	}
	return got
}

// lateError stands for the answer of the named node until it comes.
type lateError string

func (e lateError) Error() string { return string(e) + " has not answered yet" }

func (a answer[A]) late() bool { return errors.As(a.err, new(lateError)) }

func (as answers[A]) count(match func(answer[A]) bool) (n int) {
	for _, a := range as {
		if match(a) {
			n++
		}
	}
	return n
}

func (as answers[A]) succeeded() int { return as.count(func(a answer[A]) bool { return a.err == nil }) }

// failedWith counts the errors that are one of the targets.
func (as answers[A]) failedWith(targets ...error) int {
	return as.count(func(a answer[A]) bool {
		for _, target := range targets {
			if errors.Is(a.err, target) {
				return true
			}
		}
		return false
	})
}

// problems lists every error, on one line.
func (as answers[A]) problems() string {
	var texts []string
	for _, a := range as {
		if a.err != nil {
			texts = append(texts, a.err.Error())
		}
	}
	return strings.Join(texts, "; ")
}

// failure explains why fewer than need nodes succeeded: by their refusal, if
// the nodes that refuse could have made up the number, else as [ErrTooFewNodes].
func (as answers[A]) failure(need int) error {
	var commonest *wire.Refusal
	most := 0
	for _, a := range as {
		if refusal, ok := errors.AsType[*wire.Refusal](a.err); ok {
			same := as.count(func(b answer[A]) bool {
				other, ok := errors.AsType[*wire.Refusal](b.err)
				return ok && other.Text == refusal.Text
			})
			if same > most {
				commonest, most = refusal, same
			}
		}
	}
	decisive := as.succeeded()+most >= need || most > len(as)/2
	if commonest != nil && (decisive || errors.Is(commonest, protocol.ErrOtherCluster)) {
		return commonest
	}
	return fmt.Errorf("%w: %d of %d answered and %d must (%s)", ErrTooFewNodes, as.succeeded(), len(as), need,
		as.problems())
}
