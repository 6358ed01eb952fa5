package node

import (
	"context"
	"errors"
	"fmt"

	"auctioneer/internal/cluster/node/opening"
	"auctioneer/internal/cluster/node/protocols"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

var errTooManyInvitations = errors.New("too many invitations from this leader at once")

// routes says who may make which call, and what answers it.
func (n *Node) routes(opener *opening.Opener) *wire.Server {
	s := wire.NewServer(n.me.Cluster)
	wire.Status.Handle(s, n.status)
	wire.List.Handle(s, n.list)
	wire.ListAll.Handle(s, n.listAll)
	wire.Standing.Handle(s, n.standing)
	wire.Lookup.Handle(s, n.lookUp)
	wire.Entries.Handle(s, n.entries)
	wire.PoolTerms.Handle(s, n.poolTerms)
	wire.Fetch.Handle(s, n.fetch)
	wire.Submit.Handle(s, n.submit)
	wire.Order.Handle(s, n.order)
	wire.Extend.Handle(s, n.extend)
	wire.Command.Handle(s, n.command)

	wire.Propose.HandleOrganiser(s, unlessWithheld(n, opener.Propose))
	wire.Upload.HandleOrganiser(s, unlessWithheld(n, opener.Upload))
	wire.Endorse.HandleOrganiser(s, opener.Endorse)
	wire.EndorsePrivate.HandleOrganiser(s, opener.EndorsePrivate)
	wire.Publish.HandleOrganiser(s, opener.Publish)

	wire.Changes.HandleMembers(s, n.auctions.feed.Answer)
	wire.Follow.HandleMembers(s, n.news)
	wire.Envelopes.HandleMembers(s, n.envelopes)
	wire.Vote.HandleMembers(s, n.vote)
	wire.Invite.HandleMembers(s, n.invite)
	wire.Join.HandleMembers(s, n.join)
	n.routeAdmissions(s)
	n.routeSuccession(s)
	protocols.Route(s, opener, n.protocolOf)
	return s
}

func (n *Node) protocolOf(id string) (protocols.Auction, error) {
	a, err := n.find(id)
	if err != nil {
		return nil, err
	}
	return a.protocol, nil
}

func (n *Node) status(r *wire.Request, _ wire.None) (wire.NodeStatus, error) {
	status := wire.NodeStatus{Waiting: wire.Plain(n.key.Waiting()), Clock: n.me.Clock.Now().UnixMilli()}
	key, err := n.key.Get()
	if err == nil {
		status.Key, status.Waiting = &key.Statement, n.Health().Complaint(r.Member >= 0)
	}
	return status, nil
}

func (n *Node) lookUp(r *wire.Request, request wire.LookupRequest) (answer wire.LookupAnswer, err error) {
	a, err := n.find(request.Auction)
	if err != nil {
		return answer, err
	}
	if request.Wait && r.MayWait() {
		ctx, cancel := context.WithTimeout(n.me.Ctx, wire.LookupHold)
		defer cancel()
		_ = a.ledger.Await(ctx, protocol.Cleared) // the state says what came of it
	}
	answer.Participant, err = soleEntry(a.ledger.Read().Table, request.Bidder)
	if err != nil {
		return answer, err
	}
	answer.Status = a.status()
	if answer.Status.State == protocol.Open && a.ledger.Due(a.ledger.Read().Auction) {
		answer.Status.State = protocol.Closed
	}
	return answer, nil
}

func (n *Node) fetch(_ *wire.Request, request wire.FetchRequest) (chunk wire.Chunk, err error) {
	number, named := request.Document.Admission()
	if named {
		return n.admissionChunk(request.Auction, number, request.Offset)
	}
	if _, err := n.find(request.Auction); err != nil {
		return chunk, err
	}
	chunk.Data, chunk.Size, err = n.mender.Read(request.Auction, request.Document, request.Offset, wire.ChunkBytes)
	if err == nil && chunk.Size == 0 {
		err = fmt.Errorf("the auction has no %.40q", request.Document)
	}
	return chunk, err
}

func (n *Node) submit(_ *wire.Request, s wire.Submission) (signature protocol.Hex, err error) {
	a, err := n.find(s.Auction)
	if err == nil {
		signature, err = a.intake.Submit(s.Envelope)
	}
	if err != nil {
		n.me.Counts.Refusals.Add(1)
		return nil, err
	}
	n.me.Counts.Receipts.Add(1)
	return signature, nil
}

func (n *Node) order(_ *wire.Request, order protocol.Order) (protocol.State, error) {
	a, err := n.find(order.Auction)
	if err != nil {
		return "", err
	}
	err = a.protocol.Obey(order)
	return a.ledger.Read().State, err
}

func (n *Node) extend(_ *wire.Request, request wire.ExtendRequest) (none wire.None, err error) {
	a, err := n.find(request.Auction)
	if err != nil {
		return none, err
	}
	return none, a.ledger.Extend(request.Extension)
}

func (n *Node) command(r *wire.Request, c protocol.Command) (status wire.AuctionStatus, err error) {
	if err := c.Verify(n.me.Cluster.Members[n.me.Self].Key, r.From); err != nil {
		return status, err
	}
	a, err := n.find(c.Auction)
	if err != nil {
		return status, err
	}
	err = a.protocol.Command(c)
	return a.status(), err
}

func (n *Node) news(_ *wire.Request, request wire.FollowRequest) (wire.News, error) {
	c := n.mender.Withheld(request.Auction)
	if c != nil && c.Lost() {
		// So the others may recover without this node.
		return wire.News{}, fmt.Errorf("%w: %w", protocol.ErrUnknownAuction, c.Reason)
	}
	a, err := n.find(request.Auction)
	if err != nil {
		return wire.News{}, err
	}
	return a.relay.News(request), nil
}

func (n *Node) envelopes(_ *wire.Request, request wire.EnvelopesRequest) ([]protocol.Envelope, error) {
	if request.Set != nil {
		set, err := protocols.Finder(n.protocolOf).Set(request.Auction, *request.Set)
		if err != nil {
			return nil, err
		}
		return set.Page(request.Participants)
	}
	table, err := n.table(request.Auction)
	if err != nil {
		return nil, err
	}
	return table.All().Page(request.Participants)
}

func (n *Node) vote(r *wire.Request, request wire.VoteRequest) (protocol.Hex, error) {
	a, err := n.protocolOf(request.Auction)
	if err != nil {
		return nil, err
	}
	return a.Vote(r.Member)
}

func (n *Node) invite(r *wire.Request, inv wire.Invitation) (none wire.None, err error) {
	if !n.me.Invitations[r.Member].Allow() {
		return none, errTooManyInvitations
	}
	if inv.Auction == "" {
		return none, n.key.Runner.Invite(r, inv)
	}
	a, err := n.find(inv.Auction)
	if err != nil {
		return none, err
	}
	runner, err := a.protocol.Runner(inv)
	if err != nil {
		return none, err
	}
	a.protocol.CatchUp(inv)
	return none, runner.Invite(r, inv)
}

func (n *Node) join(r *wire.Request, inv wire.Invitation) (none wire.None, err error) {
	runner := n.key.Runner
	if inv.Auction != "" {
		a, err := n.find(inv.Auction)
		if err != nil {
			return none, err
		}
		runner, err = a.protocol.Runner(inv)
		if err != nil {
			return none, err
		}
	}
	return none, runner.Join(r, inv)
}
