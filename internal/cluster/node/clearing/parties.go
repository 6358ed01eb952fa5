package clearing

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
func (cl *Clearer) survivors(c ledger.Contents) []int {
	lost := cl.Me.Cluster.Named(c.Without)
	if lost < 0 || c.State.Final() || cl.Me.Cluster.NoRecovery || c.Covered != nil || cl.barred(c.Auction) {
		return nil
	}
	return cl.without(lost)
}

func (cl *Clearer) without(lost int) []int { return slices.Delete(cl.Me.Everyone(), lost, lost+1) }

// willing reports whether this node would recover now. After a start it has yet to
// find out whether the named node is still gone. One that has cancelled since the
// request was made cannot take part either.
func (cl *Clearer) willing(c ledger.Contents, heard []relay.Heard) bool {
	if cl.survivors(c) == nil {
		return false
	}
	lost := heard[cl.Me.Cluster.Named(c.Without)]
	return c.TrustPartner || lost.Gone || lost.State == protocol.Cancelled && c.State == protocol.Drawing
}

// partner is the other one of two survivors.
func (cl *Clearer) partner(survivors []int) int { return survivors[0] + survivors[1] - cl.Me.Self }

// parties is who should take part in the next attempt: the two survivors while
// both their operators ask for that, and otherwise everyone.
func (cl *Clearer) parties(c ledger.Contents, heard []relay.Heard) (parties []int, recovery bool) {
	if pair := cl.survivors(c); cl.willing(c, heard) && heard[cl.partner(pair)].Without == c.Without {
		return pair, true
	}
	return cl.Me.Everyone(), false
}

// Invitation describes the attempt that this node should lead now, if any.
func (cl *Clearer) Invitation() (wire.Invitation, bool) {
	c, heard := cl.ledger.Read(), cl.peers.Heard()
	parties, recovery := cl.parties(c, heard)
	inv := wire.Invitation{Auction: cl.ID, Parties: parties, Order: c.Order}
	futile := !recovery && slices.ContainsFunc(heard, func(h relay.Heard) bool { return h.Halted })
	return inv, parties[0] == cl.Me.Self && !futile && cl.admit(c, inv) == nil
}

// Admit reports why the node will not join an attempt.
func (cl *Clearer) Admit(inv wire.Invitation) error { return cl.admit(cl.ledger.Read(), inv) }

func (cl *Clearer) admit(c ledger.Contents, inv wire.Invitation) error {
	if err := ledger.Clearable(c.State); err != nil {
		return err
	}
	if _, err := cl.key.Get(); err != nil {
		return err
	}
	heard := cl.peers.Heard()
	_, recovering := cl.parties(c, heard)
	switch asked := len(inv.Parties) > 0 && slices.Equal(inv.Parties, cl.survivors(c)); {
	case c.Covered != nil:
		return errCovered
	case c.KeysErr != nil:
		return c.KeysErr
	case c.VoteSigned:
		return ledger.ErrVoted
	case asked && !cl.willing(c, heard):
		return fmt.Errorf("this node has yet to see for itself that %s is gone", c.Without)
	case asked:
		return nil // a halt is about the three, and the operator has chosen the two
	case !slices.Equal(inv.Parties, cl.Me.Everyone()):
		return errors.New("this node's operator has not asked for that recovery")
	case recovering:
		return fmt.Errorf("the auction is being finished without %s", c.Without)
	case c.Halt != "":
		return protocol.ErrHalted
	}
	return nil
}
