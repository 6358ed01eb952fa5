package attempt

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/mpc"
	"auctioneer/network"
)

// Revision numbers all that the parties of an attempt send each other, the
// circuit's messages included. A release that changes any of it raises the
// number. The greeting keeps its form, and an invitation without a number is of
// revision 1.
const Revision = 4

// ErrOtherRelease refuses a node whose attempts are of another [Revision].
var ErrOtherRelease = errors.New("install the same release on every node")

// checkRevision compares a peer's revision with this node's. It names both, since
// the text may be shown at either.
func (r *Runner) checkRevision(member int, theirs uint16) error {
	if theirs == Revision {
		return nil
	}
	return fmt.Errorf("%s runs another release than %s, with revision %d of the attempt protocol and not %d: %w",
		r.me.Name(member), r.me.Name(r.me.Self), max(theirs, 1), Revision, ErrOtherRelease)
}

// explainRefusal names the release of a peer that cannot read an invitation. One
// of revision 1 says only that it does not know a field.
func (r *Runner) explainRefusal(member int, err error) error {
	refusal, refused := errors.AsType[*wire.Refusal](err)
	if refused && strings.HasPrefix(refusal.Text, "malformed message") {
		return fmt.Errorf("%s runs another release than %s, and cannot read an invitation of revision %d: %w",
			r.me.Name(member), r.me.Name(r.me.Self), Revision, ErrOtherRelease)
	}
	return err
}

// greet names the attempt. The name has this node's fresh nonce in it, so a
// message that mentions it was made for this attempt and no other.
//
// The parties then compare the name. Without that, one that greets its peers
// differently would make each find fault with all that the other says.
func (r *Runner) greet(s *Session) error {
	nonce := NewNonce()
	greetings, err := s.Exchange("greet", append(binary.BigEndian.AppendUint16(nil, Revision), nonce[:]...))
	if err != nil {
		return err
	}
	for party, greeting := range greetings {
		if err := r.checkRevision(s.Invitation.Parties[party], binary.BigEndian.Uint16(greeting)); err != nil {
			return err
		}
	}
	s.Name = protocol.Sum("attempt", struct {
		Auction   string
		Parties   []int
		Greetings [][]byte
	}{s.Invitation.Auction, s.Invitation.Parties, greetings})

	names, err := s.Exchange("compare the greetings", s.Name[:])
	if err != nil {
		return err
	}
	if firstOther(names, s.Name[:]) >= 0 {
		return s.Named(mpc.BlameOthers(s, "the nodes did not all get the same greetings"))
	}
	return nil
}

// withDoubt keeps a lost link from reading as the fault of the peer at its other
// end. A third party can make that peer leave, or never invite it.
func withDoubt(err error, parties int) error {
	lost := errors.Is(err, network.ErrHungUp) || errors.Is(err, network.ErrSilent)
	_, onLink := errors.AsType[*network.LinkError](err)
	if onLink && lost && parties > 2 {
		return fmt.Errorf("%w (another node may have caused that)", err)
	}
	return err
}
