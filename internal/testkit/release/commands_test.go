package release

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// replayed is the latest release, whose commands include all earlier ones.
// The slow suite has every release.
var replayed = releases[len(releases)-1:]

// commands.txt has every released command, with a value for each of its flags.
// A program parses them all before it looks at --help.
func TestEveryCommandAndFlagIsStillThere(t *testing.T) {
	eachOf(t, replayed, func(t *testing.T, r release) {
		for line := range strings.Lines(read(t, r.path("commands.txt"))) {
			command, _, _ := strings.Cut(line, " -")
			assert.Regexp(t, `Usage:\n  `+command+`( [^a-z]|\n)`, today(t).run(t, "", line))
		}
	})
}

// offlineTranscripts have seeded studies, and the commands that set a cluster up.
var offlineTranscripts = []string{"study.txtar", "setup.txtar"}

func TestOfflineCommandsPrintTheSame(t *testing.T) {
	eachOf(t, replayed, func(t *testing.T, r release) {
		for _, name := range offlineTranscripts {
			t.Run(name, func(t *testing.T) { replay(t, r.path(name), offline(t, today(t))) })
		}
	})
}

// offline runs command lines in a new folder with the inputs.
func offline(t *testing.T, p programs) func(line string) string {
	dir := withInputs(t)
	return func(line string) string { return p.run(t, dir, line) }
}
