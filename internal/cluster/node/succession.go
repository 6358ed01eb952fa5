package node

import (
	"context"
	"errors"

	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/node/repair"
	"auctioneer/internal/cluster/node/succession"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
)

// Leave endorses the successor config.Cluster for a stopped node that is not in it.
// It waits until the new nodes have a majority's endorsements, and tells waiting why.
func Leave(ctx context.Context, config Config, waiting func(reason string)) (err error) {
	config = config.withDefaults()
	if err := config.Cluster.Validate(); err != nil {
		return err
	}
	s, err := store.Open(config.Disk, config.Dir, config.MaxStoreBytes)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	folder, err := openFolder(ctx, config, s)
	if err != nil {
		return err
	}
	host, err := config.Network.NewHost(config.Key)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, host.Close()) }()
	return folder.Leave(ctx, wire.NewCaller(host, config.Cluster, config.Timing.Silence), config.Timing.Relay, waiting)
}

// openFolder checks that the folder may run on config.Cluster. If an unfinished auction is in
// the way of a successor, it first asks that cluster's nodes how the auction ended.
func openFolder(ctx context.Context, config Config, s *store.Store) (*succession.Folder, error) {
	folder, err := succession.Open(s, config.Cluster, config.Key, config.Abandon, config.Via)
	if !errors.Is(err, succession.ErrMissedEnd) {
		return folder, err
	}
	if err := fetchMissedEndings(ctx, config, s); err != nil {
		return nil, err
	}
	return succession.Open(s, config.Cluster, config.Key, config.Abandon, config.Via)
}

func fetchMissedEndings(ctx context.Context, config Config, s *store.Store) (err error) {
	host := config.Host
	if host == nil {
		host, err = config.Network.NewHost(config.Key)
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, host.Close()) }()
	}
	me := &core.Member{
		Cluster: config.Cluster,
		Self:    config.Cluster.Index(protocol.KeyOf(config.Key)),
		Key:     config.Key,
		Ctx:     ctx,
		Caller:  wire.NewCaller(host, config.Cluster, config.Timing.Silence),
		Log:     config.Log,
	}
	return repair.FetchMissedEndings(me, s)
}

func (n *Node) routeSuccession(s *wire.Server) {
	wire.Lineage.Handle(s, n.lineage)
	wire.Leave.Handle(s, n.succession.Leave)
}

func (n *Node) lineage(*wire.Request, wire.None) (wire.LineageAnswer, error) {
	key, err := n.key.Get()
	if err == nil && key.Succession != nil {
		return wire.LineageAnswer{Succession: *key.Succession, Key: &key.Statement}, nil
	}
	return wire.LineageAnswer{Succession: n.succession.Draft()}, nil
}

// history is the one that the cluster's key names, or until then the draft.
func (n *Node) history() protocol.History {
	key, err := n.key.Get()
	if err == nil && key.Succession != nil {
		return key.Succession.History
	}
	return n.succession.Draft().History
}

// inHistory reports whether every node has signed that an earlier cluster held the auction.
func (n *Node) inHistory(id string) bool { return n.key.HasKey() && len(n.history().Of(id)) > 0 }
