package market

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"auctioneer/ddsm"
)

// A Term declares one key of the terms.
type Term struct {
	Key    string // in a terms file and in JSON
	Need   Need
	Scope  Scope
	InPool bool // whether a pool may have its own, in [PoolTerms]
	// Value points to the term's field. Its type says how the term is read, written and checked.
	Value func(*Terms) Value
	// Topic and Words put the term in plain words, unless those on the mechanism cover it.
	// Words is empty where there is nothing to say.
	Topic string
	Words func(Terms) string

	check func(Terms) string // what is wrong beyond the checks of its Value, or else nothing
}

// Need says where a term may be left out.
type Need int

// The needs.
const (
	Optional  Need = iota // of a terms file, and of JSON while it is zero
	Defaulted             // of a terms file alone
	Required              // nowhere
)

// Scope says under which mechanisms a term has a meaning.
type Scope int

// The scopes.
const (
	AnyMechanism Scope = iota
	GroupsOnly         // all but per-site
	PerSiteOnly
)

// DeclaredTerms lists all terms, in an order in which they can be read: amounts need the
// currency and the tick, and scopes the mechanism.
func DeclaredTerms() []Term {
	first := map[string]int{"mechanism": -3, "currency": -2, "tick": -1}
	terms := slices.Clone(declared)
	slices.SortStableFunc(terms, func(a, b Term) int { return first[a.Key] - first[b.Key] })
	return terms
}

// CheckScope reports why the term may not be set under t's mechanism.
func (term Term) CheckScope(t Terms) error {
	switch {
	case term.applies(t):
		return nil
	case t.PerSite():
		return badTerm(term.Key, `does not apply under mechanism = "per-site": remove this line`)
	}
	return badTerm(term.Key, `has no effect unless mechanism = "per-site": set that, or remove it`)
}

func (term Term) applies(t Terms) bool {
	return term.Scope == AnyMechanism || t.PerSite() == (term.Scope == PerSiteOnly)
}

// Validate reports the first term that is wrong, as a [*ddsm.RuleError].
func (t Terms) Validate() error {
	for _, term := range declared {
		value := term.Value(&t)
		fault := value.fault()
		if term.check != nil {
			fault = cmp.Or(fault, term.check(t))
		}
		if fault != "" {
			return badTerm(term.Key, "%s", fault)
		}
		if !term.applies(t) && !term.hasDefault(value) {
			return term.CheckScope(t)
		}
	}
	return t.Rules.Validate()
}

func (term Term) hasDefault(value Value) bool {
	given, _ := value.writeJSON() // which fails for no value that is without fault
	usual, _ := term.Value(new(PaperTerms(""))).writeJSON()
	return bytes.Equal(given, usual)
}

func badTerm(key, format string, args ...any) error {
	return &ddsm.RuleError{Key: key, Reason: fmt.Sprintf(format, args...)}
}

// MarshalJSON writes the terms with the keys and units of a terms file, and
// numbers as decimal strings.
func (t Terms) MarshalJSON() ([]byte, error) {
	object := []byte("{")
	for _, term := range declared {
		value := term.Value(&t)
		if !term.applies(t) || term.Need == Optional && value.isZero() {
			continue
		}
		written, err := value.writeJSON()
		if err != nil {
			return nil, err
		}
		if len(object) > 1 {
			object = append(object, ',')
		}
		object = fmt.Appendf(object, "%q:%s", term.Key, written)
	}
	return append(object, '}'), nil
}

// UnmarshalJSON reads [Terms.MarshalJSON] and rounds nothing. It does not validate.
func (t *Terms) UnmarshalJSON(data []byte) error {
	var given map[string]json.RawMessage
	if err := json.Unmarshal(data, &given); err != nil {
		return err
	}
	for _, key := range slices.Sorted(maps.Keys(given)) {
		if !slices.ContainsFunc(declared, func(term Term) bool { return term.Key == key }) {
			return fmt.Errorf("json: unknown field %.60q: %w", key, ErrLaterRelease)
		}
	}
	*t = PaperTerms("")
	for _, term := range DeclaredTerms() {
		written, present := given[term.Key]
		if !present && term.Need != Optional && term.applies(*t) {
			return badTerm(term.Key, "is missing")
		}
		if !present {
			continue
		}
		if err := term.Value(t).readJSON(written); err != nil {
			return fmt.Errorf("%s: %w", term.Key, err)
		}
	}
	return nil
}
