package market

// A Fallback is how a cluster finishes a replicated auction when one node is lost.
type Fallback int

// The fallbacks.
const (
	NoFallback Fallback = iota // it cannot
	Recovery                   // two of three operators agree to go on, unchecked
	SpareNode                  // any three of four nodes go on by themselves
)

// Trust says what a bidder has to assume of the nodes.
func (e Engine) Trust(fallback Fallback) string {
	const ofThree = "Your price stays secret, and the outcome is right, if at most one of the three nodes cheats. " +
		"Two nodes together could read it (replicated engine). "
	switch {
	case e == Lattice:
		return "Your price stays secret if at least one node keeps its secrets and all nodes follow the protocol. " +
			"A node that departs from the protocol is not detected (lattice engine)."
	case fallback == SpareNode:
		return "Your price stays secret, and the outcome is right, if at most one of the four nodes cheats. " +
			"Any two nodes together could still read it (replicated engine). Any three finish the auction, so no one node can stop it."
	case fallback == Recovery:
		return ofThree + "Two operators may agree to finish without the third node. Either could then read prices and set the outcome " +
			"by departing from the protocol, and the outcome says that two finished it."
	}
	return ofThree + "This cluster forbids two nodes to finish without the third, so a node that is lost for good means no outcome."
}
