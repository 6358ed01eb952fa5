package protocol

import "crypto/ed25519"

// Cancellations are the nodes' signed words that they have cancelled an auction,
// by member. An entry is empty if that word is not at hand. Anyone may pass them on.
type Cancellations []Hex

func cancellationDigest(p Proposal) Digest { return Sum("cancellation", p.Digest()) }

// With returns the words with that of the member who holds the key.
func (w Cancellations) With(c Cluster, p Proposal, node ed25519.PrivateKey) Cancellations {
	all := make(Cancellations, len(c.Members))
	copy(all, w)
	all[c.Index(KeyOf(node))] = sign(node, cancellationDigest(p))
	return all
}

// Valid returns the words that their members did sign, and how many they are.
func (w Cancellations) Valid(c Cluster, p Proposal) (valid Cancellations, n int) {
	valid = make(Cancellations, len(c.Members))
	for i, signature := range w[:min(len(w), len(valid))] {
		if verify(c.Members[i].Key, cancellationDigest(p), signature) == nil {
			valid[i] = signature
			n++
		}
	}
	return valid, n
}

// Join is [Cancellations.Valid] for the words in w and in more together.
func (w Cancellations) Join(more Cancellations, c Cluster, p Proposal) (valid Cancellations, n int) {
	valid, n = w.Valid(c, p)
	more, _ = more.Valid(c, p)
	for i, signature := range more {
		if len(valid[i]) == 0 && len(signature) > 0 {
			valid[i] = signature
			n++
		}
	}
	return valid, n
}
