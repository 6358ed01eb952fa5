package market

// Standing says which entries of a list have a standing bid. Entry i has bit i%8,
// counted from the lowest, of byte i/8.
type Standing []byte

// NewStanding is for a list of n entries, none of which has a bid.
func NewStanding(n int) Standing { return make(Standing, (n+7)/8) }

// Set gives entry i a bid.
func (s Standing) Set(i int) { s[i/8] |= 1 << (i % 8) }

// Has reports whether entry i has a bid. One that was admitted after s was made has none.
func (s Standing) Has(i int) bool { return i/8 < len(s) && s[i/8]>>(i%8)&1 == 1 }

func (s Standing) hasAny(first, count int) bool {
	for i := range count {
		if s.Has(first + i) {
			return true
		}
	}
	return false
}

// StandingOn marks the entries that are on an outcome's roster, which is a part of
// the list and in its order.
func (l *Listing) StandingOn(roster []string) Standing {
	s := NewStanding(len(l.Participants))
	for i, p := range l.Participants {
		if len(roster) > 0 && roster[0] == p.ID {
			s.Set(i)
			roster = roster[1:]
		}
	}
	return s
}
