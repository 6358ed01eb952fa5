package remote

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"slices"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
)

// Admitted is what admitting some keys has done, or would do.
type Admitted struct {
	// Before and After are the list with its amendments. Those that After adds are the changes. They
	// include any admission of another command that was interrupted, or ran at the same time. A key
	// that had been offered the very rows and conflicts already has none.
	Before, After market.Amended
}

// Changes are the amendments that After adds.
func (a Admitted) Changes() []market.Change {
	return a.After.Present(nil).Changes[len(a.Before.Amendments):]
}

// An admitting is a client with what it knows of an open auction's admissions.
//
// A node endorses one admission for each number, so the sound nodes must never be given different ones.
// The client hears every node that is up before it signs, finishes what any has pledged, and asks
// them in their order. So a pledge of which the sound nodes know nothing can be only that of the first
// node, when it lies or was away, and a later node's comes before it. Two commands that run at once
// meet at the first sound node, where the second yields. Whatever one faulty node of four does, and
// however often the client is interrupted, the other three can finish.
type admitting struct {
	*Client
	auction protocol.Announcement
	listing *market.Listing
	log     protocol.Admissions
	nodes   indexes                  // as last asked
	unfit   map[protocol.Digest]bool // what a sound node has refused for its content, so that none will endorse it
}

// RehearseAdmission refuses what [Client.Admit] would refuse before it signs. It needs no key, and changes
// nothing. The bounds on the work are left to the nodes, as at an opening: see secure.CheckAmended.
func (c *Client) RehearseAdmission(ctx context.Context, id string, amendments []market.Amendment) (Admitted, error) {
	s, err := c.beginAdmitting(ctx, id)
	if err != nil {
		return Admitted{}, err
	}
	return s.rehearse(amendments)
}

// Admit offers each amendment's rows to its key, which takes every node, or three in a cluster with
// a spare. It signs none unless all pass the rehearsal. If it is interrupted, the same call completes it, and so
// does one for other keys as far as it had got. The result says what was done, with an error too.
func (c *Client) Admit(
	ctx context.Context, organiser ed25519.PrivateKey, id string, amendments []market.Amendment,
) (Admitted, error) {
	if protocol.KeyOf(organiser) != c.cluster.Organiser {
		return Admitted{}, protocol.ErrNotOrganiser
	}
	own, err := c.connectAs(organiser)
	if err != nil {
		return Admitted{}, err
	}
	defer own.Close() //nolint:errcheck // the nodes' answers are all that matters
	s, err := own.beginAdmitting(ctx, id)
	if err != nil {
		return Admitted{}, err
	}
	done, err := s.rehearse(amendments)
	if err != nil {
		return Admitted{}, err
	}
	for i := 0; i < len(amendments) && err == nil; i++ {
		err = s.admit(ctx, organiser, amendments[i])
	}
	done.After = s.log.Of(s.listing)
	return done, err
}

// connectAs returns a client whose connections are made with a key.
func (c *Client) connectAs(key ed25519.PrivateKey) (*Client, error) {
	host, err := c.network.NewHost(key)
	if err != nil {
		return nil, err
	}
	own, err := New(c.cluster, Options{Host: host, Timeout: c.timeout})
	if err != nil {
		return nil, errors.Join(err, host.Close())
	}
	return own, nil
}

func (c *Client) beginAdmitting(ctx context.Context, id string) (*admitting, error) {
	auction, err := c.Auction(ctx, id)
	switch {
	case err != nil:
		return nil, err
	case !auction.Terms.Amendable:
		return nil, market.ErrNotAmendable
	case auction.State == protocol.Opening || len(auction.Announcement.Signatures) == 0 && !auction.State.Final():
		return nil, c.ifConfirmed(auction, protocol.ErrNotOpen)
	case auction.State == protocol.Cancelled:
		return nil, c.ifConfirmed(auction, protocol.ErrCancelled)
	case auction.State != protocol.Open:
		return nil, c.ifConfirmed(auction, fmt.Errorf("%w, and admits nobody", protocol.ErrClosed))
	}
	s := &admitting{Client: c, auction: auction.Announcement, unfit: map[protocol.Digest]bool{}}
	s.listing, err = c.fetchListing(ctx, auction)
	if err != nil {
		return nil, err
	}
	return s, s.refresh(ctx)
}

