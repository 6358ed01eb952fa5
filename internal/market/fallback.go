package market

// A Fallback is how a cluster finishes a replicated auction when one node is lost.
type Fallback int

// The fallbacks.
const (
	NoFallback Fallback = iota // it cannot
	Recovery                   // two of three operators agree to go on, unchecked
	SpareNode                  // any three of four nodes go on by themselves
)
