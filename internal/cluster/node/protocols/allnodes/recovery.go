package allnodes

import (
	"errors"
	"fmt"
	"slices"

	"auctioneer/internal/cluster/node/relay"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/market"
)

// A recovery runs on an engine that checks nothing, so a cheater's best move is
// to get an honest node to recover with it. Unless its operator says that they
// trust the partner, a node therefore recovers only while no failed check counts
// against the partner, and it sees for itself that the named node is gone. A peer's word
// can rule a recovery out, and never bring one about.

// lost is the peer without which a command asks to recover.
func (a *Auction) lost(c protocol.Command) (int, error) {
	me, lost := a.Me, a.Me.Cluster.Named(c.Without)
	switch {
	case me.Cluster.NoRecovery:
		return lost, errors.New("the cluster file forbids recovery, and bidders rely on that: " +
			"the auction needs every node")
	case a.Proposal.Terms.Engine != market.Replicated:
		return lost, fmt.Errorf("only an auction on the %q engine can be recovered: "+
			"under %q each node holds a share key that no other has", market.Replicated, market.Lattice)
	case lost < 0 || lost == me.Self:
		return lost, fmt.Errorf("%.80q is not one of this node's peers: name %s or %s", c.Without,
			me.Name(me.Others()[0]), me.Name(me.Others()[1]))
	}
	return lost, nil
}

// objection is why a recovery without the lost node takes trust in the partner,
// or nil.
func (a *Auction) objection(record store.Auction, lost int, gone bool) error {
	name, partner := a.Me.Name(lost), a.Me.Name(a.partner(a.without(lost)))
	reason := distrust(record, partner)
	switch {
	case reason != "":
	case record.Recoveries >= MaxRecoveries:
		reason = fmt.Sprintf("%d attempts with %s broke off during the computation", MaxRecoveries, partner)
	case !gone:
		reason = fmt.Sprintf("%s still answers, and if it is halted or its attempts fail, %s may be the cause",
			name, partner)
	default:
		return nil
	}
	return fmt.Errorf("no recovery: %s. Without %s, %s could read bids and set the outcome, "+
		"and nothing would show it. Talk to the operator of %s first; --trust-partner takes that risk",
		reason, name, partner, name)
}

func dropRequest(record *store.Auction) { record.Without, record.TrustPartner = "", false }

// barred reports whether the operator has asked to recover, and a failed check has since
// taken away the ground for that.
func (a *Auction) barred(record store.Auction) bool {
	lost := a.Me.Cluster.Named(record.Without)
	return lost >= 0 && !record.TrustPartner && distrust(record, a.Me.Name(a.partner(a.without(lost)))) != ""
}

// Hear implements [relay.Attempts]. A request lapses when the named node returns:
// left standing, it would start a recovery at that node's next restart.
func (a *Auction) Hear(peer int, h relay.Heard) {
	name := a.Me.Name(peer)
	note := func(record *store.Auction) {
		reported := slices.ContainsFunc(record.Suspicions, func(s store.Suspicion) bool { return s.Reporter == name })
		switch {
		case record.State.Final():
			return
		case h.Caught:
			suspect(record, store.Suspicion{Suspect: name})
		case h.FailedCheck:
			suspect(record, a.reportOf(*record, peer))
		case reported && record.Halt == "" && h.State != "" && !h.State.Final(): // an alarm may overtake the news
			suspect(record, store.Suspicion{Reporter: name})
		}
		returned := record.Without == name && !record.TrustPartner && !h.Gone && !h.State.Final()
		if returned || a.barred(*record) {
			dropRequest(record)
		}
	}
	before := a.ledger.Read().Auction
	after := before
	note(&after)
	if after.Without == before.Without && slices.Equal(after.Suspicions, before.Suspicions) {
		return
	}
	a.ledger.Insist(note)
	if len(after.Suspicions) > len(before.Suspicions) && h.Caught {
		a.Log.Warn("a check has failed on a peer's answer", "peer", name)
	} else if len(after.Suspicions) > len(before.Suspicions) {
		a.Log.Warn("a check has failed, by the news from a peer; that does not show who cheated", "peer", name)
	}
	if after.Without != before.Without {
		a.Log.Warn("the request to recover has lapsed, since the named node answers or a check has failed",
			"without", before.Without)
	}
	a.Reconsider()
}
