package clearing

import (
	"errors"
	"fmt"

	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/market"
)

// Command carries out what the node's own operator asks.
func (cl *Clearer) Command(c protocol.Command) error {
	err := cl.ledger.Amend(func(record *store.Auction) error {
		lost := cl.Me.Cluster.Named(c.Without)
		switch err := ledger.Clearable(record.State); {
		case errors.Is(err, protocol.ErrStillOpen):
			return fmt.Errorf("%w: there is nothing to %s before it closes", err, c.Action)
		case err != nil:
			return err
		case c.Action == protocol.Retry:
			record.Halt = ""
		case c.Action != protocol.Recover:
			return fmt.Errorf("there is no command %.40q", c.Action)
		case cl.Proposal.Terms.Engine != market.Replicated:
			return fmt.Errorf("only an auction on the %q engine can be recovered: under %q each node holds a share key that no other has", market.Replicated, market.Lattice)
		case lost < 0 || lost == cl.Me.Self:
			return fmt.Errorf("%.80q is not one of this node's peers: name %s or %s", c.Without, cl.Me.Name(cl.Me.Others()[0]), cl.Me.Name(cl.Me.Others()[1]))
		default:
			record.Without = cl.Me.Name(lost)
		}
		return nil
	})
	if err == nil {
		cl.Log.Info("the operator gave a command", "command", c.Action, "without", c.Without)
		cl.Reconsider()
	}
	return err
}
