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

// Terms are the public terms of one auction. A new term is a field here and an entry in [declared].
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

	Description      string     `cbor:",omitempty"` // what is on offer, in the organiser's words
	Disclosure       Disclosure `cbor:",omitempty"`
	Replaces         string     `cbor:",omitempty"` // the id of a cancelled auction
	AdjacentDistance int64      `cbor:",omitempty"` // millimetres within which sites have a separation of 2
	Bands            []Band     `cbor:",omitempty"` // in the order of their channels
	LeaseFrom        Date       `cbor:",omitempty"` // the first day of the leases
	LeaseTo          Date       `cbor:",omitempty"` // their last day
	Amendable        bool       `cbor:",omitempty"` // whether the organiser may sign admissions
	LatestClose      int64      `cbor:",omitempty"` // Unix seconds up to which the organiser may extend ClosesAt
}

// declared is the terms in the order of their JSON. The reader of terms files, the JSON,
// [Terms.Validate] and the terms in plain words all go by it.
var declared = []Term{
	{Key: "id", Need: Required, Value: func(t *Terms) Value { return Text{&t.ID} },
		check: func(t Terms) string { return auctionIDFault(t.ID) }},
	{Key: "description", InPool: true, Value: func(t *Terms) Value { return Prose{Text{&t.Description}} },
		check: func(t Terms) string {
			return unless(len(t.Description) <= maxDescription && plainText(t.Description),
				"must be one line of plain text, of at most %d bytes", maxDescription)
		},
		Topic: "On offer", Words: func(t Terms) string { return t.Description }},
	{Key: "epsilon", Need: Required, Value: func(t *Terms) Value { return Number{&t.Epsilon} }},
	{Key: "max_bid", Need: Required, Value: func(t *Terms) Value { return priceIn(t, &t.MaxBid) }},
	{Key: "max_quote", Need: Required, Value: func(t *Terms) Value { return priceIn(t, &t.MaxQuote) }},
	{Key: "tick", Need: Defaulted, Value: func(t *Terms) Value { return Tick{Number{&t.Tick}} },
		check: func(t Terms) string {
			return unless(0 < t.Tick && t.Tick <= maxTick, "must be from %v to %v", ddsm.Nano(1), maxTick)
		}},
	{Key: "currency", Value: func(t *Terms) Value { return Text{&t.Currency} },
		check: func(t Terms) string {
			return unless(len(t.Currency) <= maxCurrency && plainText(t.Currency),
				`must be plain text of at most %d bytes, such as "EUR"`, maxCurrency)
		}},
	{Key: "conflict_distance", Need: Defaulted, Value: func(t *Terms) Value { return Length{&t.ConflictDistance} }},
	{Key: "adjacent_distance", Scope: PerSiteOnly, Value: func(t *Terms) Value { return Length{&t.AdjacentDistance} },
		Topic: "Sharing", Words: func(t Terms) string {
			return unless(t.AdjacentDistance == 0, "Sites at most %s m apart do not get neighbouring channels either.",
				Metres(t.AdjacentDistance))
		}},
	{Key: "mechanism", Need: Defaulted, Value: func(t *Terms) Value {
		return oneOf(&t.Mechanism, ddsm.Improved, ddsm.Basic, ddsm.Single, ddsm.PerSite)
	}},
	{Key: "min_price", InPool: true, Value: func(t *Terms) Value { return priceIn(t, &t.ListMin) }},
	{Key: "max_price", InPool: true, Value: func(t *Terms) Value { return priceIn(t, &t.ListMax) }},
	{Key: "seller_share", Need: Defaulted, Scope: GroupsOnly,
		Value: func(t *Terms) Value { return Number{&t.SellerShare} }},
	{Key: "utility", Need: Defaulted, Scope: GroupsOnly,
		Value: func(t *Terms) Value { return oneOf(&t.Utility, ddsm.Trades, ddsm.Welfare) }},
	{Key: "calibration", Need: Defaulted, Scope: GroupsOnly,
		Value: func(t *Terms) Value { return oneOf(&t.Calibration, ddsm.Paper, ddsm.Tight) }},
	{Key: "split", Need: Defaulted, Scope: GroupsOnly,
		Value: func(t *Terms) Value { return oneOf(&t.Split, ddsm.All, ddsm.Willing) }},
	{Key: "priority", Scope: GroupsOnly,
		Value: func(t *Terms) Value { return oneOf(&t.Priority, ddsm.ByLot, ddsm.BySize) }},
	{Key: "grouping", Need: Defaulted,
		Value: func(t *Terms) Value { return oneOf(&t.Grouping, FirstFit, Random, Packed) }},
	{Key: "engine", Need: Defaulted, Value: func(t *Terms) Value { return oneOf(&t.Engine, Replicated, Lattice) }},
	{Key: "selector", Need: Defaulted, Scope: GroupsOnly,
		Value: func(t *Terms) Value { return oneOf(&t.Selector, ddsm.Levels, ddsm.Table) }},
	{Key: "disclosure", Value: func(t *Terms) Value { return oneOf(&t.Disclosure, Public, Private) }},
	{Key: "replaces", Value: func(t *Terms) Value { return Text{&t.Replaces} },
		check: func(t Terms) string {
			return unless(t.Replaces == "" || auctionIDFault(t.Replaces) == "" && !strings.EqualFold(t.Replaces, t.ID),
				"is %.80q: it must be the id of another auction, which was cancelled", t.Replaces)
		},
		Topic: "Replaces", Words: func(t Terms) string {
			return unless(t.Replaces == "", "The cancelled auction %s. No bid is carried over from it.", t.Replaces)
		}},
	{Key: "closes_at", Value: func(t *Terms) Value { return Instant{&t.ClosesAt} },
		Topic: "Closes", Words: func(t Terms) string {
			deadline, set := t.Deadline()
			if !set {
				return "When the organiser closes it."
			}
			return deadline.Format(instantInWords) + "."
		}},
	{Key: "latest_close", Value: func(t *Terms) Value { return Instant{&t.LatestClose} },
		check: func(t Terms) string {
			if t.LatestClose != 0 && t.ClosesAt == 0 {
				return "needs closes_at, the deadline that may be moved: set that, or remove this line"
			}
			return unless(t.LatestClose == 0 || t.LatestClose > t.ClosesAt, "must be later than closes_at")
		},
		Topic: "Latest close", Words: func(t Terms) string {
			latest, set := t.LatestDeadline()
			return unless(!set, "The organiser may move the deadline, up to %s.", latest.Format(instantInWords))
		}},
	{Key: "amendable", Value: func(t *Terms) Value { return Switch{&t.Amendable} },
		Topic: "Admissions", Words: func(t Terms) string {
			return unless(!t.Amendable, "Until the close, the organiser may admit more buyers, and offer a buyer "+
				"corrected rows. That can change a bid's chances, and never its prices or its rows.")
		}},
	{Key: "lease_from", Value: func(t *Terms) Value { return Day{&t.LeaseFrom} },
		Topic: "Leases start", Words: func(t Terms) string { return t.LeaseFrom.inWords() }},
	{Key: "lease_to", Value: func(t *Terms) Value { return Day{&t.LeaseTo} },
		check: func(t Terms) string {
			return unless(t.LeaseTo == "" || t.LeaseFrom <= t.LeaseTo, "is before lease_from")
		},
		Topic: "Leases end", Words: func(t Terms) string { return t.LeaseTo.inWords() }},
	{Key: "bands", Scope: PerSiteOnly, Value: func(t *Terms) Value { return BandList{&t.Bands} },
		Topic: "Bands", Words: func(t Terms) string { return bandsInWords(t.Bands) }},
}

