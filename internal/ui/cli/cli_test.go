package cli

import (
	"bytes"
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/internal/market/describe"
)

func TestRunPrintsOneMessage(t *testing.T) {
	interrupted, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range []struct {
		args   string
		result error
		status int
		stderr string
	}{
		{"group do --need x", nil, 0, ""},
		{"group do --need x", errors.New("bad \x1b[2J\nid"), 1, "tool: bad \\x1b[2J\n  id\n"},
		{"group do --need x", context.Canceled, 1, "tool: interrupted\n"},
		{"group do", nil, 2, "tool: required flag(s) \"need\" not set (see 'tool group do --help')\n"},
		{"help group do", nil, 0, ""},
		{"help nope", nil, 2, "tool: unknown command \"nope\" for \"tool\" (see 'tool help --help')\n"},
		{"help group od", nil, 2, "tool: unknown command \"od\" for \"tool group\" (see 'tool help --help')\n"},
		{"completion tcsh", nil, 2, "tool: unknown command \"tcsh\" for \"tool completion\" (see 'tool completion --help')\n"},
		{"group od", nil, 2, "tool: unknown command \"od\" for \"tool group\" (see 'tool group --help')\n"},
	} {
		root, group := &cobra.Command{Use: "tool"}, &cobra.Command{Use: "group"}
		do := &cobra.Command{Use: "do", RunE: func(*cobra.Command, []string) error { return c.result }}
		do.Flags().String("need", "", "")
		Require(do, "need")
		group.AddCommand(do)
		root.AddCommand(group)
		var stderr bytes.Buffer
		root.SetOut(new(bytes.Buffer))
		root.SetErr(&stderr)
		root.SetArgs(strings.Fields(c.args))
		assert.Equal(t, c.status, Run(interrupted, root), c.args)
		assert.Equal(t, c.stderr, stderr.String())
	}
}

func TestTermsInPlainWords(t *testing.T) {
	words := func(terms market.Terms) string {
		var out bytes.Buffer
		require.NoError(t, Terms(&out, terms.ID, describe.Terms(terms, market.Recovery, 0)))
		return strings.Join(strings.Fields(out.String()), " ")
	}
	terms := market.PaperTerms("a")
	for _, want := range []string{"When the organiser closes", "bid up to 50 and", "more than 500 m apart", "the sum of their radii", "All members", "ε = 1.", "at most one of the three", "agree to finish without the third"} {
		assert.Contains(t, words(terms), want)
	}
	assert.NotContains(t, words(terms), "lattice")
	terms.Engine, terms.Split, terms.ClosesAt = market.Lattice, ddsm.Willing, 1803902400
	for _, want := range []string{"1 March 2027 at 12:00:00 UTC", "left out", "all nodes follow the protocol"} {
		assert.Contains(t, words(terms), want)
	}
}
