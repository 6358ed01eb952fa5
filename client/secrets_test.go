package client_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/files/config"
)

// Package fmt follows a pointer in a hidden field if the verb does not suit it.
func TestNothingThatHoldsAKeyPrintsIt(t *testing.T) {
	defer startAuction()()
	c := newClient()
	defer func() { require.NoError(t, c.Close()) }()
	bidder := c.Bidder(key("north"), "")
	form, seed := must(bidder.Enter(t.Context(), "spring")), must(config.ReadKey("north.key")).Seed()
	verbs := []string{"%v", "%+v", "%#v", "%x", "%s", "%q", "%d"}
	for _, verb := range verbs {
		printed := fmt.Sprintf(verb, form) + fmt.Sprintf(verb, bidder)
		for _, as := range verbs {
			require.False(t, strings.Contains(printed, fmt.Sprintf(as, seed)[10:30]), "%s shows the key as %s", verb, as)
		}
	}
}
