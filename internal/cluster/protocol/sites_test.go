package protocol_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/protocoltest"
)

// loadPlan reads the documents of a frequency plan on a real cluster, by their outcome's version.
// The organiser and the firms have the keys of protocoltest. The entry a/1 has no bid.
func loadPlan(t *testing.T, version int) (poolDocuments, []byte) {
	return loadDocuments(t, fmt.Sprintf("testdata/sites-v%d.cbor", version))
}

func TestDocumentsOfAFrequencyPlanStillVerifyAndOpen(t *testing.T) {
	for version, want := range map[int]string{
		5: "[{s1 1 [c f/1] 4} {s2 2 [b f/2] 4} {s3 3 [d/2] 4}]",
		6: "[{s1 1 [c f/1] 6} {s2 2 [b f/2] 6} {s3 3 [d/2] 6}]",
		7: "[{sEast3 3 [b] 1} {sEast4 4 [a/2 c] 1} {sWest1 1 [d/2 f/1] 6} {sWest2 2 [d/3 f/2] 6}]",
		8: "[{sEast1 1 [a/2 c] 1} {sEast2 2 [b] 1} {sWest3 3 [d/2 f/1] 6}]",
	} {
		d, saved := loadPlan(t, version)
		require.NoError(t, d.Announcement.Verify(d.Cluster))
		listing, err := d.Announcement.Proposal.DecodeListing(d.Listing)
		require.NoError(t, err)
		require.NoError(t, listing.Validate())
		require.Equal(t, d.Listing, protocol.Encode(listing))
		written, err := json.Marshal(d.Outcome)
		require.NoError(t, err)
		require.JSONEq(t, string(saved), string(written))

		o, err := protocol.ParseOutcome(saved)
		require.NoError(t, err)
		require.NoError(t, o.Verify(d.Cluster))
		trades, err := o.ReadTrades(protocoltest.Key(protocoltest.Organiser))
		require.NoError(t, err)
		require.Equal(t, want, fmt.Sprint(trades))
		if o.Private != nil {
			lineups, err := o.Lineups()
			require.NoError(t, err)
			require.Equal(t, o.Private.Plan, protocol.PlanDigest(lineups.Plans()...), "the pads depend on it")
		}
	}
}

func TestAFrequencyPlanCannotPassForAnother(t *testing.T) {
	d, saved := loadPlan(t, 5)
	for _, change := range [][3]string{
		{`"version": 5`, `"version": 1`, "disagree"},
		{`"version": 5`, `"version": 6`, "disagree"},
		{`"groups": null`, `"groups": []`, "was changed"},
		{`"grouping": "packed"`, `"grouping": "packed", "split": "willing"`, "was changed"},
		{`"order": [`, `"order": ["x",`, "certificate does not match"},
		{`"Separation": 2`, `"Separation": 3`, "certificate does not match"},
		{`"channels": "2-4"`, `"channels": "1-4"`, "certificate does not match"},
		{`"low_mhz": "3550"`, `"low_mhz": "3560"`, "certificate does not match"},
	} {
		require.Contains(t, string(saved), change[0])
		changed := bytes.Replace(saved, []byte(change[0]), []byte(change[1]), 1)
		require.ErrorContains(t, verifyJSON(changed, d.Cluster), change[2], change[1])
	}

	older := bytes.Replace(protocoltest.OutcomeJSON, []byte(`"groups"`), []byte(`"order": [], "groups"`), 1)
	require.ErrorContains(t, verifyJSON(older, protocoltest.Load().Cluster), "was changed")
}

// Two of three nodes can certify anything, but not leases that anyone can see to interfere.
func TestACertificateDoesNotExcuseInterference(t *testing.T) {
	documents, certify := makeDocuments(t)
	plan, _ := loadPlan(t, 5)
	listing := &market.Listing{Terms: plan.Outcome.Terms, Participants: plan.Outcome.Roster}
	lineups, err := listing.Lineups(nil, documents.Outcome.Proof.Beacon)
	require.NoError(t, err)
	verify := func(buyers ...string) error {
		result := lineups.Outcome([]market.Result{{Prices: ddsm.Prices{Selling: 3, Group: 3}}})
		result.Trades = []market.Trade{{Seller: "s2", Channel: 2, Buyers: buyers, EachPays: "3"}}
		o := protocol.OutcomeOf(listing, lineups, result, "")
		o.Proof = documents.Outcome.Proof
		certify(o)
		return o.Verify(documents.Cluster)
	}
	require.NoError(t, verify("a/2", "c"))
	require.ErrorContains(t, verify("b", "c"), `"b" and "c" interfere`)
}

func TestPrivateTradesAreHeldToTheSameRules(t *testing.T) {
	d, _ := loadPlan(t, 8)
	lease := func(buyer, seller string, channel int) market.Trade {
		p, _ := market.Find(d.Outcome.Roster, seller)
		price := d.Outcome.Pool(p.Pool).SitePrice.Amount
		return market.Trade{Seller: seller, Channel: channel, Buyers: []string{buyer}, EachPays: price}
	}
	require.NoError(t, d.Outcome.CheckTrades([]market.Trade{lease("c", "sEast1", 1), lease("d/1", "sWest3", 3)}))
	across := []market.Trade{lease("c", "sEast2", 2), lease("d/1", "sWest3", 3)}
	require.ErrorContains(t, d.Outcome.CheckTrades(across), `"c" and "d" interfere`)
}

// Each pool has a trade, the longest amounts and a short name.
func TestAPlanOfSmallPoolsFitsItsLimits(t *testing.T) {
	const top = 1<<32 - 1
	l := &market.Listing{Terms: market.DefaultTerms("t", ddsm.PerSite)}
	l.Terms.MaxBid, l.Terms.MaxQuote, l.Terms.Tick = top, top, 999_999_999
	for i := range 1000 {
		name := fmt.Sprintf("%03d", i)
		l.PoolTerms = append(l.PoolTerms, market.PoolTerms{Pool: name, ListMin: top - 1, ListMax: top})
		l.Participants = append(l.Participants,
			market.Participant{ID: name + "b", Role: market.Buyer, Pool: name},
			market.Participant{ID: name + "s", Role: market.Seller, Pool: name, Channel: market.MaxChannel})
	}
	lineups, err := l.Lineups(nil, []byte("beacon"))
	require.NoError(t, err)
	traded := market.Result{Prices: ddsm.Prices{Selling: top, Group: top}, Trades: []ddsm.Trade{{Buyers: []int{0}}}}
	proposal, _ := protocol.UnsignedProposal(protocoltest.Load().Cluster, l)
	for _, result := range []market.Result{traded, {}} {
		outcome := lineups.Outcome(slices.Repeat([]market.Result{result}, len(lineups)))
		encoded := protocol.Encode(protocol.OutcomeOf(l, lineups, outcome, ""))
		require.Less(t, len(encoded), proposal.MaxOutcomeBytes()-1<<16)
		_, err = protocol.DecodeOutcome(encoded)
		require.NoError(t, err)
	}
}
