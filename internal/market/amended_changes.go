package market

// Acceptance says what a key has made of an amendment.
type Acceptance string

// The acceptances.
const (
	Accepted    Acceptance = "accepted"     // its standing bid is on these rows
	NotAccepted Acceptance = "not accepted" // they are its latest, and it has no bid on them
	Superseded  Acceptance = "superseded"   // it has no bid on them, and was offered others since
)

// A Change is an amendment as people are shown it.
type Change struct {
	Amendment
	Before     []Participant // the rows that the key was offered before; none for a new key
	Acceptance Acceptance
}

// Present is an amended list as it stands.
type Present struct {
	// Listing gives each key the rows of its standing bid, or else the latest that it was offered.
	Listing   *Listing
	Standing  Standing // of Listing's entries
	Positions []int    // of those entries among all rows
	Changes   []Change // one for each amendment
}

// Present takes the standing of all rows.
func (a Amended) Present(standing Standing) Present {
	choice, before := a.Latest(), map[Key][]Participant{}
	latest := a.Latest()
	for i, row := range a.Listing.Participants {
		if latest[row.Key] != 0 {
			before[row.Key] = append(before[row.Key], row)
		}
		if standing.Has(i) {
			delete(choice, row.Key)
		}
	}
	var p Present
	for first, m := range a.placed() {
		change := Change{Amendment: m, Before: before[m.Key()], Acceptance: Superseded}
		switch {
		case standing.hasAny(first, len(m.Rows)):
			change.Acceptance, choice[m.Key()] = Accepted, m.Number
		case latest[m.Key()] == m.Number:
			change.Acceptance = NotAccepted
		}
		before[m.Key()] = m.Rows
		p.Changes = append(p.Changes, change)
	}
	p.Listing, p.Positions = a.With(choice)
	p.Standing = NewStanding(len(p.Positions))
	for i, position := range p.Positions {
		if standing.Has(position) {
			p.Standing.Set(i)
		}
	}
	return p
}

// StandingOn marks the rows that are on an outcome's roster. The amendments must be the outcome's.
func (a Amended) StandingOn(roster []string) Standing {
	listing, positions := a.With(a.Latest())
	onRoster, standing := listing.StandingOn(roster), NewStanding(a.Rows())
	for i, position := range positions {
		if onRoster.Has(i) {
			standing.Set(position)
		}
	}
	return standing
}
