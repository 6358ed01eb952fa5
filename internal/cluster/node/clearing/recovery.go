package clearing

import (
	"errors"
	"fmt"

	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/node/relay"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/market"
)

// A recovery runs on an engine that checks nothing, so a cheater's best move is
// to get an honest node to recover with it. Unless its operator says that they
// trust the partner, a node therefore recovers only while no check has failed
// and it sees for itself that the named node is gone. A peer's word can rule a
// recovery out, and never bring one about.

// lost is the peer without which a command asks to recover.
func (cl *Clearer) lost(c protocol.Command) (int, error) {
	me, lost := cl.Me, cl.Me.Cluster.Named(c.Without)
	switch {
	case me.Cluster.NoRecovery:
		return lost, errors.New("the cluster file forbids recovery, and bidders rely on that: the auction needs every node")
	case cl.Proposal.Terms.Engine != market.Replicated:
		return lost, fmt.Errorf("only an auction on the %q engine can be recovered: under %q each node holds a share key that no other has", market.Replicated, market.Lattice)
	case lost < 0 || lost == me.Self:
		return lost, fmt.Errorf("%.80q is not one of this node's peers: name %s or %s", c.Without, me.Name(me.Others()[0]), me.Name(me.Others()[1]))
	}
	return lost, nil
}

// objection is why a recovery without the lost node takes trust in the partner,
// or nil.
func (cl *Clearer) objection(record store.Auction, lost int, gone bool) error {
	name, partner := cl.Me.Name(lost), cl.Me.Name(cl.partner(cl.without(lost)))
	var reason string
	switch {
	case ledger.CheckFailed(record):
		reason = fmt.Sprintf("an integrity check has failed in this auction, and the cheater may be %s, whatever the messages seem to show", partner)
	case record.Recoveries >= MaxRecoveries:
		reason = fmt.Sprintf("%d attempts with %s broke off during the computation", MaxRecoveries, partner)
	case !gone:
		reason = fmt.Sprintf("%s still answers, and if it is halted or its attempts fail, %s may be the cause", name, partner)
	default:
		return nil
	}
	return fmt.Errorf("no recovery: %s. Without %s, %s could read bids and set the outcome, and nothing would show it. "+
		"Talk to the operator of %s first; --trust-partner takes that risk", reason, name, partner, name)
}

func dropRequest(record *store.Auction) { record.Without, record.TrustPartner = "", false }

// noteFailedCheck records a failed check for good, and drops a request that was
// made on the strength of there being none.
func noteFailedCheck(record *store.Auction) {
	if record.FailedCheck = true; !record.TrustPartner {
		dropRequest(record)
	}
}

// Hear implements [relay.Attempts]. A request lapses when the named node returns:
// left standing, it would start a recovery at that node's next restart.
func (cl *Clearer) Hear(peer int, h relay.Heard) {
	name := cl.Me.Name(peer)
	returned := func(record store.Auction) bool {
		return record.Without == name && !record.TrustPartner && !h.Gone && !h.State.Final()
	}
	before := cl.ledger.Read().Auction
	failed := h.FailedCheck && !before.FailedCheck
	if before.State.Final() || !failed && !returned(before) {
		return
	}
	cl.ledger.Insist(func(record *store.Auction) {
		if record.State.Final() {
			return
		}
		if failed {
			noteFailedCheck(record)
		}
		if returned(*record) {
			dropRequest(record)
		}
	})
	if failed {
		cl.Log.Warn("a check has failed, by the news from a peer; that does not show who cheated", "peer", name)
	}
	if before.Without != "" && cl.ledger.Read().Without == "" {
		cl.Log.Warn("the request to recover has lapsed, since the named node answers or a check has failed", "without", before.Without)
	}
	cl.Reconsider()
}
