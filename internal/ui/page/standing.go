package page

import (
	"fmt"
	"slices"
	"strings"

	"auctioneer/client"
	"auctioneer/internal/words"
)

// A tone is the colour of a message.
type tone string

const (
	neutral tone = "neutral"
	good    tone = "good"
	unsure  tone = "unsure"
)

// A standing says what the key's receipts show of its bid in one auction.
type standing struct {
	Tone   tone   `json:"tone"`
	Title  string `json:"title"`
	Detail string `json:"detail"`
	Sent   bool   `json:"sent"` // some envelope counts, or may
}

// standingIn takes the deliveries oldest first.
func (s *Server) standingIn(auction string, deliveries []client.Delivery) standing {
	for _, d := range slices.Backward(deliveries) {
		if d.Auction == auction && d.Status != client.CannotCount {
			return s.standingAfter(d)
		}
	}
	return standing{Tone: neutral, Title: "You have no bid here", Detail: "The receipts on this machine show none."}
}

func (s *Server) standingAfter(d client.Delivery) standing {
	receipts := "No node gave a receipt."
	if len(d.SignedBy) > 0 {
		receipts = fmt.Sprintf("%d of %d nodes gave a receipt: %s.", len(d.SignedBy), len(s.config.Cluster.Nodes()), strings.Join(d.SignedBy, ", "))
	}
	if len(d.Entries) > 0 {
		receipts = "It is for " + words.Count(len(d.Entries), "channel") + ". " + receipts
	}
	const advice = " That is too few, but a node may hold it and pass it on. Be ready to be held to it, or to what you sent before. " +
		"To be sure, send again until one counts."
	switch {
	case d.Status == client.Counts && d.Withdrawal:
		return standing{neutral, "You have withdrawn", receipts + " You take no part unless you bid again.", true}
	case d.Status == client.Counts:
		return standing{good, "Your bid counts", receipts, true}
	case d.Withdrawal:
		return standing{unsure, "Your withdrawal may count", receipts + advice, true}
	}
	return standing{unsure, "Your bid may count", receipts + advice, true}
}
