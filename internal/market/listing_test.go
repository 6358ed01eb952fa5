package market

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/fxamacker/cbor/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
)

// testListing has buyers a to d, 400 m apart in a row, and two sellers. Buyers
// a and d are listed as conflicting.
func testListing() *Listing {
	l := &Listing{Terms: centTerms(), Conflicts: []Conflict{{A: 0, B: 3}}}
	l.Terms.ClosesAt = 1803902400
	for i, id := range []string{"a", "b", "c", "d", "s", "t"} {
		p := Participant{ID: id, Role: Seller, Key: testKey(id)}
		if i < 4 {
			p.Role, p.Place = Buyer, Place{On: Plane, X: int64(i) * 400 * ddsm.Metre, Y: -1}
		}
		l.Participants = append(l.Participants, p)
	}
	return l
}

func throughJSON[T any](t *testing.T, v T) (back T) {
	data, err := json.Marshal(v)
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(data, &back))
	return back
}

func TestValidateListing(t *testing.T) {
	require.NoError(t, testListing().Validate())
	for want, spoil := range map[string]func(*Listing){
		`id is "../x"`:           func(l *Listing) { l.Terms.ID = "../x" },
		"keeps for a device":     func(l *Listing) { l.Terms.ID = "NUL.txt" },
		"tick must be":           func(l *Listing) { l.Terms.Tick = 0 },
		"engine is":              func(l *Listing) { l.Terms.Engine = "" },
		"grouping is":            func(l *Listing) { l.Terms.Grouping = "" },
		"closes_at must":         func(l *Listing) { l.Terms.ClosesAt = math.MaxInt64 },
		"epsilon gives":          func(l *Listing) { l.Terms.Epsilon = 0 },
		"in the clear only":      func(l *Listing) { l.Terms.Utility, l.Terms.MaxBid = ddsm.Welfare, 1e6 },
		`"table" takes`:          func(l *Listing) { l.Terms.Selector, l.Terms.Grouping = ddsm.Table, Random },
		"0 participants":         func(l *Listing) { l.Participants = nil },
		"listed twice or out of": func(l *Listing) { l.Participants[1].ID = "a" },
		"longer than":            func(l *Listing) { l.Participants[0].ID = strings.Repeat("a", MaxIDBytes+1) },
		"control character":      func(l *Listing) { l.Participants[0].ID = "a\u202e" },
		"the role is":            func(l *Listing) { l.Participants[0].Role = "" },
		"must be within":         func(l *Listing) { l.Participants[0].Place.X = math.MinInt64 },
		"unknown kind":           func(l *Listing) { l.Participants[0].Place.On = 9 },
		"use one kind":           func(l *Listing) { l.Participants[2].Place.On = Earth },
		"a seller has no place":  func(l *Listing) { l.Participants[4].Place.On = Plane },
		"has no key":             func(l *Listing) { l.Participants[0].Key = Key{} },
		"over 32000 entries": func(l *Listing) {
			for i := range MaxEntriesPerKey {
				l.Participants = append(l.Participants, Participant{ID: fmt.Sprintf("z%05d", i), Role: Buyer, Key: testKey("t")})
			}
		},
		"conflict 1 is not":    func(l *Listing) { l.Conflicts[0].B = math.MaxUint32 },
		"conflict 2 is not":    func(l *Listing) { l.Conflicts = append(l.Conflicts, Conflict{A: 1, B: 4}) },
		"conflict 2 is listed": func(l *Listing) { l.Conflicts = append(l.Conflicts, l.Conflicts[0]) },
	} {
		l := testListing()
		spoil(l)
		assert.ErrorContains(t, l.Validate(), want)
	}
}

func TestListingSurvivesItsEncodings(t *testing.T) {
	l := testListing()
	assert.Equal(t, l, throughJSON(t, l))
	data, err := cbor.Marshal(l)
	require.NoError(t, err)
	var back *Listing
	require.NoError(t, cbor.Unmarshal(data, &back))
	assert.Equal(t, l, back)
}

func TestJSONRoundsNothing(t *testing.T) {
	data, err := json.Marshal(testListing())
	require.NoError(t, err)
	for old, changed := range map[string]string{
		`"max_bid":"5000"`:    `"max_bid":"5000.001"`,
		`"max_quote":"10000"`: `"max_quote":"42959672.96"`, // 2³² ticks more
		`"tick":"0.01"`:       `"tick":"0"`,
		`00:00Z"`:             `00:00.5Z"`,
		`"x":"400"`:           `"x":"400.0001"`,
		`"x":"800"`:           `"x":"800","lat":"1"`,
		`"id":"a"`:            `"id":"a","price":"1"`,
	} {
		require.Contains(t, string(data), old)
		assert.Error(t, json.Unmarshal([]byte(strings.Replace(string(data), old, changed, 1)), new(Listing)), changed)
	}
}

func TestKeyText(t *testing.T) {
	const text = "ddsm1zklycewkdo64v6wcggzzui64jwtyn37ycr6e44vzqb3yll7ojc536xj2"
	require.Equal(t, text, testKey("a").String())
	got, err := ParseKey(" " + strings.ToUpper(text) + "\n")
	require.NoError(t, err)
	assert.Equal(t, testKey("a"), got)
	for i := range text {
		_, err := ParseKey(text[:i])
		require.Error(t, err)
		_, err = ParseKey(text[:i] + map[bool]string{true: "b", false: "a"}[text[i] == 'a'] + text[i+1:])
		require.Error(t, err)
	}
}

func FuzzListingOffTheWire(f *testing.F) {
	seed, err := cbor.Marshal(testListing())
	require.NoError(f, err)
	f.Add(seed)
	f.Fuzz(func(t *testing.T, data []byte) {
		var l Listing
		if cbor.Unmarshal(data, &l) == nil && l.Validate() == nil {
			_, err := l.Lineup(nil, []byte("beacon"))
			require.NoError(t, err)
			require.Equal(t, l.Terms, throughJSON(t, l.Terms))
		}
	})
}

func testKey(name string) Key { return sha256.Sum256([]byte(name)) }
