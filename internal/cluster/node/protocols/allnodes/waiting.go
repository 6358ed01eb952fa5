package allnodes

import (
	"fmt"
	"strings"

	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
)

// Waiting says in words what holds up the auction with those contents, if
// anything does, and which failed checks might.
func (a *Auction) Waiting(c ledger.Contents) string {
	var words []string
	wait := a.wait(c)
	if wait != "" {
		words = append(words, wait)
	}
	if !c.State.Final() {
		words = append(words, failedChecks(c.Auction)...)
	}
	return strings.Join(words, "; ")
}

func (a *Auction) wait(c ledger.Contents) string {
	heard := a.peers.Heard()
	parties, recovery := a.parties(c, heard)
	pair, unable := a.survivors(c), a.peers.Unable(c)
	underWay, failure := a.Attempting()
	switch {
	case c.Covered != nil && !underWay:
		return errCovered.Error()
	case unable != nil:
		return unable.Error()
	case c.VoteSigned && !c.State.Final():
		return errVoted.Error()
	case c.CancelAsked && c.State.Compare(protocol.Closed) < 0:
		return "its operator has voted to cancel the auction, which takes a majority of the operators"
	case c.State == protocol.Opening:
		return "waiting for the organiser to finish opening it"
	case c.State == protocol.Open || c.State.Final():
		return ""
	case pair != nil && !a.willing(c, heard):
		return fmt.Sprintf("waiting to see whether %s answers, before the recovery without it", c.Without)
	case pair != nil && !recovery:
		return fmt.Sprintf("waiting for the operator of %s to ask for the recovery without %s too",
			a.Me.Name(a.partner(pair)), c.Without)
	case c.Halt != "" && !recovery:
		return fmt.Sprintf("halted until the operator of %s runs ddsm-node retry: %s", a.Me.Name(a.Me.Self), c.Halt)
	case underWay:
		return ""
	}
	var waits []string
	for _, member := range parties {
		peer, name := heard[member], a.Me.Name(member)
		switch {
		case peer.Problem != "":
			waits = append(waits, fmt.Sprintf("waiting for %s: %s", name, peer.Problem))
		case peer.Halted && !recovery:
			waits = append(waits, fmt.Sprintf("waiting for the operator of %s, which has halted; "+
				"that does not show who is at fault", name))
		case peer.State == protocol.Cancelled:
			waits = append(waits, name+" has cancelled the auction")
		case peer.State == protocol.Open && (c.Order == nil || failure != ""):
			waits = append(waits, fmt.Sprintf("waiting for %s to close", name))
		}
	}
	if len(waits) == 0 && failure != "" {
		return "the last attempt failed: " + failure
	}
	return strings.Join(waits, "; ")
}

// LogWait implements [relay.Attempts].
func (a *Auction) LogWait() { a.NoteWait(a.Waiting) }
