package protocol

// ErrLaterTerms is a node's answer to a program that looks up its entry under per-site, or under terms
// that allow changes. No release before those terms can read such an answer, and each would call the answer
// malformed. It is an [ErrSeveralEntries] in other words: the first release quotes them, the
// next two go on to the terms and say the same, and later ones go on to fetch their entries.
var ErrLaterTerms error = laterTerms{}

type laterTerms struct{}

func (laterTerms) Error() string {
	return "this auction's terms are of a later release, so upgrade this program to bid in it"
}

func (laterTerms) Unwrap() error { return ErrSeveralEntries }
