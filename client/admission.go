package client

import (
	"context"
	"crypto/ed25519"
	"encoding/json"
	"errors"
	"fmt"

	"auctioneer/internal/changes"
	"auctioneer/internal/changes/drafts"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/market"
)

// An Admission is late or corrected rows that are ready for [Client.Admit].
type Admission struct {
	_ extensible
	// Warnings are about what may be wrong in the tables. [Client.Admit] passes those still here to [Options.Warn].
	Warnings []string
	Changes  []Change  // what it would do; none for a key that was offered these rows already
	Rivals   []Rivalry // who would gain a rival, if every key took its latest rows

	auction    string
	amendments []market.Amendment
}

// A Rivalry says that a site is kept apart from an admitted one, or further apart than it was.
type Rivalry struct {
	_           extensible
	Site, Rival string // the ids of their rows
	Separation  int    // by how much their channel numbers must differ
}

// A Change adds a key to an open auction, or offers it new rows. The key accepts them by bidding on them.
type Change struct {
	_          extensible
	Number     int // among the auction's admissions, from 1
	Key, Firm  string
	NewKey     bool // it had no rows before
	Acceptance Acceptance
	// The rest is for people, in words that may change.
	Title, Status string
	Rows          []ChangedRow // those that differ
	Notes         []string     // on its listed conflicts, and the other rows

	view changes.Admission
}

// A ChangedRow has in words what was, and what is to be. One of the two is empty if the row is added or removed.
type ChangedRow struct {
	_            extensible
	ID, Old, New string
}

// Acceptance says what a key has made of a [Change].
type Acceptance string

// The acceptances.
const (
	Accepted    Acceptance = "accepted"     // its standing bid is on these rows
	NotAccepted Acceptance = "not accepted" // they are its latest, and it has no bid on them
	Superseded  Acceptance = "superseded"   // it has no bid on them, and was offered others since
)

// Lines are the rows and the notes, indented and safe for a terminal.
func (c Change) Lines() []string { return c.view.Lines() }

// MarshalJSON writes the change as the commands do.
func (c Change) MarshalJSON() ([]byte, error) { return json.Marshal(c.view) }

func newChange(a changes.Admission) Change {
	c := Change{
		Number: a.Number, Key: a.Key.String(), Firm: a.Firm, NewKey: a.NewKey, Acceptance: Acceptance(a.Acceptance),
		Title: a.Title(), Status: a.Status(), Notes: a.Notes(), view: a,
	}
	for _, row := range a.Rows {
		c.Rows = append(c.Rows, ChangedRow{ID: row.ID, Old: row.Old, New: row.New})
	}
	return c
}

func newChanges(all []market.Change) (shown []Change) {
	for _, c := range all {
		shown = append(shown, newChange(changes.Of(c)))
	}
	return shown
}

// LoadAdmission reads tables of participants for an open auction, as "ddsm-node auction admit --dry-run"
// does. They have all the rows of each key that they name. The file of conflicts is optional: give "" for none.
// It needs no key, and changes nothing. An error ends in the warnings, which may explain it.
func (c *Client) LoadAdmission(
	ctx context.Context, files Files, id, conflicts string, participants ...string,
) (*Admission, error) {
	a := &Admission{auction: id}
	reader := files.reader(func(warning string) { a.Warnings = append(a.Warnings, warning) })
	var draft drafts.Draft
	err := c.call(ctx, func(nodes *remote.Client) (err error) {
		draft, err = drafts.Read(ctx, nodes, id, reader, conflicts, participants)
		return err
	})
	if err != nil {
		return nil, withWarnings(lateIfClosed(err), a.Warnings)
	}
	a.amendments, a.Changes = draft.Amendments, newChanges(draft.Rehearsed.Changes())
	rivals, err := changes.GainedRivals(draft.Rehearsed.Before, draft.Rehearsed.After)
	if err != nil {
		a.Warnings = append(a.Warnings, err.Error())
	}
	for _, r := range rivals {
		a.Rivals = append(a.Rivals, Rivalry{Site: r.Site, Rival: r.Rival, Separation: r.Separation})
	}
	return a, nil
}

func withWarnings(err error, warnings []string) error {
	for _, warning := range warnings {
		err = errors.Join(err, fmt.Errorf("warning: %s", warning))
	}
	return err
}

// Admit signs an admission, which takes every node, or three of four. If it is interrupted, the same
// call completes it, and after that changes nothing. It returns what it did, with an error too. That
// may include an earlier admission that was interrupted.
func (c *Client) Admit(ctx context.Context, organiser *Key, admission *Admission) ([]Change, error) {
	if admission == nil || admission.auction == "" {
		return nil, errors.New("the admission must come from LoadAdmission")
	}
	for _, warning := range admission.Warnings {
		c.options.Warn(errors.New(warning))
	}
	var done remote.Admitted
	err := c.organise(ctx, organiser, func(nodes *remote.Client, secret ed25519.PrivateKey) (err error) {
		done, err = nodes.Admit(ctx, secret, admission.auction, admission.amendments)
		return err
	})
	if done.After.Listing == nil {
		return nil, lateIfClosed(err)
	}
	return newChanges(done.Changes()), lateIfClosed(err)
}
