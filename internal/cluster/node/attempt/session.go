package attempt

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/mpc"
	"auctioneer/network"
)

// A Session is the live exchange of one attempt. Its parties are numbered from
// 0, and so differ from the members' positions if one is left out.
type Session struct {
	*mpc.Meter
	Invitation wire.Invitation
	Names      []string        // by party
	Name       protocol.Digest // of the attempt, from every party's nonce

	link *network.Link
}

// NewNonce draws a value that has never been used.
func NewNonce() (nonce protocol.Digest) {
	_, _ = rand.Read(nonce[:]) // it never fails
	return nonce
}

// connect gets a stream to every other party: of two, the earlier one dials.
func (r *Runner) connect(ctx context.Context, a arrival) (*Session, error) {
	self := slices.Index(a.Parties, r.me.Self)
	s := &Session{Invitation: a.Invitation}
	streams := make([]network.Stream, len(a.Parties))
	streams[0] = a.stream
	call := wire.Join
	if self == 0 {
		call = wire.Invite
		if !r.me.Invitations[r.me.Self].Wait(ctx) {
			return nil, context.Cause(ctx)
		}
	}
	dials, dialCtx := errgroup.WithContext(ctx)
	for party, member := range a.Parties {
		s.Names = append(s.Names, r.me.Name(member))
		if party > self {
			dials.Go(func() (err error) {
				_, streams[party], err = call.Open(dialCtx, r.me.Caller, member, a.Invitation, nil)
				return r.explainRefusal(member, err)
			})
		}
	}
	dials.Go(func() (err error) {
		for party := 1; party < self && err == nil; party++ {
			streams[party], err = r.await(dialCtx, a.Parties[party], a.Invitation)
		}
		return err
	})
	if err := dials.Wait(); err != nil {
		for _, stream := range streams {
			if stream != nil {
				_ = stream.Reset()
			}
		}
		return nil, err
	}
	timeouts := network.Timeouts{Silence: r.me.Timing.Silence, Patience: r.me.Timing.Patience}
	s.link = network.NewLink(ctx, self, s.Names, streams, timeouts)
	s.Meter = &mpc.Meter{Link: s.link}
	return s, nil
}

// Named has a finding in err call the parties by their names. It must come before
// err is wrapped, which fixes its text.
func (s *Session) Named(err error) error {
	if cheat, ok := errors.AsType[*mpc.CheatError](err); ok {
		cheat.Names = s.Names
	}
	return err
}

// Numbers explains the numbers by which an engine's findings call the parties.
func (s *Session) Numbers() string {
	labels := make([]string, len(s.Names))
	for party, name := range s.Names {
		labels[party] = fmt.Sprintf("party %d is %s", party, name)
	}
	return strings.Join(labels, ", ")
}

// Exchange sends msg to all, and returns every party's message of the same
// size, its own included. After an error, those not yet received are nil.
func (s *Session) Exchange(step mpc.Step, msg []byte) (all [][]byte, err error) {
	all = make([][]byte, s.Parties())
	all[s.Self()] = msg
	for party := range all {
		if party != s.Self() && err == nil {
			err = s.Send(party, step, msg)
		}
	}
	for party := range all {
		if party != s.Self() && err == nil {
			all[party], err = s.Recv(party, step, len(msg))
		}
	}
	return all, err
}

// Compare has every party say a digest, and returns the name of the first one
// that says another than this node, or "". All have the same name for the attempt,
// so that party did say another digest.
func (s *Session) Compare(step mpc.Step, d protocol.Digest) (dissenter string, err error) {
	said := protocol.Sum("attempt "+string(step), []protocol.Digest{s.Name, d})
	all, err := s.Exchange(step, said[:])
	if err != nil {
		return "", err
	}
	party := firstOther(all, said[:])
	if party < 0 {
		return "", nil
	}
	return s.Names[party], nil
}

// firstOther is the first party whose message is not own, or −1.
func firstOther(messages [][]byte, own []byte) int {
	return slices.IndexFunc(messages, func(theirs []byte) bool { return !bytes.Equal(theirs, own) })
}
