// Package manualtest holds the reference of commands to the programs.
package manualtest

import (
	"io"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/internal/ui/cli"
)

// reference is the page, as seen from a program's folder.
const reference = "../../docs/commands.md"

var (
	flagInPage = regexp.MustCompile(`--[a-z][a-z-]*`)
	flagInHelp = regexp.MustCompile(`(?m)^ +(?:-., )?(--[a-z-]+)`)
)

// Check fails unless every command of root has a heading in the reference, and
// each of its flags is named under that heading or under "Shared flags".
func Check(t *testing.T, root *cobra.Command) {
	page, err := os.ReadFile(reference)
	require.NoError(t, err)
	sections := flagsByHeading(string(page))

	// Some flags are added only when the program starts.
	root.SetArgs([]string{"--help"})
	root.SetOut(io.Discard)
	require.Zero(t, cli.Run(t.Context(), root))

	var check func(*cobra.Command)
	check = func(parent *cobra.Command) {
		for _, cmd := range parent.Commands() {
			switch {
			case !cmd.IsAvailableCommand() || cmd.Name() == "completion":
			case cmd.HasSubCommands():
				check(cmd)
			default:
				own, ok := sections[cmd.CommandPath()]
				assert.True(t, ok, "%s has no heading %q", reference, cmd.CommandPath())
				for _, match := range flagInHelp.FindAllStringSubmatch(cmd.Flags().FlagUsages(), -1) {
					flag := match[1]
					assert.True(t, own[flag] || sections["Shared flags"][flag], "%s does not name %s under %q", reference, flag, cmd.CommandPath())
				}
			}
		}
	}
	check(root)
}

func flagsByHeading(page string) map[string]map[string]bool {
	sections := map[string]map[string]bool{}
	for _, section := range strings.Split(page, "\n##")[1:] {
		heading, body, _ := strings.Cut(section, "\n")
		flags := map[string]bool{}
		for _, flag := range flagInPage.FindAllString(body, -1) {
			flags[flag] = true
		}
		sections[strings.TrimLeft(heading, "# ")] = flags
	}
	return sections
}
