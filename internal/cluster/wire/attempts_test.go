package wire

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/testkit/protocoltest"
)

// These fields came with revision 2 of the attempts. A node that does not know them
// refuses the message.
func TestTheFieldsOfRevisionTwoAreUnchanged(t *testing.T) {
	const fixture = "testdata/attempts-r2.txt"
	d := protocoltest.Load()
	words := protocol.Cancellations{}.With(d.Cluster, d.Announcement.Proposal, protocoltest.Key(1))
	text := fmt.Sprintf("invitation %x\nnews %x\ncommand %x\n",
		protocol.Encode(Invitation{Auction: "spring", Parties: []int{0, 2}, Revision: 2}),
		protocol.Encode(News{State: protocol.Cancelled, FailedCheck: true, Unable: true, Cancellations: words}),
		protocol.Encode(protocol.Command{Action: protocol.Recover, Auction: "spring", Without: "carol", TrustPartner: true}.Signed(protocoltest.Key(0))))
	if *update {
		require.NoError(t, os.WriteFile(fixture, []byte(text), 0o600))
	}
	committed, err := os.ReadFile(fixture)
	require.NoError(t, err)
	require.Equal(t, strings.ReplaceAll(string(committed), "\r", ""), text)
}
