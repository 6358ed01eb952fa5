package cli

import (
	"strings"

	"auctioneer/internal/words"
)

// Safe is [words.Safe].
func Safe(s string) string { return words.Safe(s) }

// Count is [words.Count].
func Count(n int, noun string) string { return words.Count(n, noun) }

// SomeOf is [words.SomeOf].
func SomeOf(ids []string) string { return words.SomeOf(ids) }

// Bytes is [words.Bytes].
func Bytes(n int64) string { return words.Bytes(n) }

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