func (s *admitting) id() string { return s.auction.Proposal.Terms.ID }

// refresh learns which nodes are up, and any admission that has come since.
func (s *admitting) refresh(ctx context.Context) (err error) {
	s.nodes, err = s.askIndexes(ctx, s.id(), market.Key{}, len(s.cluster.Members))
	if err == nil {
		s.log, err = s.fetchAdmissions(ctx, s.auction, s.nodes, s.log)
	}
	return err
}

func (s *admitting) rehearse(amendments []market.Amendment) (Admitted, error) {
	log := slices.Clip(s.log)
	r := Admitted{Before: log.Of(s.listing)}
	for _, m := range amendments {
		if err := m.Validate(); err != nil {
			return Admitted{}, err
		}
		if log.Of(s.listing).Repeats(m) {
			continue
		}
		a, err := s.following(log, m)
		if err != nil {
			return Admitted{}, err
		}
		log = append(log, a)
	}
	r.After = log.Of(s.listing)
	for _, m := range amendments {
		if err := r.After.CheckRivals(m); err != nil {
			return Admitted{}, err
		}
	}
	return r, nil
}

// following is the unsigned admission that follows a log, if the nodes would endorse it.
func (s *admitting) following(log protocol.Admissions, m market.Amendment) (protocol.Admission, error) {
	before := log.Of(s.listing)
	a := protocol.NewAdmission(s.auction, before.Next(m))
	if err := log.CheckBudget(a); err != nil {
		return a, err
	}
	return a, before.Check(a.Amendment)
}

// admit goes on until the log has the amendment, and every node that is up has the log.
func (s *admitting) admit(ctx context.Context, organiser ed25519.PrivateKey, m market.Amendment) error {
	yielded := make([]int, len(s.cluster.Members)) // by node, the last number that it said was taken
	for {
		if err := s.publish(ctx); err != nil {
			return err
		}
		a, err := s.pledged(ctx)
		pledged := a != nil
		settled := !pledged || a.Key() != m.Key()
		if settled && s.log.Of(s.listing).Repeats(m) {
			return nil
		}
		if err == nil && !pledged {
			a, err = s.sign(organiser, m)
		}
		if err == nil {
			err = s.endorse(ctx, a, yielded)
		}
		switch {
		case err == nil:
			s.log = append(s.log, *a)
		case errors.Is(err, errOvertaken):
			err = s.refresh(ctx)
		case pledged && s.unfit[a.Digest()]:
			err = nil // a lying node has kept it from an earlier command
		}
		if err != nil {
			return err
		}
	}
}

func (s *admitting) sign(organiser ed25519.PrivateKey, m market.Amendment) (*protocol.Admission, error) {
	a, err := s.following(s.log, m)
	if err != nil {
		return nil, err
	}
	return new(a.Signed(organiser)), nil
}

// pledged is the next admission, if a node has endorsed one. It is an error if too few are up to finish any.
func (s *admitting) pledged(ctx context.Context) (*protocol.Admission, error) {
	nodes := s.nodes
	got := ask(ctx, s.Client, func(ctx context.Context, node int) (*protocol.Admission, error) {
		if nodes[node].err != nil {
			return nil, nodes[node].err
		}
		return wire.Pledged.Do(ctx, s.caller, node, s.id())
	}, nil, 0)
	need := s.cluster.Endorsers(s.auction.Proposal)
	if got.succeeded() < need {
		return s.commonest(got), fmt.Errorf("%w\nAn admission takes %d nodes: "+
			"start what is down, and repeat the command", got.confirmedFailure(need), need)
	}
	return s.commonest(got), nil
}

