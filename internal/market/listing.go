package market

import (
	"cmp"
	"errors"
	"fmt"

	"auctioneer/ddsm"
)

// A Listing is all that the organiser makes public about an auction.
type Listing struct {
	Terms        Terms
	Participants []Participant // in id order, which compares the ids' UTF-8 bytes
	Conflicts    []Conflict    // in increasing order
	// PoolTerms are in the order of their names, for the pools that have any. They are
	// no part of Terms, which go whole into every word on an auction.
	PoolTerms []PoolTerms `cbor:",omitempty"`
	// Areas is a drawing of the pools' borders for maps, if the organiser publishes one.
	// It has a version of its own. The core never reads it, so it decides nothing.
	Areas []byte `cbor:",omitempty"`
}

// MaxAreaBytes bounds [Listing.Areas].
const MaxAreaBytes = 1 << 20

// Validate reports why a cluster could not hold this auction. It assumes
// nothing of l, and accepts the canonical form only.
func (l *Listing) Validate() error {
	return firstError(l.ValidateStanding, l.CheckSites, l.CheckWelfare, l.CheckTable, l.checkAreas)
}

// ValidateStanding is the part of [Listing.Validate] that still holds when only the
// entries with a standing bid are left, as in an outcome.
func (l *Listing) ValidateStanding() error {
	return firstError(l.Terms.Validate,
		l.checkParticipants, l.checkKeys, l.checkPools, l.checkConflicts, l.checkEntries)
}

func firstError(checks ...func() error) error {
	for _, check := range checks {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

func (l *Listing) checkParticipants() error {
	n := len(l.Participants)
	if n == 0 || n > l.Terms.MostEntries() {
		return fmt.Errorf("%d participants are listed: an auction takes from 1 to %d", n, l.Terms.MostEntries())
	}
	return l.checkRows()
}

func (l *Listing) checkRows() error {
	surface := Nowhere
	for i, p := range l.Participants {
		if err := p.Validate(); err != nil {
			return fmt.Errorf("participant %.80q: %w", p.ID, err)
		}
		if i > 0 && l.Participants[i-1].ID >= p.ID {
			return fmt.Errorf("participant %q is listed twice or out of id order", p.ID)
		}
		surface = cmp.Or(surface, p.Place.On)
		if p.Place.On != Nowhere && p.Place.On != surface {
			return errors.New("some places are x,y and others lat,lon: use one kind for all buyers")
		}
	}
	return nil
}

func (l *Listing) checkAreas() error {
	if len(l.Areas) > MaxAreaBytes {
		return fmt.Errorf("the published areas take %d bytes, and the limit is %d", len(l.Areas), MaxAreaBytes)
	}
	return nil
}

func (l *Listing) checkKeys() error {
	owned, firms := map[Key]int{}, map[Key]string{}
	for _, p := range l.Participants {
		if p.Key == (Key{}) {
			return fmt.Errorf("participant %q has no key", p.ID)
		}
		owned[p.Key]++
		if owned[p.Key] > MaxEntriesPerKey {
			return fmt.Errorf("the key of participant %q has over %d entries, which is the limit: "+
				"give the firm a second key", p.ID, MaxEntriesPerKey)
		}
		if owned[p.Key] > 1 && firms[p.Key] != p.Firm {
			return fmt.Errorf("participant %q names the firm %q, and another entry of its key %q",
				p.ID, p.Firm, firms[p.Key])
		}
		firms[p.Key] = p.Firm
	}
	return nil
}

// CheckTable refuses the table selector if it would be over its limits
// with everyone bidding, and id order in place of a random one. It is part
// of [Listing.Validate].
func (l *Listing) CheckTable() error {
	if l.Terms.Selector != ddsm.Table {
		return nil
	}
	inIDOrder := *l
	if l.Terms.Grouping == Random {
		inIDOrder.Terms.Grouping = FirstFit
	}
	lineups, err := inIDOrder.Lineups(nil, nil)
	for _, r := range lineups {
		if r.fellBack() {
			return inPool(r.Pool, badTerm("selector", `"table" takes at most %d price pairs and %d gates, `+
				`and this market's %v pairs for up to %d trades `+
				`are too many: use selector = "levels", which has the same law, or a coarser tick`,
				ddsm.MaxTablePairs, ddsm.MaxTableGates, r.Plan.Pairs(), r.Plan.MostTrades()))
		}
	}
	return err
}
