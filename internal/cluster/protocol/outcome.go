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
// file alone. Its certificate covers every field but Cost and the [Closing].
type Outcome struct {
	market.Outcome
	Engine           market.Engine        `json:"engine"`                      // the one that ran
	Selector         ddsm.Selector        `json:"selector"`                    // the one that ran
	RecoveredWithout string               `json:"recovered_without,omitempty"` // the node that was lost
	Terms            market.Terms         `json:"terms"`
	Roster           []market.Participant `json:"roster"`               // those with a standing bid, in id order
	Conflicts        []market.Conflict    `json:"conflicts,omitempty"`  // the listed ones, by position in Roster
	Private          *PrivatePart         `json:"private,omitempty"`    // under private terms, for Trades
	Admissions       Admissions           `json:"admissions,omitempty"` // on whose rows a bid stood, unsigned
	Proof            Proof                `json:"proof"`

	// ClosedAt is when the organiser says that it closed the auction, in Unix seconds, or zero.
	ClosedAt int64 `json:"closed_at,omitempty"`
}

// Proof ties an outcome to its cluster.
type Proof struct {
	Announcement Digest       `json:"announcement"`
	Envelopes    Digest       `json:"envelopes"` // the digest to which the nodes bound themselves
	Beacon       Hex          `json:"beacon"`    // the threshold signature of Announcement
	Key          KeyStatement `json:"key"`
	Certificate  Hex          `json:"certificate"` // the threshold signature of [Outcome.Digest]

	Closing Hex `json:"closing,omitempty"` // the organiser's signature of ClosedAt
}

// OutcomeOf lays out the result of the listing's rosters. The caller fills in the proof,
// and any private part. After a recovery, lost names the node that it was without.
func OutcomeOf(listing *market.Listing, lineups market.Lineups, result market.Outcome, lost string) *Outcome {
	o := &Outcome{
		Outcome: result, Engine: listing.Terms.Engine, Selector: lineups.Selector(),
		RecoveredWithout: lost, Terms: listing.Terms,
	}
	if lost != "" {
		o.Engine = market.Lattice
		o.Notes = append(o.Notes, fmt.Sprintf(`Node %s was lost. At both their operators' request `+
			`the other two finished on the "lattice" engine, with the same coins. `+
			`That engine trusts them to follow the protocol.`, lost))
	}
	var standing []int
	for _, r := range lineups {
		standing = append(standing, r.Entries()...)
	}
	slices.Sort(standing)
	among := listing.Among(standing)
	o.Roster, o.Conflicts = among.Participants, among.Conflicts
	return o
}

// MaxOutcomeBytes bounds the encoded outcome of the auction that p proposes.
// An id appears up to three times in it, and a trade adds an amount and keys.
// Private records take less than the trades would. A pool adds four amounts and keys.
// An admitted row appears once more, in its admission.
func (p Proposal) MaxOutcomeBytes() int {
	size := 4*p.ListingBytes + 256*p.Pools + 1<<16
	if p.Terms.Amendable {
		size += 5 * MaxAdmittedBytes
	}
	return size
}

// Digest is what the certificate signs.
func (o Outcome) Digest() Digest {
	o.Cost, o.Proof.Certificate, o.Proof.Key.Signatures = nil, nil, nil
	o.ClosedAt, o.Proof.Closing = 0, nil
	return Sum("outcome", o)
}

// Verify checks, offline, that a majority of c's nodes certified o, that its groups or
// its order follow from its roster and its beacon, and that public leases keep every
// separation, list and block. The nodes may be those of a predecessor, and the error
// then [ErrNoRecord].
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
		return fmt.Errorf("%w: the certificate does not match, "+
			"so the outcome was changed after the cluster signed it", ErrSignature)
	}
	if key.Verify(quorum.Beacon, o.Proof.Announcement[:], o.Proof.Beacon) != nil {
		return fmt.Errorf("%w: the beacon is not the cluster's", ErrSignature)
	}
	if err := o.checkClosing(c); err != nil {
		return err
	}
	lineups, err := o.Lineups()
	if err != nil {
		return err
	}
	if err := lineups.Check(o.Outcome); err != nil {
		return err
	}
	if err := o.checkAdmissions(); err != nil {
		return err
	}
	return o.checkPrivatePart(c, lineups)
}

// Lineups plans the auction again, from o's roster and beacon. They lack the pools in which nobody has bid.
func (o *Outcome) Lineups() (market.Lineups, error) {
	listing := &market.Listing{Terms: o.Terms, Participants: o.Roster, Conflicts: o.Conflicts}
	// The limits of a table and of welfare were checked for the whole list, and the
	// roster alone may be over them. The groups depend on neither.
	listing.Terms.Selector, listing.Terms.Utility = ddsm.Levels, ddsm.Trades
	own, err := o.PoolTerms(o.Terms)
	if err != nil {
		return nil, fmt.Errorf("the outcome's pools: %w", err)
	}
	listing.PoolTerms = listing.ListedOf(own)
	if len(o.Roster) > 0 {
		if err := listing.ValidateStanding(); err != nil {
			return nil, fmt.Errorf("the outcome's roster: %w", err)
		}
	}
	return listing.Lineups(nil, o.Proof.Beacon)
}

// CheckTrades holds the trades that were read from o's private records to the rules
// that [Outcome.Verify] checks of public ones.
func (o *Outcome) CheckTrades(trades []market.Trade) error {
	if !o.Terms.PerSite() {
		return nil // the records of groups cannot name a buyer outside its group
	}
	lineups, err := o.Lineups()
	if err != nil {
		return err
	}
	if err := lineups.Check(o.WithTrades(o.Roster, trades)); err != nil {
		return fmt.Errorf("the private results break the auction's rules: %w", err)
	}
	return nil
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
	perSite := o.Terms.PerSite()
	if (perSite || len(o.Pools) > 0) && len(o.Groups) == 0 {
		o.Groups = nil
	}
	if perSite && o.Order == nil {
		o.Order = []string{}
	}
	for i, pool := range o.Pools {
		if perSite && len(pool.Groups) == 0 {
			o.Pools[i].Groups = nil
		}
		if o.Private != nil && len(pool.Trades) == 0 {
			o.Pools[i].Trades = nil
		}
	}
	if o.misplacesNull() {
		return nil, errors.New("malformed message: the outcome has null for an empty list")
	}
	return &o, nil
}
