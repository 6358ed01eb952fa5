package relay

import (
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

// News answers a peer that follows this node.
func (r *Relay) News(request wire.FollowRequest) wire.News {
	c := r.ledger.Read()
	news := wire.News{
		State:      c.State,
		Halted:     c.Halt != "",
		Without:    c.Without,
		Order:      c.Order,
		Extensions: c.Extensions,
		Admissions: len(c.Admissions),
		Cursor:     wire.Cursor{Epoch: r.Me.Epoch},
	}
	switch {
	case c.State == protocol.Cancelled:
		news.Cancellations = c.Cancellations.With(r.Me.Cluster, r.Proposal, r.Me.Key)
	case !c.State.Final():
		news.FailedCheck = c.HasFinding()
		news.Unable = r.Unable(c) != nil
	}
	if request.Announcement && len(c.Announcement.Signatures) > 0 {
		news.Announcement = &c.Announcement
	}
	if request.Since.Epoch != r.Me.Epoch {
		request.Since.Changes = 0
	}
	if c.Table != nil {
		news.Entries, news.Cursor.Changes = c.Table.Since(request.Since.Changes)
	}
	return news
}
