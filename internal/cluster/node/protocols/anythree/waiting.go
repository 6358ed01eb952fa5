package anythree

import (
	"fmt"
	"strings"

	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
)

// Waiting says in words what holds up the auction with those contents, if anything does.
func (a *Auction) Waiting(c ledger.Contents) string { return strings.Join(a.waits(c), "; ") }

// LogWait implements [relay.Attempts].
func (a *Auction) LogWait() { a.NoteWait(a.Waiting) }

// waits also names a peer that is away, though one holds nothing up.
func (a *Auction) waits(c ledger.Contents) (words []string) {
	if c.State.Final() {
		return nil
	}
	heard := a.peers.Heard()
	underWay, failure := a.Attempting()
	switch {
	case c.KeysErr != nil:
		words = append(words, c.KeysErr.Error())
	case c.Motion != nil:
		words = append(words, "waiting for three nodes to decide on a cancel")
	case c.CancelAsked && c.State != protocol.Drawing:
		words = append(words, "its operator has voted to cancel the auction, which takes three operators")
	case c.State == protocol.Opening:
		return []string{"waiting for the organiser to finish opening it"}
	case c.State == protocol.Open:
		return nil
	case c.State == protocol.Closed:
		words = append(words, "waiting for three nodes to close, and to decide on the roster")
	case underWay:
		return nil
	case failure != "":
		words = append(words, "the last attempt failed "+failure)
	}
	for member, peer := range heard {
		if peer.Problem != "" {
			words = append(words, fmt.Sprintf("no news of %s: %s", a.Me.Name(member), peer.Problem))
		}
	}
	return words
}
