package repair

import (
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/node/protocols"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
)

// DeleteOrphanedKeys deletes share keys that have lost their auction. Restoring an old
// backup over a folder leaves the keys of later auctions behind, with no record. A newer
// backup may yet bring the record back, so the keys go only once the peers prove that the
// auction is over.
//
// It runs until the keys of every auction that the node does not know are
// deleted, or the node stops. One that is in the cluster's history is over, and no
// peer need show it.
func DeleteOrphanedKeys(me *core.Member, s *store.Store, known, inHistory func(id string) bool) {
	ids, err := s.SecretIDs()
	if err != nil {
		me.Log.Error("cannot list the share keys", "error", err)
	}
	for pause := me.Timing.Relay; ; pause = min(2*pause, me.Timing.MaxBackoff) {
		var left []string
		for _, id := range ids {
			switch {
			case known(id):
			case (inHistory(id) || isOver(me, id)) && s.DeleteSecrets(id) == nil:
				me.Log.Info("deleted the share keys of a finished auction that this node has no record of",
					"auction", id)
			default:
				left = append(left, id)
			}
		}
		ids = left
		if len(ids) == 0 || !wire.Pause(me.Ctx, pause) {
			return
		}
	}
}

// isOver reports whether the peers show a certified outcome, or the words or
// votes of a majority for a cancel.
func isOver(me *core.Member, id string) bool {
	words := make(protocol.Cancellations, len(me.Cluster.Members))
	for _, peer := range me.Others() {
		news, err := wire.Follow.Do(me.Ctx, me.Caller, peer, wire.FollowRequest{Auction: id, Announcement: true})
		a := news.Announcement
		if err != nil || !news.State.Final() || a == nil || a.Proposal.Terms.ID != id || a.Verify(me.Cluster) != nil {
			continue
		}
		if news.State == protocol.Cleared {
			_, err := me.Caller.FetchOutcome(me.Ctx, peer, *a)
			if err == nil {
				return true
			}
		}
		if news.Order != nil && isJointCancel(me.Cluster, *news.Order, a.Proposal) {
			return true
		}
		var signers int
		words, signers = words.Join(news.Cancellations, me.Cluster, a.Proposal)
		if signers >= me.Cluster.Majority() {
			return true
		}
	}
	return false
}

// isJointCancel reports whether the order carries the nodes' decision, or the votes that stand for one.
func isJointCancel(c protocol.Cluster, o protocol.Order, p protocol.Proposal) bool {
	joint := protocols.Of(c, p).Rules.Conclusive(o)
	return joint && o.Proposal == p.Digest() && o.Verify(c) == nil
}
