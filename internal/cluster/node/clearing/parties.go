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
	if lost < 0 || c.State.Final() {
		return nil
	}
	return slices.Delete(cl.Me.Everyone(), lost, lost+1)
}

// partner is the other one of two survivors.
func (cl *Clearer) partner(survivors []int) int { return survivors[0] + survivors[1] - cl.Me.Self }

// parties is who should take part in the next attempt: the two survivors while
// both their operators ask for that, and otherwise everyone.
func (cl *Clearer) parties(c ledger.Contents, heard []relay.Heard) (parties []int, recovery bool) {
	if pair := cl.survivors(c); pair != nil && heard[cl.partner(pair)].Without == c.Without {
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
	_, recovering := cl.parties(c, cl.peers.Heard())
	switch pair := cl.survivors(c); {
	case c.KeysErr != nil:
		return c.KeysErr
	case pair != nil && slices.Equal(inv.Parties, pair):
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
