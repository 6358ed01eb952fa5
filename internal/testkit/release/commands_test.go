package release

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// commands.txt has every released command, with a value for each of its flags.
// A program parses them all before it looks at --help.
func TestEveryCommandAndFlagIsStillThere(t *testing.T) {
	p := today(t)
	for line := range strings.Lines(read(t, filepath.Join(fixtures, "commands.txt"))) {
		command, _, _ := strings.Cut(line, " -")
		assert.Regexp(t, `Usage:\n  `+command+`( [^a-z]|\n)`, p.run(t, "", line))
	}
}

func TestSeededStudiesGiveTheSameResults(t *testing.T) { replayOffline(t, today(t), "study.txtar") }

func TestSettingUpPrintsTheSame(t *testing.T) { replayOffline(t, today(t), "setup.txtar") }

func replayOffline(t *testing.T, p programs, name string) {
	dir := withInputs(t)
	replay(t, name, func(line string) string { return p.run(t, dir, line) })
}
