// Package changes is the one view of admissions: which rows each changes, who has accepted it, and who
// gains a rival. The commands, package client, the bidder's page and the board all show this.
package changes

import (
	"cmp"
	"fmt"
	"strings"

	"auctioneer/internal/market"
	"auctioneer/internal/words"
)

// shownKey is how many characters of a key tell firms apart.
const shownKey = 13

// An Admission is one key's new rows, beside those that it had.
type Admission struct {
	Number     int                   `json:"number"`
	Key        market.Key            `json:"key"`
	Firm       string                `json:"firm,omitempty"`
	NewKey     bool                  `json:"new_key"`
	Acceptance market.Acceptance     `json:"acceptance"`
	Rows       []Row                 `json:"rows"`                // only those that differ
	Unchanged  int                   `json:"unchanged_rows"`      // the others
	Conflicts  []market.SiteConflict `json:"conflicts,omitempty"` // all that it lists
	// LeftOut counts the rows and conflicts that [Admission.Brief] has cut.
	LeftOut int `json:"left_out,omitempty"`
}

// Of compares a change's rows with those before it.
func Of(c market.Change) Admission {
	a := Admission{
		Number: c.Number, Key: c.Key(), Firm: c.Rows[0].Firm, NewKey: len(c.Before) == 0,
		Acceptance: c.Acceptance, Conflicts: c.Conflicts,
	}
	a.Rows, a.Unchanged = compare(c.Before, c.Rows)
	return a
}

// All is [Of] for each change.
func All(changes []market.Change) []Admission {
	all := make([]Admission, len(changes))
	for i, c := range changes {
		all[i] = Of(c)
	}
	return all
}

// Brief keeps at most so many rows, and as many conflicts.
func (a Admission) Brief(most int) Admission {
	all := len(a.Rows) + len(a.Conflicts)
	a.Rows = a.Rows[:min(len(a.Rows), most)]
	a.Conflicts = a.Conflicts[:min(len(a.Conflicts), most)]
	a.LeftOut += all - len(a.Rows) - len(a.Conflicts)
	return a
}

// Who names the firm, or else its key.
func (a Admission) Who() string { return owner(a.Firm, a.Key) }

func owner(firm string, key market.Key) string {
	return cmp.Or(firm, fmt.Sprintf("%.*s…", shownKey, key))
}

// Awaited reports whether the key has no bid on these rows, which are its latest.
func (a Admission) Awaited() bool { return a.Acceptance == market.NotAccepted }

// Status says in words what the key has made of it. The nodes show only standing bids, so the
// words must fit both a key that never bid on the rows and one that has withdrawn.
func (a Admission) Status() string {
	switch a.Acceptance {
	case market.Accepted:
		return "accepted"
	case market.Superseded:
		return "replaced by a later one"
	}
	return "no bid on these rows"
}

// Title says in words what it does.
func (a Admission) Title() string {
	if a.NewKey {
		return fmt.Sprintf("Admission %d adds %s", a.Number, a.Who())
	}
	return fmt.Sprintf("Admission %d offers %s new rows", a.Number, a.Who())
}

// Notes are sentences on all that is not in Rows.
func (a Admission) Notes() (notes []string) {
	for _, c := range a.Conflicts {
		notes = append(notes, fmt.Sprintf("%s and %s %s.", c.Site, c.Rival, keptApart(c.Separation)))
	}
	if a.LeftOut > 0 {
		notes = append(notes, fmt.Sprintf("And %d more.", a.LeftOut))
	}
	if a.Unchanged > 0 {
		notes = append(notes, "Unchanged: "+words.Count(a.Unchanged, "row")+".")
	}
	return notes
}

func keptApart(separation int) string {
	if separation > 1 {
		return fmt.Sprintf("stay %d channel numbers apart", separation)
	}
	return "never share a channel"
}

// Lines are the old rows beside the new, and the notes, indented and safe for a terminal.
func (a Admission) Lines() []string {
	var table [][]string
	for _, row := range a.Rows {
		if a.NewKey {
			table = append(table, []string{row.ID, row.New})
		} else {
			table = append(table, []string{row.ID, cmp.Or(row.Old, "(not listed)"), cmp.Or(row.New, "(removed)")})
		}
	}
	if !a.NewKey && len(table) > 0 {
		table = append([][]string{{"Row", "Old", "New"}}, table...)
	}
	lines := inColumns(table)
	for _, note := range a.Notes() {
		lines = append(lines, "  "+words.Safe(note))
	}
	return lines
}

// inColumns indents a table, and makes its cells safe for a terminal.
func inColumns(table [][]string) (lines []string) {
	var text strings.Builder // which takes everything
	columns := words.Columns(&text)
	for _, row := range table {
		for _, cell := range row {
			fmt.Fprint(columns, words.Safe(cell), "\t")
		}
		fmt.Fprintln(columns)
	}
	_ = columns.Flush()
	for line := range strings.Lines(text.String()) {
		lines = append(lines, "  "+strings.TrimRight(line, " \n"))
	}
	return lines
}

// Unaccepted names the firms that have no bid on the rows that were to replace theirs.
func Unaccepted(all []Admission) (firms []string) {
	for _, a := range all {
		if a.Awaited() && !a.NewKey {
			firms = append(firms, a.Who())
		}
	}
	return firms
}
