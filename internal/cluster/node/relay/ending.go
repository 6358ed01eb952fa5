package relay

import (
	"context"
	"errors"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

// fetchOutcome takes the outcome from a peer that has cleared. A node that never
// saw the signed announcement goes by the one in the news, if that is of its own
// proposal, which bounds the download.
func (r *Relay) fetchOutcome(peer int, news wire.News) error {
	announcement := r.ledger.Read().Announcement
	if len(announcement.Signatures) == 0 && news.Announcement != nil &&
		news.Announcement.Proposal.Digest() == r.Proposal.Digest() {
		announcement = *news.Announcement
	}
	outcome, err := r.Me.Caller.FetchOutcome(r.Me.Ctx, peer, announcement)
	if err != nil {
		return err
	}
	return r.ledger.Adopt(announcement, outcome)
}

// gather adds to the words of cancellation that the peers have shown so far.
func (r *Relay) gather(shown protocol.Cancellations) protocol.Cancellations {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.words, _ = r.words.Join(shown, r.Me.Cluster, r.Proposal)
	return r.words
}

// Settle follows a peer after this node has cancelled, until the peer has too. If
// the others finished the auction without this node, it takes their outcome.
func (r *Relay) Settle(peer int) {
	ctx, settled := context.WithCancel(r.Me.Ctx)
	defer settled()
	if !r.unsettled(peer) {
		return
	}
	r.news.Follow(ctx, peer, func(unreachable error) error {
		if !r.unsettled(peer) {
			settled()
			return nil
		}
		if unreachable != nil {
			return nil //nolint:nilerr // the feed reports a peer that is away, once for all auctions
		}
		news, err := r.ask(ctx, peer, r.cursor(peer))
		switch {
		case errors.Is(err, protocol.ErrUnknownAuction), err == nil && news.State == protocol.Cancelled:
			settled()
		case err == nil && news.State == protocol.Cleared:
			err = r.fetchOutcome(peer, news)
			if err == nil {
				r.Log.Warn("the other nodes had finished the auction before this one cancelled it, " +
					"and their outcome counts")
			}
		}
		return err
	})
}

func (r *Relay) unsettled(peer int) bool {
	c := r.ledger.Read()
	hasWord := peer < len(c.Cancellations) && len(c.Cancellations[peer]) > 0
	return c.State == protocol.Cancelled && !c.Discarded && !hasWord
}