// commonest is the valid pledge that most nodes show, and of several such the last node's.
func (s *admitting) commonest(pledges answers[*protocol.Admission]) (commonest *protocol.Admission) {
	holders, most := map[protocol.Digest]int{}, 0
	for _, answer := range pledges {
		a := answer.value
		if a == nil || a.Number != len(s.log)+1 || a.VerifyUnendorsed(s.cluster, s.auction) != nil {
			continue
		}
		digest := a.Digest()
		holders[digest]++
		if holders[digest] >= most && !s.unfit[digest] {
			commonest, most = a, holders[digest]
		}
	}
	return commonest
}

var errOvertaken = errors.New("another admission has taken the number")

// endorse gathers the nodes' signatures. It stops at a node that speaks of another admission, but only
// once for each node and number: a liar must neither hold it up, nor carry it past a sound node.
func (s *admitting) endorse(ctx context.Context, a *protocol.Admission, yielded []int) error {
	need := s.cluster.Endorsers(s.auction.Proposal)
	a.Endorsements = nil
	encoded := protocol.Encode(a)
	got := make(answers[protocol.Hex], len(s.nodes))
	a.Endorsements = make([]protocol.Hex, len(s.nodes))
	signed := 0
	for node := range got {
		signature, err := protocol.Hex(nil), s.nodes[node].err
		if err == nil {
			signature, err = send(ctx, s, wire.EndorseAdmission, node, encoded)
		}
		if err == nil {
			err = a.VerifyEndorsement(s.cluster, node, signature)
		}
		got[node] = answer[protocol.Hex]{node, signature, err}
		if err == nil {
			a.Endorsements[node] = signature
			signed++
		}
		if yielded[node] < a.Number && errors.Is(err, protocol.ErrNumberTaken) {
			yielded[node] = a.Number
			return errOvertaken
		}
	}
	if signed >= need {
		return nil
	}
	unfit := got.failedWith(protocol.ErrUnfit) > 1
	s.unfit[a.Digest()] = unfit
	if unfit {
		return got.confirmedFailure(need)
	}
	return unfinished(got.confirmedFailure(need)) // even with no signature, since a node may have kept it
}

func unfinished(err error) error {
	return fmt.Errorf("%w\nThe admission is unfinished. While the auction is open, "+
		"the next admit command completes it, whichever keys that is for", err)
}

// publish gives each node that is up the admissions that it lacks. A majority must have them all,
// so that a bidder is sure to hear of them. The nodes pass them on to the rest.
func (s *admitting) publish(ctx context.Context) error {
	log, nodes := s.log, s.nodes
	got := ask(ctx, s.Client, func(ctx context.Context, node int) (wire.AdmissionIndex, error) {
		index, err := nodes[node].value, nodes[node].err
		index.Count = max(0, index.Count)
		for err == nil && index.Count < len(log) {
			_, err = send(ctx, s, wire.PublishAdmission, node, protocol.Encode(log[index.Count]))
			index.Count++
		}
		return index, err
	}, nil, 0)
	s.nodes = got
	if got.succeeded() < s.cluster.Majority() {
		return unfinished(got.confirmedFailure(s.cluster.Majority()))
	}
	return nil
}

// send makes a call with an admission. The time allowed grows with that, and with the list
// against which the node checks it.
func send[A any](ctx context.Context, s *admitting, call wire.Call[string, A], node int, admission []byte) (A, error) {
	const bytesPerSecond = 500_000
	size := 5*len(admission) + s.auction.Proposal.ListingBytes
	caller := s.caller.WithTimeout(s.timeout + time.Duration(size/bytesPerSecond)*time.Second)
	answer, stream, err := call.Open(ctx, caller, node, s.id(), admission)
	if err == nil {
		_ = stream.Close()
	}
	return answer, err
}
