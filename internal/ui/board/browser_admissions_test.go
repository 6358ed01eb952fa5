//go:build browser

package board

import (
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
)

func TestBrowserShowsAdmissionsAsText(t *testing.T) {
	s := amendedSource()
	a := &s.auctions[0]
	a.Terms.ClosesAt, a.Terms.LatestClose, a.Extensions = noon(1), noon(8), protocol.Extensions{{ClosesAt: noon(2)}}
	b := newTab(t, s.board())
	b.visit("/auctions/a")
	require.Contains(t, b.texts("#unaccepted")[0], htmlOwner)
	require.Contains(t, b.texts("#extension")[0], "up to 8 Mar 2999")
	b.look("amended")
	b.click("#unaccepted a")
	require.Equal(t, []string{"barn", htmlID, "quay"}, b.texts("#admissions tbody th"))
	require.Empty(t, b.texts("main script, main img"))
	b.look("admissions")
}
