package main

import (
	"go/build"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// What the command can show, any program can. It takes from the project's other
// packages only help with the terminal and with text encodings, and the page
// and the words that they share, which are such users too.
func TestTheCommandIsAnOrdinaryUserOfTheClient(t *testing.T) {
	command, err := build.ImportDir(".", 0)
	require.NoError(t, err)
	var ours []string
	for _, path := range command.Imports {
		if name, found := strings.CutPrefix(path, "auctioneer/"); found {
			ours = append(ours, name)
		}
	}
	require.Equal(t, []string{
		"client", "internal/files/textfile", "internal/ui/cli", "internal/ui/page", "internal/ui/priceform", "internal/words",
	}, ours)
}