const (
	maxTick        = 1e9 * ddsm.One
	maxCurrency    = 32  // bytes
	maxDescription = 500 // bytes
)

const instantInWords = "2 January 2006 at 15:04:05 UTC"

// unless is the formatted text, or nothing if ok.
func unless(ok bool, format string, args ...any) string {
	if ok {
		return ""
	}
	return fmt.Sprintf(format, args...)
}

// PaperTerms are the terms of the paper's experiments.
func PaperTerms(id string) Terms {
	return Terms{
		ID: id, Rules: ddsm.PaperRules(ddsm.One, 50, 100), Tick: ddsm.One,
		ConflictDistance: 500 * ddsm.Metre, Grouping: FirstFit, Engine: Replicated,
	}
}

// DefaultTerms are those of a terms file that names little but its mechanism.
func DefaultTerms(id string, mechanism ddsm.Mechanism) Terms {
	t := PaperTerms(id)
	t.Mechanism = mechanism
	if t.PerSite() {
		t.Grouping = Packed
	}
	return t
}

// PerSite reports whether sites are priced one by one and get numbered channels.
func (t Terms) PerSite() bool { return t.Mechanism == ddsm.PerSite }

// Deadline is when bidding ends, if the terms say so.
func (t Terms) Deadline() (time.Time, bool) {
	return time.Unix(t.ClosesAt, 0).UTC(), t.ClosesAt != 0
}

// LatestDeadline is how far the organiser may extend the deadline, if the terms allow that.
func (t Terms) LatestDeadline() (time.Time, bool) {
	return time.Unix(t.LatestClose, 0).UTC(), t.LatestClose != 0
}
