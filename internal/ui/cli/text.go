package cli

import (
	"strings"

	"auctioneer/internal/words"
)

// Indented wraps text into lines that stand below a heading.
func Indented(text string) []string {
	lines := words.Wrap(text)
	for i, line := range lines {
		lines[i] = "  " + line
	}
	return lines
}

// safeLines is Safe for a message. Further lines are indented, so that none
// passes for a message of its own.
func safeLines(s string) string {
	lines := strings.Split(s, "\n")
	for i, line := range lines {
		lines[i] = words.Safe(strings.ReplaceAll(line, "\t", "  "))
	}
	return strings.Join(lines, "\n  ")
}
