package node

import (
	"fmt"
	"strings"

	"auctioneer/internal/cluster/protocol"
)

// waiting says in words what holds the auction up, if anything does.
func (a *auction) waiting() string {
	parties, recovery := a.parties()
	a.mu.RLock()
	defer a.mu.RUnlock()
	switch {
	case a.keysErr != nil:
		return a.keysErr.Error()
	case a.State == protocol.Opening:
		return "waiting for the organiser to finish opening it"
	case a.State == protocol.Open || a.State.Final():
		return ""
	case a.Without != "" && !recovery:
		return fmt.Sprintf("waiting for the operator of %s to ask for the recovery without %s too", a.n.name(a.partner(a.survivors(a.snapshot))), a.Without)
	case a.Halt != "" && !recovery:
		return fmt.Sprintf("halted until the operator of %s runs ddsm-node retry: %s", a.n.name(a.n.self), a.Halt)
	case a.progress.Phase != "":
		return ""
	}
	var waits []string
	for _, member := range parties {
		switch view, name := a.peers[member], a.n.name(member); {
		case view.problem != "":
			waits = append(waits, fmt.Sprintf("waiting for %s: %s", name, view.problem))
		case view.halted && !recovery:
			waits = append(waits, fmt.Sprintf("waiting for the operator of %s, which has halted", name))
		case view.state == protocol.Cancelled:
			waits = append(waits, name+" has cancelled the auction")
		case view.state == protocol.Open && (a.Order == nil || a.failure != ""):
			waits = append(waits, fmt.Sprintf("waiting for %s to close", name))
		}
	}
	if len(waits) == 0 && a.failure != "" {
		return "the last attempt failed: " + a.failure
	}
	return strings.Join(waits, "; ")
}

// logWait logs what holds the auction up, when that changes.
func (a *auction) logWait() {
	waiting := a.waiting()
	a.mu.Lock()
	changed := waiting != a.told && a.State != protocol.Opening
	a.told = waiting
	a.mu.Unlock()
	if changed && waiting != "" {
		a.log.Info("auction is held up", "reason", waiting)
	}
}
