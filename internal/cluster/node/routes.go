package node

import (
	"context"
	"fmt"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

// routes says who may make which call, and what answers it.
func (n *Node) routes() *wire.Server {
	s := wire.NewServer(n.cluster)
	wire.Status.Handle(s, n.status)
	wire.List.Handle(s, n.list)
	wire.Lookup.Handle(s, n.lookUp)
	wire.Fetch.Handle(s, n.fetch)
	wire.Submit.Handle(s, n.submit)
	wire.Order.Handle(s, n.order)
	wire.Command.Handle(s, n.command)

	wire.Propose.HandleOrganiser(s, n.propose)
	wire.Upload.HandleOrganiser(s, n.upload)
	wire.Prepare.HandleOrganiser(s, n.prepare)
	wire.Endorse.HandleOrganiser(s, n.endorse)
	wire.Publish.HandleOrganiser(s, n.publish)

	wire.Contribute.HandleMembers(s, n.contribute)
	wire.Follow.HandleMembers(s, n.news)
	wire.Envelopes.HandleMembers(s, n.envelopes)
	wire.Invite.HandleMembers(s, n.invite)
	wire.Join.HandleMembers(s, n.join)
	return s
}

func (n *Node) status(*wire.Request, wire.None) (wire.NodeStatus, error) {
	status := wire.NodeStatus{Waiting: wire.Plain(n.keyring.waiting()), Clock: n.config.Clock.Now().UnixMilli()}
	if key := n.keyring.made.Load(); key != nil {
		status.Key = &key.statement
	}
	return status, nil
}

func (a *auction) status() wire.AuctionStatus {
	v := a.view() // first, so that the announcement is no older than the state
	announcement := a.now().Announcement
	if len(announcement.Signatures) == 0 {
		announcement = protocol.Announcement{Proposal: a.proposal}
	}
	if p := v.Progress; v.Waiting == "" && p.TotalAnds > 0 {
		v.Waiting = fmt.Sprintf("%s, %d%% done", p.Phase, 100*p.Cost.Ands/p.TotalAnds)
	} else if v.Waiting == "" {
		v.Waiting = string(p.Phase)
	}
	return wire.AuctionStatus{Announcement: announcement, State: v.State, Bids: v.Bids, Halted: v.Halted, Without: v.Without, Waiting: wire.Plain(v.Waiting)}
}

func (n *Node) list(_ *wire.Request, request wire.ListRequest) (page []wire.AuctionStatus, _ error) {
	for _, a := range n.all() {
		if a.id > request.After && len(page) < wire.PageAuctions {
			page = append(page, a.status())
		}
	}
	return page, nil
}

func (n *Node) lookUp(_ *wire.Request, request wire.LookupRequest) (answer wire.LookupAnswer, err error) {
	a, err := n.find(request.Auction)
	if err != nil {
		return answer, err
	}
	if request.Wait {
		ctx, cancel := context.WithTimeout(n.ctx, wire.LookupHold)
		defer cancel()
		_ = a.await(ctx, protocol.Cleared) // the state says what came of it
	}
	if book := a.now().book; book != nil {
		if participant, listed := book.index[request.Bidder]; listed {
			answer.Participant = &book.listing.Participants[participant]
		}
	}
	if answer.Status = a.status(); answer.Status.State == protocol.Open && a.due() {
		answer.Status.State = protocol.Closed
	}
	return answer, nil
}

func (n *Node) fetch(_ *wire.Request, request wire.FetchRequest) (chunk wire.Chunk, err error) {
	if _, err := n.find(request.Auction); err != nil {
		return chunk, err
	}
	switch request.Document {
	case wire.Listing:
		chunk.Data, chunk.Size, err = n.store.Listing(request.Auction, request.Offset, wire.ChunkBytes)
	case wire.Outcome:
		chunk.Data, chunk.Size, err = n.store.Outcome(request.Auction, request.Offset, wire.ChunkBytes)
	}
	if err == nil && chunk.Size == 0 {
		err = fmt.Errorf("the auction has no %.40q", request.Document)
	}
	return chunk, err
}

func (n *Node) submit(_ *wire.Request, s wire.Submission) (signature protocol.Hex, err error) {
	a, err := n.find(s.Auction)
	if err == nil {
		signature, err = a.submit(s.Envelope)
	}
	if err != nil {
		n.counts.refusals.Add(1)
		return nil, err
	}
	n.counts.receipts.Add(1)
	return signature, nil
}

func (n *Node) order(_ *wire.Request, order protocol.Order) (protocol.State, error) {
	a, err := n.find(order.Auction)
	if err != nil {
		return "", err
	}
	err = a.obey(order, false)
	return a.now().State, err
}

func (n *Node) command(r *wire.Request, c protocol.Command) (status wire.AuctionStatus, err error) {
	if err := c.Verify(n.cluster.Members[n.self].Key, r.From); err != nil {
		return status, err
	}
	a, err := n.find(c.Auction)
	if err != nil {
		return status, err
	}
	err = a.command(c)
	return a.status(), err
}

func (n *Node) publish(_ *wire.Request, announcement protocol.Announcement) (none wire.None, err error) {
	a, err := n.opening(announcement.Proposal)
	if err != nil {
		return none, err
	}
	return none, a.publish(announcement)
}

func (n *Node) news(_ *wire.Request, request wire.FollowRequest) (wire.News, error) {
	a, err := n.find(request.Auction)
	if err != nil {
		return wire.News{}, err
	}
	return a.news(request), nil
}

func (n *Node) envelopes(_ *wire.Request, request wire.EnvelopesRequest) ([]protocol.Envelope, error) {
	a, err := n.find(request.Auction)
	if err != nil {
		return nil, err
	}
	return a.envelopes(request.Participants)
}

func (n *Node) invite(r *wire.Request, inv wire.Invitation) (none wire.None, err error) {
	if inv.Auction == "" {
		return none, n.keyring.venue.invite(r, inv)
	}
	a, err := n.find(inv.Auction)
	if err != nil {
		return none, err
	}
	// If closing fails, the venue refuses an auction that is still open.
	if open := a.now().State == protocol.Open; open && a.due() {
		_ = a.apply(closeDue, nil)
	} else if open && inv.Order != nil {
		_ = a.obey(*inv.Order, true)
	}
	return none, a.venue.invite(r, inv)
}

func (n *Node) join(r *wire.Request, inv wire.Invitation) (none wire.None, err error) {
	v := n.keyring.venue
	if inv.Auction != "" {
		a, err := n.find(inv.Auction)
		if err != nil {
			return none, err
		}
		v = a.venue
	}
	v.join(r, inv)
	return none, nil
}
