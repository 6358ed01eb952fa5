package allnodes

import (
	"errors"
	"fmt"
	"slices"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/mpc"
)

// A failed check shows that there is a cheater, who would like nothing better than to be
// the partner in a recovery. So a node keeps whom each one points at:
//
//   - Most of its own checks could have been spoilt by either peer, and count against both.
//   - A message that no honest node sends counts against its sender alone.
//   - A peer's word counts against the third node, who may have framed that peer. It cannot
//     count against the peer itself, which as a cheater would simply keep quiet. Anyone can
//     say such a word, so it counts only once this node has computed, and only until the peer
//     takes it back, which an honest one never does.

// noteFailedCheck records the failed check of an attempt.
func (a *Auction) noteFailedCheck(record *store.Auction, cause error) {
	cheat, _ := errors.AsType[*mpc.CheatError](cause)
	switch {
	case cheat != nil && len(cheat.Suspects) == 1 && cheat.Names != nil:
		suspect(record, store.Suspicion{Suspect: cheat.Names[cheat.Suspects[0]]})
	case cheat != nil && cheat.Reporter != "":
		suspect(record, a.reportOf(*record, a.Me.Cluster.Named(cheat.Reporter)))
	default:
		record.FailedCheck = true
	}
}

// reportOf is what a peer's word of a failed check comes to.
func (a *Auction) reportOf(record store.Auction, peer int) store.Suspicion {
	s := store.Suspicion{Reporter: a.Me.Name(peer)}
	if record.Computed && len(a.Me.Cluster.Members) == protocol.ReplicatedNodes {
		s.Suspect = a.Me.Name(a.partner(a.without(peer)))
	}
	return s
}

// suspect adds a suspicion, in place of any earlier word of the same peer.
func suspect(record *store.Auction, s store.Suspicion) {
	if !slices.Contains(record.Suspicions, s) {
		record.FailedCheck = record.CheckFailed()
		record.Suspicions = slices.DeleteFunc(slices.Clone(record.Suspicions), func(old store.Suspicion) bool {
			return s.Reporter != "" && old.Reporter == s.Reporter
		})
		record.Suspicions = append(record.Suspicions, s)
	}
}

// distrust says which failed check counts against a partner, or is empty.
func distrust(record store.Auction, partner string) string {
	if record.CheckFailed() {
		return fmt.Sprintf("an integrity check has failed in this auction, and the cheater may be %s, "+
			"whatever the messages seem to show", partner)
	}
	for _, s := range record.Suspicions {
		switch {
		case s.Suspect != partner:
		case s.Reporter == "":
			return fmt.Sprintf("an integrity check has failed in this auction, "+
				"on a message from %s that no honest node sends", partner)
		default:
			return fmt.Sprintf("%s has said that an integrity check failed. This node has only its word: "+
				"either %[1]s lies, or %s cheated", s.Reporter, partner)
		}
	}
	return ""
}

// failedChecks says in words what the node knows of failed checks, whether or not it has halted.
func failedChecks(record store.Auction) (words []string) {
	if record.CheckFailed() && record.Halt == "" {
		words = append(words, "a check has failed at this node")
	}
	for _, s := range record.Suspicions {
		if s.Reporter == "" {
			words = append(words, s.Suspect+" has sent this node a message that no honest node sends")
		} else {
			words = append(words, s.Reporter+" has said that a check failed, which does not show who cheated")
		}
	}
	return words
}
