package protocol_test

import (
	"encoding/json"
	"flag"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/lab/memlink"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
	"auctioneer/internal/testkit/protocoltest"
	"auctioneer/mpc"
	"auctioneer/mpc/quorum"
	"auctioneer/mpc/seal"
)

var update = flag.Bool("update", false, "write the fixtures anew")

func TestDocumentsOfVersionOneStillVerify(t *testing.T) {
	if *update {
		d, _ := makeDocuments(t)
		text, err := json.MarshalIndent(d.Outcome, "", " ")
		require.NoError(t, err)
		require.NoError(t, os.WriteFile("../../testkit/protocoltest/testdata/documents-v1.cbor", protocol.Encode(d), 0o600))
		require.NoError(t, os.WriteFile("../../testkit/protocoltest/testdata/outcome-v1.json", append(text, '\n'), 0o600))
		t.Skip("written: run again without -update")
	}
	d := protocoltest.Load()
	require.Equal(t, protocoltest.Encoded(), protocol.Encode(d))
	require.NoError(t, d.Announcement.Verify(d.Cluster))
	listing, err := d.Announcement.Proposal.DecodeListing(d.Listing)
	require.NoError(t, err)
	require.NoError(t, listing.Validate())
	require.NoError(t, d.Bid.Verify(d.Announcement.Shape(), 1))
	require.NoError(t, d.Withdrawal.Verify(d.Announcement.Shape(), 1))
	require.NoError(t, d.Receipt.Verify(d.Cluster))
	require.NoError(t, d.Order.Verify(d.Cluster))
	require.NoError(t, d.Command.Verify(d.Cluster.Members[0].Key, d.Command.Caller))
	require.NoError(t, d.Outcome.Verify(d.Cluster))
	require.Less(t, len(protocol.Encode(d.Outcome)), d.Announcement.Proposal.MaxOutcomeBytes())

	saved, err := protocol.ParseOutcome(protocoltest.OutcomeJSON)
	require.NoError(t, err)
	require.Equal(t, protocol.Encode(d.Outcome), protocol.Encode(saved))
}

// makeDocuments plays a whole cluster. It also returns a way to certify.
func makeDocuments(t *testing.T) (d protocoltest.Documents, certify func(*protocol.Outcome)) {
	organiser, bidder := protocoltest.Key(protocoltest.Organiser), protocoltest.Key(protocoltest.FirstBidder)
	d.Cluster = protocol.Cluster{Organiser: protocol.KeyOf(organiser), Engines: []market.Engine{market.Replicated}}
	for i, name := range []string{"alice", "bob", "carol"} {
		d.Cluster.Members = append(d.Cluster.Members, protocol.Member{Name: name, Key: protocol.KeyOf(protocoltest.Key(i))})
	}
	shares := make([]*quorum.Share, 3)
	for _, err := range memlink.Run(t.Context(), 3, func(link mpc.Link) (err error) {
		shares[link.Self()], err = quorum.Generate(link, []byte("fixture"))
		return err
	}) {
		require.NoError(t, err)
	}
	signTogether := func(domain quorum.Domain, digest protocol.Digest) []byte {
		signature, err := shares[0].Public().Recover(domain, digest[:], [][]byte{shares[0].Sign(domain, digest[:]), shares[1].Sign(domain, digest[:]), nil})
		require.NoError(t, err)
		return signature
	}

	terms := market.PaperTerms("spring")
	terms.Grouping, terms.Currency, terms.ClosesAt, terms.MaxQuote = market.Random, "EUR", 4102444800, 2
	m, err := synthetic.Generate(terms, 5, 2, 1)
	require.NoError(t, err)
	m.Conflicts = []market.Conflict{{A: 0, B: 1}, {A: 2, B: 4}}
	for i := range m.Participants {
		m.Participants[i].Key = protocol.KeyOf(protocoltest.Key(protocoltest.FirstBidder + i))
	}
	key := protocol.KeyStatement{Cluster: d.Cluster.Digest(), Polynomial: shares[0].Public().Bytes()}
	a := protocol.Announcement{Key: key.Digest(), ShareKeys: []seal.PublicKey{seal.NewKey().Public(), seal.NewKey().Public(), seal.NewKey().Public()}}
	a.Proposal, d.Listing = protocol.Propose(d.Cluster, organiser, &m.Listing)
	for i := range 3 {
		key.Signatures = append(key.Signatures, key.Endorse(protocoltest.Key(i)))
		a.Signatures = append(a.Signatures, a.Endorse(protocoltest.Key(i)))
	}
	d.Announcement, d.Withdrawal = a, a.Withdraw(bidder, 8)
	d.Bid, err = a.Seal(bidder, 7, 25)
	require.NoError(t, err)
	d.Receipt = d.Bid.Receipt("bob")
	d.Receipt.Signature = d.Receipt.Endorse(protocoltest.Key(1))
	d.Order = protocol.NewOrder(organiser, a.Proposal, protocol.Cancel)
	d.Command = protocol.Command{Action: protocol.Recover, Auction: "spring", Without: "carol", Caller: market.Key{9}}.Signed(protocoltest.Key(0))

	beacon := signTogether(quorum.Beacon, a.Digest())
	lineup, err := m.Lineup([]bool{false, true, true, true, true, true, true}, beacon)
	require.NoError(t, err)
	result, err := lineup.Plan.Run(lineup.Bids(m.Prices), make([]byte, lineup.Plan.CoinBytes()))
	require.NoError(t, err)
	d.Outcome = protocol.OutcomeOf(&m.Listing, market.Lineups{lineup}, lineup.Outcome(result), "carol")
	require.NotEmpty(t, d.Outcome.Trades)
	require.Equal(t, []market.Conflict{{A: 1, B: 3}}, d.Outcome.Conflicts)
	d.Outcome.Proof = protocol.Proof{Announcement: a.Digest(), Envelopes: protocol.Digest{1}, Beacon: beacon, Key: key}
	certify = func(o *protocol.Outcome) { o.Proof.Certificate = signTogether(quorum.Certificate, o.Digest()) }
	certify(d.Outcome)
	return d, certify
}
