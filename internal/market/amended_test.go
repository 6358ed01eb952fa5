package market_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

func site(id string, key byte, metres int64) market.Participant {
	place := market.Place{On: market.Plane, X: metres * ddsm.Metre}
	return market.Participant{ID: id, Role: market.Buyer, Key: market.Key{key}, Place: place, Pool: "East"}
}

func between(site, rival string, separation int) market.SiteConflict {
	return market.SiteConflict{Site: site, Rival: rival, Separation: separation}
}

func amendment(rows []market.Participant, conflicts ...market.SiteConflict) market.Amendment {
	return market.Amendment{Rows: rows, Conflicts: conflicts}
}

func rows(participants ...market.Participant) []market.Participant { return participants }

// opened has the sites a and b of key 1, c of key 2 and d of key 3, and conflicts of a with b and of b with c.
func opened(t *testing.T, mechanism ddsm.Mechanism) market.Amended {
	l := &market.Listing{Terms: market.DefaultTerms("t", mechanism)}
	l.Terms.Amendable = true
	l.Participants = rows(site("a", 1, 0), site("b", 1, 900), site("c", 2, 1800), site("d", 3, 2700))
	for i, pool := range []string{"East", "East", "West"} {
		seller := market.Participant{ID: fmt.Sprint("s", i), Role: market.Seller, Key: market.Key{9}, Pool: pool}
		if l.Terms.PerSite() {
			seller.Channel = 1 + i
		}
		l.Participants = append(l.Participants, seller)
	}
	l.Conflicts = []market.Conflict{{A: 0, B: 1}, {A: 1, B: 2}}
	require.NoError(t, l.Validate())
	return market.Amended{Listing: l}
}

func admit(t *testing.T, a market.Amended, m market.Amendment) market.Amended {
	t.Helper()
	m = a.Next(m)
	require.NoError(t, a.Check(m))
	return a.Then(m)
}

func TestAnAmendmentThatDoesNotFitIsRefused(t *testing.T) {
	a := admit(t, opened(t, ddsm.PerSite), amendment(rows(site("e", 4, 0), site("f", 4, 0)), between("e", "d", 2)))
	a = admit(t, a, amendment(rows(site("e", 4, 0))))
	late := func(change func(*market.Participant)) market.Amendment {
		p := site("x", 5, 0)
		change(&p)
		return amendment(rows(p))
	}
	block := func(id string, entries int) (m market.Amendment) {
		for i := range entries {
			p := site(fmt.Sprint(id, "/", i+1), 5, 0)
			p.Site = id
			m.Rows = append(m.Rows, p)
		}
		return m
	}
	for want, m := range map[string]market.Amendment{
		"at least one row":            {},
		"out of id order":             amendment(rows(site("y", 5, 0), site("x", 5, 0))),
		"has another key":             amendment(rows(site("x", 5, 0), site("y", 6, 0))),
		"has no key":                  amendment(rows(site("x", 0, 0))),
		"only buyers":                 late(func(p *market.Participant) { p.Role, p.Place = market.Seller, market.Place{} }),
		`sells "s0"`:                  amendment(rows(site("x", 9, 0))),
		`"f" is or was`:               amendment(rows(site("f", 5, 0))),
		`"s1" is or was`:              amendment(rows(site("s1", 5, 0))),
		`"d" is or was`:               block("d", 2),
		"cannot add a pool":           late(func(p *market.Participant) { p.Pool = "North" }),
		"has no pool":                 late(func(p *market.Participant) { p.Pool = "" }),
		"kind of place":               late(func(p *market.Participant) { p.Place.On = market.Earth }),
		"no channel suits":            late(func(p *market.Participant) { p.Channels = "3" }),
		"lower its quantity":          block("x", 3),
		`"b" has a listed conflict`:   amendment(rows(site("a", 1, 0))),
		`"d" has a listed conflict`:   amendment(rows(site("d2", 3, 0))),
		`"e" has a listed conflict`:   amendment(rows(site("g", 4, 0))),
		"conflicts only accumulate":   amendment(rows(site("e", 4, 5)), between("e", "d", 1)),
		"must be that of one of":      amendment(rows(site("x", 5, 0)), between("a", "c", 1)),
		"cannot be an id":             amendment(rows(site("x", 5, 0)), between("x", "\x1b[2J", 1)),
		"separation from 1 to 8":      amendment(rows(site("x", 5, 0)), between("x", "c", 9)),
		"listed twice, out of order,": amendment(rows(site("x", 5, 0)), between("x", "c", 1), between("x", "a", 1)),
	} {
		m.Number = 3
		require.ErrorContains(t, a.Check(m), want)
	}
	admit(t, a, amendment(rows(site("b", 1, 0)))) // a has a conflict with its own key alone

	grouped := opened(t, ddsm.Single)
	wide := grouped.Next(amendment(rows(site("x", 5, 0)), between("x", "c", 2)))
	require.ErrorContains(t, grouped.Check(wide), `needs mechanism = "per-site"`)
	west := site("x", 5, 0)
	west.Pool = "West"
	for want, rival := range map[string]string{"two pools": "c", "no buyer in the auction": "s0"} {
		m := amendment(rows(west), between("x", rival, 1))
		require.ErrorContains(t, admit(t, grouped, m).CheckRivals(m), want)
	}
	grouped.Listing.Terms.Amendable = false
	require.ErrorIs(t, grouped.Check(wide), market.ErrNotAmendable)
}

