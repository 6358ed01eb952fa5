package protocol

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"slices"

	"auctioneer/internal/market"
)

// AdmissionVersion is that of the admissions that this program reads and writes.
const AdmissionVersion = 1

// The budget of one auction's admissions, all together. Rows that were replaced still count.
const (
	MaxAdmissions        = 1000
	MaxAdmittedRows      = 50_000
	MaxAdmittedConflicts = 200_000
	MaxAdmittedBytes     = 8 << 20 // without signatures

	// MaxAdmissionBytes bounds one encoded admission, with its signatures.
	MaxAdmissionBytes = MaxAdmittedBytes + 1<<10
)

// The refusals that concern admissions.
var (
	ErrUnfit            = errors.New("the admission does not fit the auction")
	ErrNumberTaken      = errors.New("this node has endorsed another admission under that number")
	ErrUnknownAdmission = errors.New("this node does not have that admission yet: try again in a moment")
)

// An Admission is the organiser's offer of rows to one key of an open auction, with the nodes' word
// that it fits all admissions before it. Package node/ledger has the argument.
type Admission struct {
	Version      int    `json:"version"`
	Announcement Digest `json:"announcement"`
	market.Amendment

	// An outcome leaves the signatures out. Its certificate covers the rest.
	Signature    Hex   `json:"-" cbor:"signature,omitempty"`    // the organiser's
	Endorsements []Hex `json:"-" cbor:"endorsements,omitempty"` // by member
}

// NewAdmission is unsigned. The same amendment always gives the same admission.
func NewAdmission(a Announcement, m market.Amendment) Admission {
	return Admission{Version: AdmissionVersion, Announcement: a.Digest(), Amendment: m}
}

// Unsigned is a without any signature.
func (a Admission) Unsigned() Admission {
	a.Signature, a.Endorsements = nil, nil
	return a
}

// Digest names the admission in envelopes.
func (a Admission) Digest() Digest { return Sum("admission", a.Unsigned()) }

// Signed returns a with the organiser's signature.
func (a Admission) Signed(organiser ed25519.PrivateKey) Admission {
	a.Signature = sign(organiser, a.Digest())
	return a
}

// endorsed is what a node signs. It differs from the digest, since a node's key may be the organiser's too.
func (a Admission) endorsed() Digest { return Sum("endorsed admission", a.Digest()) }

// Endorse returns one node's signature.
func (a Admission) Endorse(node ed25519.PrivateKey) Hex { return sign(node, a.endorsed()) }

// VerifyEndorsement checks the signature of the member at a position.
func (a Admission) VerifyEndorsement(c Cluster, member int, signature Hex) error {
	if err := verify(c.Members[member].Key, a.endorsed(), signature); err != nil {
		return fmt.Errorf("admission %d: %w by %s", a.Number, err, c.Members[member].Name)
	}
	return nil
}

// Endorsers is how many nodes must sign an admission of the proposed auction: as many as its announcement.
func (c Cluster) Endorsers(p Proposal) int {
	if c.Spares(p) {
		return len(c.Members) - 1
	}
	return len(c.Members)
}

// Verify checks that the organiser and enough nodes have signed a, for the announced auction.
func (a Admission) Verify(c Cluster, auction Announcement) error {
	if err := a.VerifyUnendorsed(c, auction); err != nil {
		return err
	}
	spare := len(c.Members) - c.Endorsers(auction.Proposal)
	if err := c.verifyAllBut(spare, a.endorsed(), a.Endorsements); err != nil {
		return fmt.Errorf("admission %d: %w", a.Number, err)
	}
	return nil
}

// VerifyUnendorsed is [Admission.Verify] without the nodes' signatures.
func (a Admission) VerifyUnendorsed(c Cluster, auction Announcement) error {
	if verify(c.Organiser, a.Digest(), a.Signature) != nil {
		return ErrNotOrganiser
	}
	return a.checkForm(auction.Digest(), auction.Proposal.Terms)
}

