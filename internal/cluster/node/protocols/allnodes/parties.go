package allnodes

import (
	"errors"
	"fmt"
	"slices"

	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/node/relay"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

// survivors are the parties of the recovery that this node's operator has asked
// for, or nil.
func (a *Auction) survivors(c ledger.Contents) []int {
	lost := a.Me.Cluster.Named(c.Without)
	if lost < 0 || c.State.Final() || a.Me.Cluster.NoRecovery || c.Covered != nil || a.barred(c.Auction) {
		return nil
	}
	return a.without(lost)
}

func (a *Auction) without(lost int) []int { return slices.Delete(a.Me.Everyone(), lost, lost+1) }

// willing reports whether this node would recover now. After a start it has yet to
// find out whether the named node is still gone. One that has cancelled since the
// request was made cannot take part either.
func (a *Auction) willing(c ledger.Contents, heard []relay.Heard) bool {
	if a.survivors(c) == nil {
		return false
	}
	lost := heard[a.Me.Cluster.Named(c.Without)]
	return c.TrustPartner || lost.Gone || lost.State == protocol.Cancelled && c.State == protocol.Drawing
}

// partner is the other one of two survivors.
func (a *Auction) partner(survivors []int) int { return survivors[0] + survivors[1] - a.Me.Self }

// parties is who should take part in the next attempt: the two survivors while
// both their operators ask for that, and otherwise everyone.
func (a *Auction) parties(c ledger.Contents, heard []relay.Heard) (parties []int, recovery bool) {
	pair := a.survivors(c)
	if a.willing(c, heard) && heard[a.partner(pair)].Without == c.Without {
		return pair, true
	}
	return a.Me.Everyone(), false
}

// Invitation describes the attempt that this node should lead now, if any.
func (a *Auction) Invitation() (wire.Invitation, bool) {
	c, heard := a.ledger.Read(), a.peers.Heard()
	parties, recovery := a.parties(c, heard)
	inv := wire.Invitation{Auction: a.ID, Parties: parties, Order: c.Order}
	futile := !recovery && slices.ContainsFunc(heard, func(h relay.Heard) bool { return h.Halted })
	return inv, parties[0] == a.Me.Self && !futile && a.admit(c, inv) == nil
}

// Admit reports why the node will not join an attempt.
func (a *Auction) Admit(inv wire.Invitation) error { return a.admit(a.ledger.Read(), inv) }

func (a *Auction) admit(c ledger.Contents, inv wire.Invitation) error {
	if err := ledger.Clearable(c.State); err != nil {
		return err
	}
	if _, err := a.key.Get(); err != nil {
		return err
	}
	heard := a.peers.Heard()
	_, recovering := a.parties(c, heard)
	asked := len(inv.Parties) > 0 && slices.Equal(inv.Parties, a.survivors(c))
	switch {
	case c.Covered != nil:
		return errCovered
	case c.KeysErr != nil:
		return c.KeysErr
	case c.VoteSigned:
		return errVoted
	case asked && !a.willing(c, heard):
		return fmt.Errorf("this node has yet to see for itself that %s is gone", c.Without)
	case asked:
		return nil // a halt is about the three, and the operator has chosen the two
	case !slices.Equal(inv.Parties, a.Me.Everyone()):
		return errors.New("this node's operator has not asked for that recovery")
	case recovering:
		return fmt.Errorf("the auction is being finished without %s", c.Without)
	case c.Halt != "":
		return protocol.ErrHalted
	}
	return nil
}