func TestFurtherEntriesOfARowInheritItsConflicts(t *testing.T) {
	mast := rows(site("m/1", 5, 0), site("m/2", 5, 0), site("m/3", 5, 0), site("m/4", 5, 70))
	a := admit(t, opened(t, ddsm.Single), amendment(mast[:2], between("m/1", "m/2", 1)))
	a = admit(t, a, amendment(rows(site("x", 6, 0)), between("x", "m/1", 1), between("x", "m/2", 1)))
	a = admit(t, a, amendment(mast))
	want := []market.SiteConflict{between("m/1", "m/2", 1), between("m/3", "x", 1)}
	require.Equal(t, want, a.Amendments[2].Conflicts, "m/4 is elsewhere, and so another row")
}

func TestRowsAreSortedByTheirKeys(t *testing.T) {
	given := rows(site("z", 5, 0), site("y", 6, 0), site("x", 5, 0))
	all, err := market.NewAmendments(given, []market.SiteConflict{between("y", "z", 1), between("c", "x", 1), between("x", "c", 3)})
	require.NoError(t, err)
	require.Equal(t, []market.Amendment{
		amendment(rows(given[2], given[0]), between("x", "c", 3), between("z", "y", 1)),
		amendment(rows(given[1]), between("y", "z", 1)),
	}, all)
	_, err = market.NewAmendments(given, []market.SiteConflict{between("a", "c", 1)})
	require.ErrorContains(t, err, "names none of the new rows")
}

func TestOnlyNewRowsOrConflictsAreAChange(t *testing.T) {
	a, c := opened(t, ddsm.PerSite), rows(site("c", 2, 1800))
	require.True(t, a.Repeats(amendment(c, between("c", "b", 1))))
	require.False(t, a.Repeats(amendment(c, between("c", "b", 2))))
	a = admit(t, a, amendment(rows(site("c", 2, 5)), between("c", "d", 1)))
	require.True(t, a.Repeats(amendment(rows(site("c", 2, 5)))))
	require.False(t, a.Repeats(amendment(c)))
}

func TestAKeyIsShownWithTheRowsOfItsBid(t *testing.T) {
	a := opened(t, ddsm.Single)
	for _, row := range rows(site("c", 2, 1), site("d", 3, 2), site("x", 5, 3), site("x", 5, 4), site("x", 5, 5)) {
		a = admit(t, a, amendment(rows(row)))
	}
	const listedC, secondX = 2, 10
	standing := market.NewStanding(a.Rows())
	standing.Set(listedC)
	standing.Set(secondX)
	p := a.Present(standing)
	var shown []string
	for i, row := range p.Listing.Participants {
		if row.Role == market.Buyer {
			shown = append(shown, fmt.Sprint(row.ID, " ", row.Place.X/ddsm.Metre, " ", p.Standing.Has(i)))
		}
	}
	require.Equal(t, []string{"a 0 false", "b 900 false", "c 1800 true", "d 2 false", "x 4 true"}, shown)
	var changes []string
	for _, c := range p.Changes {
		changes = append(changes, fmt.Sprint(len(c.Before), " ", c.Acceptance))
	}
	require.Equal(t, []string{"1 not accepted", "1 not accepted", "0 superseded", "1 accepted", "1 not accepted"}, changes)
}

// randomAmendments keeps those that pass the check, of many that draw on few ids and keys.
func randomAmendments(a market.Amended, random *rand.Rand) market.Amended {
	id := func() string { return string(rune('a' + random.IntN(10))) }
	for range 150 {
		key := byte(1 + random.IntN(5))
		var m market.Amendment
		for _, id := range slices.Compact(slices.Sorted(slices.Values([]string{id(), id()}))) {
			m.Rows = append(m.Rows, site(id, key, random.Int64N(3000)))
			m.Rows[len(m.Rows)-1].Pool = []string{"East", "East", "West"}[random.IntN(3)]
		}
		if random.IntN(2) == 0 {
			m.Conflicts = append(m.Conflicts, between(m.Rows[0].ID, id(), 1+random.IntN(2)))
		}
		m = a.Next(m)
		if a.Check(m) == nil {
			a = a.Then(m)
		}
	}
	return a
}

func TestEveryChoiceOfRowsIsValidAndAPartOfAllSideBySide(t *testing.T) {
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 0))
		a := randomAmendments(opened(t, []ddsm.Mechanism{ddsm.PerSite, ddsm.Single}[seed%2]), random)
		require.NotEmpty(t, a.Amendments)
		all, err := a.SideBySide()
		require.NoError(t, err)
		for range 10 {
			choice := market.RowChoice{}
			for _, m := range a.Amendments {
				if random.IntN(3) == 0 {
					choice[m.Key()] = m.Number
				}
			}
			chosen, positions := a.With(choice)
			require.NoError(t, chosen.Validate(), "seed %d", seed)
			for i, position := range positions {
				row := all.Participants[position]
				row.ID, _, _ = strings.Cut(row.ID, "\n")
				row.Site = ""
				require.Equal(t, row, chosen.Participants[i])
			}
			require.ElementsMatch(t, conflictsAmong(all, positions), chosen.Conflicts, "seed %d", seed)

			onlyChosen := market.Amended{Listing: a.Listing}
			for _, m := range a.Amendments {
				if choice[m.Key()] == m.Number {
					onlyChosen = onlyChosen.Then(m)
				}
			}
			same, _ := onlyChosen.With(choice)
			require.Equal(t, chosen, same, "no other amendment bears on a roster")
		}
	}
}

func conflictsAmong(l *market.Listing, positions []int) (conflicts []market.Conflict) {
	for _, c := range l.Conflicts {
		a, b := slices.Index(positions, int(c.A)), slices.Index(positions, int(c.B))
		if a >= 0 && b >= 0 {
			conflicts = append(conflicts, market.NewConflict(uint32(a), uint32(b), c.Gap()))
		}
	}
	return conflicts
}