func (a Admission) checkForm(announcement Digest, terms market.Terms) error {
	switch {
	case a.Version != AdmissionVersion:
		return fmt.Errorf("an admission has version %d: %w", a.Version, ErrLaterRelease)
	case a.Announcement != announcement:
		return errors.New("the admission is for another auction")
	case !terms.Amendable:
		return market.ErrNotAmendable
	case a.Number < 1 || a.Number > MaxAdmissions:
		return fmt.Errorf("an admission has the number %d, and an auction takes up to %d", a.Number, MaxAdmissions)
	}
	return a.Validate()
}

// Admissions are some of one auction's, in the order of their numbers.
type Admissions []Admission

// Of is the list with the amendments that they bring.
func (as Admissions) Of(listing *market.Listing) market.Amended {
	amended := market.Amended{Listing: listing}
	for _, a := range as {
		amended.Amendments = append(amended.Amendments, a.Amendment)
	}
	return amended
}

// CheckBudget refuses a further admission that all of an auction's leave no room for.
func (as Admissions) CheckBudget(next Admission) error {
	var rows, conflicts, size int
	for _, a := range append(slices.Clip(as), next) {
		rows += len(a.Rows)
		conflicts += len(a.Conflicts)
		size += len(Encode(a.Unsigned()))
	}
	over := func(count int, what string, limit int) error {
		return fmt.Errorf("this would make %d %s, and an auction takes up to %d. Rows that were replaced still count. "+
			"To change more, cancel the auction and open another", count, what, limit)
	}
	switch {
	case len(as) >= MaxAdmissions:
		return over(len(as)+1, "admissions", MaxAdmissions)
	case rows > MaxAdmittedRows:
		return over(rows, "admitted entries", MaxAdmittedRows)
	case conflicts > MaxAdmittedConflicts:
		return over(conflicts, "conflicts in admissions", MaxAdmittedConflicts)
	case size > MaxAdmittedBytes:
		return over(size, "bytes of admissions", MaxAdmittedBytes)
	}
	return nil
}

// Slots is how many keys could have an envelope. A listed key has the slot of its first entry. The
// slots after those of the list are by the number of the admission that adds a key.
func Slots(terms market.Terms, listed int) int {
	if terms.Amendable {
		return listed + MaxAdmissions
	}
	return listed
}

// checkAdmissions demands that each admission of o is that of a key on its roster, which has no
// other rows there, and that the roster keeps the admission's conflicts.
func (o *Outcome) checkAdmissions() error {
	if len(o.Admissions) == 0 {
		return nil
	}
	var conflicts []market.SiteConflict
	offered, last := map[market.Key][]market.Participant{}, 0
	for _, a := range o.Admissions {
		if err := a.checkForm(o.Proof.Announcement, o.Terms); err != nil {
			return fmt.Errorf("the outcome's admissions: %w", err)
		}
		if a.Number <= last || offered[a.Key()] != nil {
			return errors.New("the outcome's admissions are out of order, or two are of one key")
		}
		offered[a.Key()], last = a.Rows, a.Number
		conflicts = append(conflicts, a.Conflicts...)
	}
	counted := map[market.Key]bool{}
	for _, p := range o.Roster {
		if offered[p.Key] == nil {
			continue
		}
		row, _ := market.Find(offered[p.Key], p.ID)
		if row != p {
			return fmt.Errorf("the roster has %q otherwise than its key's admission", p.ID)
		}
		counted[p.Key] = true
	}
	if len(counted) != len(offered) {
		return errors.New("the outcome has an admission of a key that is not on its roster")
	}
	roster := &market.Listing{Terms: o.Terms, Participants: o.Roster, Conflicts: o.Conflicts}
	if !roster.Keeps(conflicts) {
		return errors.New("the outcome lacks a conflict that one of its admissions lists")
	}
	return nil
}
