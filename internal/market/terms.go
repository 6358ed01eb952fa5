// Package market holds an auction as its users see it: terms, participants,
// amounts of money and the outcome. It translates them to and from the ticks
// and indices of package ddsm, and reads no files.
//
// [Terms] and [Listing] consist of integers, strings and bytes only, and have
// one canonical form, so they can be signed. Money never passes through a
// float.
package market

import (
	"fmt"
	"regexp"
	"strings"
	"time"

	"auctioneer/ddsm"
)

// Grouping is the way in which buyers are put into groups.
type Grouping string

// The groupings.
const (
	FirstFit Grouping = "first-fit" // first-fit, in id order
	Random   Grouping = "random"    // first-fit, in an order taken from a beacon
	Packed   Grouping = "packed"    // into fewer and larger groups
)

// Engine names the protocol that computes on the sealed bids.
type Engine string

// The engines.
const (
	Replicated Engine = "replicated"
	Lattice    Engine = "lattice"
)

const (
	maxTick        = 1e9 * ddsm.One
	maxCurrency    = 32           // bytes
	maxDescription = 500          // bytes
	maxDeadline    = 253402300799 // the end of the year 9999
)

// Terms are the public terms of one auction.
type Terms struct {
	ID string
	ddsm.Rules
	Tick             ddsm.Nano // the money that one tick stands for
	Currency         string    // a label; may be empty
	ConflictDistance int64     // millimetres
	Grouping         Grouping
	Engine           Engine
	ClosesAt         int64 // Unix seconds; 0 if the organiser closes the auction

	// The fields below are left out of an encoding while they are zero, so that
	// terms without them keep their digests.

	Description string     `cbor:",omitempty"` // what is on offer, in the organiser's words
	Disclosure  Disclosure `cbor:",omitempty"`
	Replaces    string     `cbor:",omitempty"` // the id of a cancelled auction
}

// PaperTerms are the terms of the paper's experiments, which are also the
// defaults of a terms file.
func PaperTerms(id string) Terms {
	return Terms{
		ID: id, Rules: ddsm.PaperRules(ddsm.One, 50, 100), Tick: ddsm.One,
		ConflictDistance: 500 * ddsm.Metre, Grouping: FirstFit, Engine: Replicated,
	}
}

// Deadline is when bidding ends, if the terms say so.
func (t Terms) Deadline() (time.Time, bool) {
	return time.Unix(t.ClosesAt, 0).UTC(), t.ClosesAt != 0
}

// Validate reports the first term that is wrong, as a [*ddsm.RuleError].
func (t Terms) Validate() error {
	if err := CheckAuctionID(t.ID); err != nil {
		return err
	}
	switch {
	case t.Tick <= 0 || t.Tick > maxTick:
		return badTerm("tick", "must be from %v to %v", ddsm.Nano(1), maxTick)
	case len(t.Currency) > maxCurrency || !plainText(t.Currency):
		return badTerm("currency", "must be plain text of at most %d bytes, such as \"EUR\"", maxCurrency)
	case len(t.Description) > maxDescription || !plainText(t.Description):
		return badTerm("description", "must be one line of plain text, of at most %d bytes", maxDescription)
	case t.ConflictDistance < 0 || t.ConflictDistance > ddsm.MaxCoordinate:
		return badTerm("conflict_distance", "must be from 0 to %d metres", ddsm.MaxCoordinate/ddsm.Metre)
	case t.Grouping != FirstFit && t.Grouping != Random && t.Grouping != Packed:
		return badTerm("grouping", "is %.40q: it must be %q, %q or %q", t.Grouping, FirstFit, Random, Packed)
	case t.Engine != Replicated && t.Engine != Lattice:
		return badTerm("engine", "is %.40q: it must be %q or %q", t.Engine, Replicated, Lattice)
	case t.Disclosure != Public && t.Disclosure != Private:
		return badTerm("disclosure", "is %.40q: it must be %q or %q", string(t.Disclosure), Public, Private)
	case t.Replaces != "" && (CheckAuctionID(t.Replaces) != nil || strings.EqualFold(t.Replaces, t.ID)):
		return badTerm("replaces", "is %.80q: it must be the id of another auction, which was cancelled", t.Replaces)
	case t.ClosesAt < 0 || t.ClosesAt > maxDeadline:
		return badTerm("closes_at", "must lie in the years 1970 to 9999")
	}
	return t.Rules.Validate()
}

var (
	auctionID     = regexp.MustCompile(`^[A-Za-z0-9]([A-Za-z0-9._-]{0,62}[A-Za-z0-9])?$`)
	windowsDevice = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com[0-9]|lpt[0-9])(\.|$)`)
)

// CheckAuctionID accepts only ids that are safe as a file name and in a URL.
// Some file systems ignore letter case, so whoever names files after ids must
// not keep two that differ in case alone.
func CheckAuctionID(id string) error {
	switch {
	case !auctionID.MatchString(id):
		return badTerm("id", "is %.80q: use 1 to 64 ASCII letters, digits, '-', '_' and '.', with a letter or digit at each end", id)
	case windowsDevice.MatchString(id):
		return badTerm("id", "is %q, which Windows keeps for a device: choose another", id)
	}
	return nil
}

func badTerm(key, format string, args ...any) error {
	return &ddsm.RuleError{Key: key, Reason: fmt.Sprintf(format, args...)}
}
