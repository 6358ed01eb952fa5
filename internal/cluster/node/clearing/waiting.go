package clearing

import (
	"fmt"
	"strings"

	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
)

// Waiting says in words what holds up the auction with those contents, if
// anything does, and which failed checks might.
func (cl *Clearer) Waiting(c ledger.Contents) string {
	var words []string
	if cl.Spare {
		words = cl.waitAmongFour(c)
	} else if wait := cl.wait(c); wait != "" {
		words = append(words, wait)
	}
	if !c.State.Final() {
		words = append(words, failedChecks(c.Auction)...)
	}
	return strings.Join(words, "; ")
}

func (cl *Clearer) wait(c ledger.Contents) string {
	heard := cl.peers.Heard()
	parties, recovery := cl.parties(c, heard)
	pair, unable := cl.survivors(c), cl.peers.Unable(c)
	cl.mu.RLock()
	defer cl.mu.RUnlock()
	switch {
	case c.Covered != nil && cl.progress.Phase == "":
		return errCovered.Error()
	case unable != nil:
		return unable.Error()
	case c.VoteSigned && !c.State.Final():
		return ledger.ErrVoted.Error()
	case c.CancelAsked && c.State.Compare(protocol.Closed) < 0:
		return "its operator has voted to cancel the auction, which takes a majority of the operators"
	case c.State == protocol.Opening:
		return "waiting for the organiser to finish opening it"
	case c.State == protocol.Open || c.State.Final():
		return ""
	case pair != nil && !cl.willing(c, heard):
		return fmt.Sprintf("waiting to see whether %s answers, before the recovery without it", c.Without)
	case pair != nil && !recovery:
		return fmt.Sprintf("waiting for the operator of %s to ask for the recovery without %s too", cl.Me.Name(cl.partner(pair)), c.Without)
	case c.Halt != "" && !recovery:
		return fmt.Sprintf("halted until the operator of %s runs ddsm-node retry: %s", cl.Me.Name(cl.Me.Self), c.Halt)
	case cl.progress.Phase != "":
		return ""
	}
	var waits []string
	for _, member := range parties {
		switch peer, name := heard[member], cl.Me.Name(member); {
		case peer.Problem != "":
			waits = append(waits, fmt.Sprintf("waiting for %s: %s", name, peer.Problem))
		case peer.Halted && !recovery:
			waits = append(waits, fmt.Sprintf("waiting for the operator of %s, which has halted; that does not show who is at fault", name))
		case peer.State == protocol.Cancelled:
			waits = append(waits, name+" has cancelled the auction")
		case peer.State == protocol.Open && (c.Order == nil || cl.failure != ""):
			waits = append(waits, fmt.Sprintf("waiting for %s to close", name))
		}
	}
	if len(waits) == 0 && cl.failure != "" {
		return "the last attempt failed: " + cl.failure
	}
	return strings.Join(waits, "; ")
}

// LogWait logs what holds the auction up, when that changes.
func (cl *Clearer) LogWait() {
	c := cl.ledger.Read()
	waiting := cl.Waiting(c)
	cl.mu.Lock()
	changed := waiting != cl.told && c.State != protocol.Opening
	cl.told = waiting
	cl.mu.Unlock()
	if changed && waiting != "" {
		cl.Log.Info("auction is held up", "reason", waiting)
	}
}
