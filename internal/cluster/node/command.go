package node

import (
	"errors"
	"fmt"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/market"
)

// command carries out what the node's own operator asks.
func (a *auction) command(c protocol.Command) error {
	err := a.update(func(record *store.Auction, _ *write) error {
		lost := a.n.cluster.Named(c.Without)
		switch _, err := next(record.State, rosterAgreed); {
		case errors.Is(err, protocol.ErrStillOpen):
			return fmt.Errorf("%w: there is nothing to %s before it closes", err, c.Action)
		case err != nil:
			return err
		case c.Action == protocol.Retry:
			record.Halt = ""
		case c.Action != protocol.Recover:
			return fmt.Errorf("there is no command %.40q", c.Action)
		case a.proposal.Terms.Engine != market.Replicated:
			return fmt.Errorf("only an auction on the %q engine can be recovered: under %q each node holds a share key that no other has", market.Replicated, market.Lattice)
		case lost < 0 || lost == a.n.self:
			return fmt.Errorf("%.80q is not one of this node's peers: name %s or %s", c.Without, a.n.name(a.n.others()[0]), a.n.name(a.n.others()[1]))
		default:
			record.Without = a.n.name(lost)
		}
		return nil
	})
	if err == nil {
		a.log.Info("the operator gave a command", "command", c.Action, "without", c.Without)
		a.reconsider()
	}
	return err
}
