package release

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A transcript is a txtar file of command lines, each with what the release
// printed for it. A line may end in "# varies: FIELD...", for JSON fields whose
// values differ from run to run, or in "# varies: all". "FIELD?" may also be absent.
func transcript(t *testing.T, path string) []txtar.File {
	archive, err := txtar.ParseFile(path)
	require.NoError(t, err)
	require.NotEmpty(t, archive.Files)
	return archive.Files
}

func splitEntry(entry txtar.File) (line string, varies []string) {
	line, fields, _ := strings.Cut(entry.Name, " # varies: ")
	return line, strings.Fields(fields)
}

// replay runs a transcript's commands in order, and compares what they print.
func replay(t *testing.T, path string, run func(line string) string) {
	for _, entry := range transcript(t, path) {
		line, varies := splitEntry(entry)
		assert.NoError(t, compareOutput(string(entry.Data), run(line), varies), line)
	}
}

// compareOutput lets JSON gain fields, and text gain lines. Nothing may change or go.
func compareOutput(released, got string, varies []string) error {
	want, have := slices.Collect(strings.Lines(released)), slices.Collect(strings.Lines(got))
	if len(want) == 0 || !json.Valid([]byte(want[0])) {
		for _, line := range want {
			at := slices.Index(have, line)
			if at < 0 {
				return fmt.Errorf("the line %q is gone from:\n%s", line, got)
			}
			have = have[at+1:]
		}
		return nil
	}
	if len(have) != len(want) {
		return fmt.Errorf("%d lines of JSON, not %d", len(have), len(want))
	}
	for i := range want {
		var a, b any
		if err := json.Unmarshal([]byte(want[i]), &a); err != nil {
			return err
		}
		if err := json.Unmarshal([]byte(have[i]), &b); err != nil {
			return err
		}
		if err := compareJSON(fmt.Sprint("line ", i+1), a, b, varies, slices.Contains(varies, "all")); err != nil {
			return err
		}
	}
	return nil
}

// compareJSON checks only names and types where the values are free.
func compareJSON(path string, want, got any, varies []string, free bool) error {
	if reflect.TypeOf(want) != reflect.TypeOf(got) {
		return fmt.Errorf("%s is %#v, not %#v", path, got, want)
	}
	switch want := want.(type) {
	case map[string]any:
		for _, name := range slices.Sorted(maps.Keys(want)) {
			if slices.Contains(varies, name+"?") {
				continue
			}
			value, found := got.(map[string]any)[name]
			if !found {
				return fmt.Errorf("%s.%s is gone", path, name)
			}
			if err := compareJSON(path+"."+name, want[name], value, varies, free || slices.Contains(varies, name)); err != nil {
				return err
			}
		}
	case []any:
		got := got.([]any)
		if !free && len(got) != len(want) {
			return fmt.Errorf("%s has %d items, not %d", path, len(got), len(want))
		}
		for i := range min(len(want), len(got)) {
			if err := compareJSON(fmt.Sprintf("%s[%d]", path, i), want[i], got[i], varies, free); err != nil {
				return err
			}
		}
	case float64:
		// The last digits of a probability depend on the processor.
		if !free && math.Abs(got.(float64)-want) > 1e-12*math.Abs(want) {
			return fmt.Errorf("%s is %v, not %v", path, got, want)
		}
	default:
		if !free && got != want {
			return fmt.Errorf("%s is %#v, not %#v", path, got, want)
		}
	}
	return nil
}

func TestOnlyAdditionsPassTheComparison(t *testing.T) {
	const object = `{"price":"9","p":0.25,"groups":[["a"]],"cost":{"seconds":1}}` + "\n"
	for _, c := range []struct{ released, old, new, problem string }{
		{object, `"p"`, `"added":1,"p"`, ""},
		{object, `"seconds":1`, `"seconds":2`, ""},
		{object, `"9"`, `"8"`, `price is "8"`},
		{object, `"9"`, `9`, "price is 9"},
		{object, `0.25`, `0.250001`, "p is 0.250001"},
		{object, `["a"]`, `["a","b"]`, "groups[0] has 2 items"},
		{object, `"seconds"`, `"time"`, "cost.seconds is gone"},
		{object, "\n", "\n{}\n", "2 lines"},
		{"a\nb\n", "a\n", "a\nadded\n", ""},
		{"a\nb\n", "a\nb\n", "b\na\n", "is gone"},
	} {
		err := compareOutput(c.released, strings.Replace(c.released, c.old, c.new, 1), []string{"cost"})
		if c.problem == "" {
			assert.NoError(t, err, c.new)
		} else {
			assert.ErrorContains(t, err, c.problem, c.new)
		}
	}
}
