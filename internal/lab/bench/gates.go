package bench

import (
	"context"
	"crypto/ed25519"
	"errors"
	"time"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/mpc"
	"auctioneer/mpc/replicated"
	"auctioneer/network"
)

const (
	gatesProtocol = "/ddsm-bench/gates"
	layerLanes    = 1 << 20
)

// gates runs the replicated engine outside any auction, on a node's host.
type gates struct {
	node.Config
	arrived []chan network.Stream // by member
}

func listenForGates(config node.Config) gates {
	g := gates{Config: config}
	for range config.Cluster.Members {
		g.arrived = append(g.arrived, make(chan network.Stream, 1))
	}
	config.Host.Handle(gatesProtocol, func(s network.Stream, from ed25519.PublicKey) {
		if member := config.Cluster.Index(market.Key(from)); member >= 0 {
			g.arrived[member] <- s
		} else {
			_ = s.Reset()
		}
	})
	return g
}

func (g gates) link(ctx context.Context) (link *network.Link, err error) {
	self := g.Cluster.Index(protocol.KeyOf(g.Key))
	streams := make([]network.Stream, len(g.arrived))
	for i, member := range g.Cluster.Members {
		switch {
		case i > self:
			if streams[i], err = g.Host.Dial(ctx, member.Peer(), gatesProtocol); err != nil {
				return nil, err
			}
		case i < self:
			select {
			case streams[i] = <-g.arrived[i]:
			case <-ctx.Done():
				return nil, context.Cause(ctx)
			}
		}
	}
	return network.NewLink(ctx, self, g.Cluster.Names(), streams, network.Timeouts{}), nil
}

// compute times layers of ANDs, each on the last two, until all are verified.
// The masks make every share random from the first layer on.
func (g gates) compute(ctx context.Context, layers int) (phases []Phase, err error) {
	link, err := g.link(ctx)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, link.Close()) }()
	meter, began := &mpc.Meter{Link: link}, time.Now()
	engine, err := replicated.New(meter)
	if err != nil {
		return nil, err
	}
	x, y := mpc.Zeros(layerLanes), mpc.Zeros(layerLanes)
	for range layers {
		z, err := engine.And(x, y)
		if err != nil {
			return nil, err
		}
		x, y = y, z
	}
	_, err = engine.Open(y.Slice(0, 1))
	took := Figures{time.Since(began).Seconds(), meter.Cost.Rounds, int64(layers) * layerLanes, meter.Cost.BytesSent, peakMemory()}
	return []Phase{{Figures: took}}, err
}
