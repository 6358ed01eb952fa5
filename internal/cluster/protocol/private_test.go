package protocol_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
	"auctioneer/internal/testkit/protocoltest"
	"auctioneer/mpc/seal"
)

// privateDocuments are those of one private auction on a real cluster. The organiser and
// the participants have the keys of protocoltest, and Secrets are the first node's.
type privateDocuments struct {
	Cluster      protocol.Cluster
	Announcement protocol.Announcement
	Bid          protocol.Envelope // of the first participant
	Secrets      store.Secrets
	Outcome      *protocol.Outcome
}

func loadPrivate(t *testing.T) (privateDocuments, []byte) {
	encoded, err := os.ReadFile("testdata/private-v1.cbor")
	require.NoError(t, err)
	d, err := protocol.Decode[privateDocuments](encoded)
	require.NoError(t, err)
	require.Equal(t, encoded, protocol.Encode(d))
	d.Outcome, err = protocol.DecodeOutcome(protocol.Encode(d.Outcome))
	require.NoError(t, err)
	saved, err := os.ReadFile("testdata/outcome-v2.json")
	require.NoError(t, err)
	return d, saved
}

func TestPrivateDocumentsStillVerifyAndOpen(t *testing.T) {
	d, saved := loadPrivate(t)
	require.NoError(t, d.Announcement.Verify(d.Cluster))
	require.NoError(t, d.Bid.Verify(d.Announcement.Shape(), 1))
	require.NoError(t, d.Outcome.Verify(d.Cluster))
	written, err := json.Marshal(d.Outcome)
	require.NoError(t, err)
	require.JSONEq(t, string(saved), string(written))

	bidder, again := protocoltest.Key(protocoltest.FirstBidder), d.Announcement
	require.Equal(t, d.Secrets.OrganiserSeeds, again.CommitSeeds(protocoltest.Key(protocoltest.Organiser))[:2])
	require.Equal(t, d.Announcement, again)
	key, err := seal.ParseKey(d.Secrets.Keys[1])
	require.NoError(t, err)
	_, seed := d.Bid.Open(key, 1)
	require.True(t, seed == private.SeedOf(bidder, private.Bidder, d.Announcement.Digest(), 1))

	o, err := protocol.ParseOutcome(saved)
	require.NoError(t, err)
	trades, err := o.ReadTrades(protocoltest.Key(protocoltest.Organiser))
	require.NoError(t, err)
	require.Equal(t, "[{s1 0 [b1 b2 b3] 13.3334} {s3 0 [b7 b6] 20} {s4 0 [b5] 40}]", fmt.Sprint(trades))
	wins, err := o.ReadWins(bidder)
	require.NoError(t, err)
	require.Equal(t, "map[b1:{s1 3 0}]", fmt.Sprint(wins))
}

func TestAPrivateOutcomeCannotPassForAnother(t *testing.T) {
	d, saved := loadPrivate(t)
	for _, change := range [][3]string{
		{`"trades": null`, `"trades": []`, "disagree"},
		{`"trades": null`, `"trades": [{"seller": "s1", "buyers": ["b1"], "each_pays": "1"}]`, "no certificate covers them"},
		{`"trades": null,`, ``, "was changed"},
		{`"version": 2`, `"version": 1`, "disagree"},
		{`"disclosure": "private"`, `"disclosure": "public"`, "disagree"},
		{`"records": "`, `"records": "00`, "certificate does not match"},
		{"\"version\": 1,\n  \"plan\"", "\"version\": 2,\n  \"plan\"", "private results have version 2"},
	} {
		require.Contains(t, string(saved), change[0])
		o, err := protocol.ParseOutcome(bytes.Replace(saved, []byte(change[0]), []byte(change[1]), 1))
		if err == nil {
			err = o.Verify(d.Cluster)
		}
		require.ErrorContains(t, err, change[2])
	}
	_, err := protocol.ParseOutcome(bytes.Replace(protocoltest.OutcomeJSON, []byte(`"version": 1`), []byte(`"version": 2`), 1))
	require.ErrorContains(t, err, "disagree")
}

func TestSeedsBelongInPrivateBidsAlone(t *testing.T) {
	d, _ := loadPrivate(t)
	public, bidder := protocoltest.Load(), protocoltest.Key(protocoltest.FirstBidder)
	withdrawal := d.Announcement.Withdraw(bidder, 2)
	require.NoError(t, withdrawal.Verify(d.Announcement.Shape(), 1))
	withdrawal.Seeds, public.Bid.Seeds = d.Bid.Seeds, d.Bid.Seeds
	require.ErrorContains(t, withdrawal.Signed(bidder).Verify(d.Announcement.Shape(), 1), "a withdrawal has no price")
	require.ErrorContains(t, public.Bid.Signed(bidder).Verify(public.Announcement.Shape(), 1), "the auction takes 0")
}

func TestANodeCannotOrganiseAPrivateAuction(t *testing.T) {
	c, listing := protocoltest.Load().Cluster, market.Listing{Terms: market.PaperTerms("spring")}
	c.Organiser = c.Members[1].Key
	proposal, _ := protocol.Propose(c, protocoltest.Key(1), &listing)
	require.NoError(t, proposal.Verify(c))
	listing.Terms.Disclosure = market.Private
	proposal, _ = protocol.Propose(c, protocoltest.Key(1), &listing)
	require.ErrorIs(t, proposal.Verify(c), protocol.ErrOrganiserIsNode)
}
