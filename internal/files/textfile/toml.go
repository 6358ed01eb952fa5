package textfile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

const maxTOMLBytes = 4 << 20

// A Section is a TOML file's top level or one of its tables. Keys are matched
// as by [Keyword]. Every value is kept as the text that was typed, so no
// number passes through a float.
type Section struct {
	Name    string // of a [table."Name"]
	file    string
	line    int
	entries []*entry
}

type entry struct {
	key      string
	line     int
	values   []string
	list     bool
	sections []*Section
}

// ReadTOML reads a file of keys, lists of values, [tables], [[tables]] and
// [tables."with names"]. Beyond TOML it takes what [Decode] takes, values and
// names without quotes or in typographic ones, and no-break spaces.
func ReadTOML(path string) (*Section, error) {
	data, err := readBytes(path, maxTOMLBytes)
	if err != nil {
		return nil, err
	}
	return ParseTOML(path, data)
}

// ParseTOML is [ReadTOML] for a file's bytes.
func ParseTOML(name string, data []byte) (*Section, error) {
	text, guessed := decode(data)
	r := tomlReader{top: &Section{file: name}, guessed: guessed, line: 1}
	r.current = r.top
	r.Reset([]byte(repairTOML(text)))
	for r.NextExpression() {
		if err := r.add(r.Expression()); err != nil {
			return nil, &Error{name, r.line, err}
		}
	}
	if fault, ok := errors.AsType[*unstable.ParserError](r.Error()); ok {
		// The highlight is a part of the data, so their capacities give its offset.
		r.advance(cap(r.Data()) - cap(fault.Highlight))
		if guessed && !looksWestern(text) {
			return nil, &Error{name, r.line, errCodePage}
		}
		return nil, errorAt(name, r.line, `not TOML (%s): write each line as key = "value"`, fault.Message)
	}
	return r.top, r.Error()
}

var (
	curlyValue = regexp.MustCompile(`^([\w -]+=\s*)[“”„‘]([^“”’"\\]*)[“”’]`)
	looseName  = regexp.MustCompile(`^(\s*\[\s*\w+\s*\.)\s*[“”„‘]?([^\s"'\\][^"\\]*?)[“”’]?\s*(\]\s*(#.*)?)$`)
	bareValue  = regexp.MustCompile(`^([\w \t-]+=\s*)([^\s"'\[{#][^"'#]*?)(\s*(#.*)?)$`)
)

// repairTOML quotes every bare value, and keeps each line in its place.
func repairTOML(text string) string {
	lines, inString := strings.Split(invisibles.Replace(text), "\n"), false
	for i, line := range lines {
		if !inString {
			line = looseName.ReplaceAllString(curlyValue.ReplaceAllString(line, `$1"$2"`), `$1"$2"$3`)
			lines[i] = bareValue.ReplaceAllString(line, `$1'$2'$3`)
			line, _, _ = strings.Cut(line, "#")
		}
		if (strings.Count(line, `"""`)+strings.Count(line, `'''`))%2 == 1 {
			inString = !inString
		}
	}
	return strings.Join(lines, "\n")
}

type tomlReader struct {
	unstable.Parser
	top, current *Section
	guessed      bool
	offset, line int
}

func (r *tomlReader) advance(offset int) {
	if offset = min(offset, len(r.Data())); offset > r.offset {
		r.line += strings.Count(string(r.Data()[r.offset:offset]), "\n")
		r.offset = offset
	}
}

// maxEntries bounds a section, whose keys are looked up one by one.
const maxEntries = 100

func (r *tomlReader) add(n *unstable.Node) error {
	keys := n.Key()
	keys.Next()
	r.advance(int(keys.Node().Raw.Offset))
	e, into, name := &entry{key: string(keys.Node().Data), line: r.line}, r.current, ""
	if n.Kind == unstable.Table && !keys.IsLast() && keys.Next() {
		name = tidy(string(keys.Node().Data))
	}
	if !keys.IsLast() {
		return errors.New("a key with a dot in it is not used in this file")
	} else if r.guessed && !looksWestern(name) {
		return errCodePage
	}
	if n.Kind == unstable.KeyValue {
		if err := r.fill(e, n.Value()); err != nil {
			return err
		}
	} else {
		into, r.current = r.top, &Section{Name: name, file: r.top.file, line: r.line}
		e.sections = []*Section{r.current}
	}
	switch first := into.find(e.key); {
	case first == nil && len(into.entries) == maxEntries:
		return fmt.Errorf("more than %d keys: is this the right file?", maxEntries)
	case first == nil:
		into.entries = append(into.entries, e)
	case (n.Kind == unstable.ArrayTable || name != "") && first.sections != nil:
		first.sections = append(first.sections, r.current)
	default:
		return fmt.Errorf("%.40q is already set on line %d: keep one", e.key, first.line)
	}
	return nil
}

func (r *tomlReader) fill(e *entry, value *unstable.Node) error {
	switch {
	case value.Kind == unstable.Array && !e.list:
		e.list = true
		for items := value.Children(); items.Next(); {
			if err := r.fill(e, items.Node()); err != nil {
				return err
			}
		}
	case value.Kind == unstable.Array || value.Kind == unstable.InlineTable:
		return fmt.Errorf("%.40q must be a value or a list of values", e.key)
	case r.guessed && !looksWestern(string(value.Data)):
		return errCodePage
	default:
		e.values = append(e.values, tidy(string(value.Data)))
	}
	return nil
}

func (s *Section) find(key string) *entry {
	key = Keyword(key)
	if i := slices.IndexFunc(s.entries, func(e *entry) bool { return Keyword(e.key) == key }); i >= 0 {
		return s.entries[i]
	}
	return nil
}

// Only refuses any key or table but the known ones.
func (s *Section) Only(known ...string) error {
	for _, e := range s.entries {
		if !slices.ContainsFunc(known, func(key string) bool { return Keyword(key) == Keyword(e.key) }) {
			return errorAt(s.file, e.line, "unknown key %.24q: the keys here are %s", e.key, strings.Join(known, ", "))
		}
	}
	return nil
}

// Empty reports whether no key is set.
func (s *Section) Empty() bool { return len(s.entries) == 0 }

// Has reports whether the key is set.
func (s *Section) Has(key string) bool { return s.find(key) != nil }

// Text is the single value of a key that must be set.
func (s *Section) Text(key string) (string, error) {
	values, err := s.List(key)
	if err != nil {
		return "", err
	}
	if s.find(key).list {
		return "", s.Errorf(key, "%s must be one value, not a list", key)
	}
	return values[0], nil
}

// List is the values of a key that must be set. One value is a list of one.
func (s *Section) List(key string) ([]string, error) {
	switch e := s.find(key); {
	case e == nil:
		return nil, s.Errorf(key, "%s is missing: add a line %s = ...", key, key)
	case e.sections != nil:
		return nil, s.Errorf(key, "%s must be a value, not a table", key)
	default:
		return e.values, nil
	}
}

// Sections is the tables of this name, in the file's order.
func (s *Section) Sections(name string) []*Section {
	if e := s.find(name); e != nil {
		return e.sections
	}
	return nil
}

// Errorf is an [*Error] at the key's line, or else at the section's.
func (s *Section) Errorf(key, format string, args ...any) error {
	line := s.line
	if e := s.find(key); e != nil {
		line = e.line
	}
	return errorAt(s.file, line, format, args...)
}
