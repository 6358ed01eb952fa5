package repair

import (
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
)

// FetchMissedEndings stores the end of each auction that is unfinished in the folder, and
// that a node of me.Cluster has seen end. That cluster succeeds the folder's, and me need
// not be in it. The node is not running yet.
//
// The successor's nodes are only where it asks. An outcome or a cancel is judged by the
// folder's own cluster, exactly as if the node had heard of it on the old file.
func FetchMissedEndings(me *core.Member, s *store.Store) error {
	key, err := VerifyKey(s)
	if err != nil {
		return err
	}
	m := &Mender{me: me, folder: folderOf(s, key)}
	ids, err := m.folder.IDs()
	if err != nil {
		return store.Damaged(err)
	}
	peers := answering(me)
	for _, id := range ids {
		a, err := m.folder.Examine(id)
		if err != nil {
			return store.Damaged(err)
		}
		if m.followToEnd(a, peers) == nil {
			me.Log.Info("fetched the end of an auction that this node had missed", "auction", id)
		}
	}
	return nil
}

// answering are the peers that are up on this cluster file. One that is frozen would
// otherwise be waited out for each auction.
func answering(me *core.Member) (peers []int) {
	for _, peer := range me.Others() {
		_, err := wire.Status.Do(me.Ctx, me.Caller, peer, wire.None{})
		if err == nil {
			peers = append(peers, peer)
		}
	}
	return peers
}

// folderOf is a store as part of the cluster that its own key names.
func folderOf(s *store.Store, key store.ThresholdKey) Folder {
	var history protocol.History
	if key.Succession != nil {
		history = key.Succession.History
	}
	return Folder{Store: s, Cluster: key.Cluster, History: func() protocol.History { return history }}
}
