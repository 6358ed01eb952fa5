package bench

import (
	"context"
	"encoding/gob"
	"errors"
	"io"
	"sync"
	"time"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/mpc/auction"
	"auctioneer/network"
)

// A node's process says which member it is, and is told its setup. It then
// answers every job with the phases of its work, until its input ends.
type setup struct {
	Dir     string
	Cluster protocol.Cluster
}

// A job with neither field only waits for the cluster's key.
type job struct {
	Auction string // to wait for
	Layers  int    // of ANDs to compute
}

// Serve is one node of a benchmark.
func Serve(ctx context.Context, in io.Reader, out io.Writer) (err error) {
	config := node.Config{Key: loopback.NewKey()}
	if config.Host, err = network.NewHost(config.Key, "/ip4/127.0.0.1/tcp/0"); err != nil {
		return err
	}
	from, to := gob.NewDecoder(in), gob.NewEncoder(out)
	var s setup
	if err = to.Encode(protocol.Member{Key: protocol.KeyOf(config.Key), Addrs: config.Host.Addrs()}); err == nil {
		err = from.Decode(&s)
	}
	if err != nil {
		return errors.Join(err, config.Host.Close())
	}
	var peaks peaks
	config.Dir, config.Cluster, config.Watch = s.Dir, s.Cluster, peaks.watch
	gates := listenForGates(config)
	n, err := node.Start(config)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, n.Close()) }()

	for {
		var j job
		if err := from.Decode(&j); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		var phases []Phase
		switch {
		case j.Auction != "":
			phases, err = peaks.await(ctx, n, j.Auction)
		case j.Layers > 0:
			phases, err = gates.compute(ctx, j.Layers)
		default:
			err = n.AwaitKey(ctx)
		}
		if err == nil {
			err = to.Encode(phases)
		}
		if err != nil {
			return err
		}
	}
}

// peaks notes the process's peak memory at the end of every phase.
type peaks struct {
	mu      sync.Mutex
	current auction.Phase
	after   map[auction.Phase]int64
}

func (p *peaks) watch(progress node.Progress) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.current == "" {
		p.after = map[auction.Phase]int64{}
	} else {
		p.after[p.current] = max(p.after[p.current], peakMemory())
	}
	p.current = progress.Phase
}

func (p *peaks) await(ctx context.Context, n *node.Node, id string) ([]Phase, error) {
	a, err := n.Await(ctx, id, protocol.Cleared)
	for errors.Is(err, protocol.ErrUnknownAuction) && wire.Pause(ctx, time.Second) { // one of four may have missed the opening
		a, err = n.Await(ctx, id, protocol.Cleared)
	}
	if err != nil {
		return nil, err
	}
	p.watch(node.Progress{})
	if a.Run == nil {
		return nil, nil // one of four nodes takes the outcome from its peers
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	var phases []Phase
	for _, c := range a.Run.Phases {
		phases = append(phases, Phase{c.Phase, Figures{c.Elapsed.Seconds(), c.Cost.Rounds, c.Cost.Ands, c.Cost.BytesSent, p.after[c.Phase]}})
	}
	return phases, nil
}
