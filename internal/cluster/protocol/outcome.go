package protocol

import (
	"errors"
	"fmt"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/mpc/quorum"
)

// An Outcome is a result with all that it takes to check it from the cluster
// file alone. Its certificate covers every field but Cost.
type Outcome struct {
	market.Outcome
	Engine           market.Engine        `json:"engine"`                      // the one that ran
	Selector         ddsm.Selector        `json:"selector"`                    // the one that ran
	RecoveredWithout string               `json:"recovered_without,omitempty"` // the node that was lost
	Terms            market.Terms         `json:"terms"`
	Roster           []market.Participant `json:"roster"`              // those with a standing bid, in id order
	Conflicts        []market.Conflict    `json:"conflicts,omitempty"` // the listed ones, by position in Roster
	Private          *PrivatePart         `json:"private,omitempty"`   // under private terms, where Trades is nil
	Proof            Proof                `json:"proof"`
}

// Proof ties an outcome to its cluster.
type Proof struct {
	Announcement Digest       `json:"announcement"`
	Envelopes    Digest       `json:"envelopes"` // the digest to which the nodes bound themselves
	Beacon       Hex          `json:"beacon"`    // the threshold signature of Announcement
	Key          KeyStatement `json:"key"`
	Certificate  Hex          `json:"certificate"` // the threshold signature of [Outcome.Digest]
}

// OutcomeOf lays out the result of the listing's rosters. The caller fills in the proof,
// and any private part.
func OutcomeOf(listing *market.Listing, rosters market.Rosters, result market.Outcome, recoveredWithout string) *Outcome {
	o := &Outcome{
		Outcome: result, Engine: listing.Terms.Engine, Selector: rosters.Selector(),
		RecoveredWithout: recoveredWithout, Terms: listing.Terms,
	}
	if recoveredWithout != "" {
		o.Engine = market.Lattice
		o.Notes = append(o.Notes, fmt.Sprintf(`Node %s was lost. At both their operators' request the other two finished on the "lattice" `+
			`engine, with the same coins. That engine trusts them to follow the protocol.`, recoveredWithout))
	}
	var standing []int
	for _, r := range rosters {
		standing = append(standing, r.Entries()...)
	}
	slices.Sort(standing)
	o.Roster = make([]market.Participant, len(standing))
	for i, p := range standing {
		o.Roster[i] = listing.Participants[p]
	}
	for _, c := range listing.Conflicts {
		a, hasA := slices.BinarySearch(standing, int(c.A))
		b, hasB := slices.BinarySearch(standing, int(c.B))
		if hasA && hasB {
			o.Conflicts = append(o.Conflicts, market.Conflict{A: uint32(a), B: uint32(b)})
		}
	}
	return o
}

// MaxOutcomeBytes bounds the encoded outcome of the auction that p proposes.
// An id appears up to three times in it, and a trade adds an amount and keys.
// Private records take less than the trades would. A pool adds four amounts and keys.
func (p Proposal) MaxOutcomeBytes() int { return 4*p.ListingBytes + 256*p.Pools + 1<<16 }

// Digest is what the certificate signs.
func (o Outcome) Digest() Digest {
	o.Cost, o.Proof.Certificate, o.Proof.Key.Signatures = nil, nil, nil
	return Sum("outcome", o)
}

// Verify checks, offline, that a majority of c's nodes certified o, and that
// its groups follow from its roster and its beacon. The nodes may be those of
// a predecessor, and the error then [ErrNoRecord].
func (o *Outcome) Verify(c Cluster) error {
	if err := o.checkDisclosure(); err != nil {
		return err
	}
	c, err := c.certifier(o)
	if err != nil {
		return err
	}
	key, err := o.Proof.Key.Verify(c)
	if err != nil {
		return err
	}
	if o.RecoveredWithout != "" && c.NoRecovery {
		return errors.New("two nodes computed the outcome in a recovery, which the cluster file forbids")
	}
	digest := o.Digest()
	if key.Verify(quorum.Certificate, digest[:], o.Proof.Certificate) != nil {
		return fmt.Errorf("%w: the certificate does not match, so the outcome was changed after the cluster signed it", ErrSignature)
	}
	if key.Verify(quorum.Beacon, o.Proof.Announcement[:], o.Proof.Beacon) != nil {
		return fmt.Errorf("%w: the beacon is not the cluster's", ErrSignature)
	}
	listing := market.Listing{Terms: o.Terms, Participants: o.Roster, Conflicts: o.Conflicts}
	// The limits of a table and of welfare were checked for the whole list, and the
	// roster alone may fail that check. The groups depend on neither.
	listing.Terms.Selector, listing.Terms.Utility = ddsm.Levels, ddsm.Trades
	if len(o.Roster) > 0 {
		if err := listing.Validate(); err != nil {
			return fmt.Errorf("the outcome's roster: %w", err)
		}
	}
	rosters, err := listing.Rosters(nil, o.Proof.Beacon)
	if err != nil {
		return err
	}
	if !o.groupedAs(rosters) {
		return errors.New("the groups do not follow from the roster and the beacon")
	}
	return o.checkPrivatePart(c, rosters)
}

// groupedAs reports whether o has these pools, with their groups. The rosters lack the pools in
// which nobody has bid, and those must have no groups.
func (o *Outcome) groupedAs(rosters market.Rosters) bool {
	if len(o.Roster) == 0 {
		rosters = nil
	}
	pools := o.ByPool()
	for i, pool := range pools {
		var groups [][]string
		if len(rosters) > 0 && rosters[0].Pool == pool.Pool {
			groups, rosters = rosters[0].GroupIDs(), rosters[1:]
		}
		if i > 0 && pools[i-1].Pool >= pool.Pool || !slices.EqualFunc(groups, pool.Groups, slices.Equal) {
			return false
		}
	}
	return len(rosters) == 0
}

// RosterIDs is the ids on the roster.
func (o *Outcome) RosterIDs() []string {
	ids := make([]string, len(o.Roster))
	for i, p := range o.Roster {
		ids[i] = p.ID
	}
	return ids
}

// DecodeOutcome reads what [Encode] wrote, in the form that marshals to the
// outcome's JSON. It does not verify.
func DecodeOutcome(encoded []byte) (*Outcome, error) {
	o, err := Decode[Outcome](encoded)
	if err != nil {
		return nil, err
	}
	o.Cost = nil // no certificate covers it
	// The encoding writes null as an empty list.
	if (o.Private != nil || len(o.Pools) > 0) && len(o.Trades) == 0 {
		o.Trades = nil
	}
	if len(o.Pools) > 0 && len(o.Groups) == 0 {
		o.Groups = nil
	}
	for i, pool := range o.Pools {
		if o.Private != nil && len(pool.Trades) == 0 {
			o.Pools[i].Trades = nil
		}
	}
	if o.misplacesNull() {
		return nil, errors.New("malformed message: the outcome has null for an empty list")
	}
	return &o, nil
}
