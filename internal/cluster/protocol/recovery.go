package protocol

import (
	"fmt"

	"auctioneer/internal/market"
)

// AllowsRecovery reports whether two of c's nodes may finish an auction without
// the third.
func (c Cluster) AllowsRecovery() bool {
	return !c.NoRecovery && !c.HasSpare() && c.Allows(market.Replicated) == nil
}

// Fallback is how c finishes a replicated auction without one of its nodes.
func (c Cluster) Fallback() market.Fallback {
	switch {
	case c.HasSpare():
		return market.SpareNode
	case c.AllowsRecovery():
		return market.Recovery
	}
	return market.NoFallback
}

// Caveat says in words that o rests on less than its terms promised, or is empty.
// It is no part of what is certified.
func (o *Outcome) Caveat() string {
	if o.RecoveredWithout == "" {
		return ""
	}
	return fmt.Sprintf("This outcome rests on a weaker assumption: two nodes finished it without %s. "+
		"It is right only if both were honest. "+
		"Either could have read bids and set it, and the certificate would not show that.", o.RecoveredWithout)
}
