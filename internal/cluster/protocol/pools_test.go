package protocol_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
	"auctioneer/internal/testkit/protocoltest"
)

// poolDocuments are those of an auction of three pools on a real cluster. Nobody has bid in
// the second. The organiser and the firms have the keys of protocoltest.
type poolDocuments struct {
	Cluster      protocol.Cluster
	Listing      []byte
	Announcement protocol.Announcement
	Outcome      *protocol.Outcome
}

func loadPools(t *testing.T, disclosure market.Disclosure) (poolDocuments, []byte) {
	return loadDocuments(t, fmt.Sprintf("testdata/pools-%s-v1.cbor", disclosure))
}

// loadDocuments also returns the outcome's saved JSON.
func loadDocuments(t *testing.T, path string) (poolDocuments, []byte) {
	encoded, err := os.ReadFile(path)
	require.NoError(t, err)
	d, err := protocol.Decode[poolDocuments](encoded)
	require.NoError(t, err)
	require.Equal(t, encoded, protocol.Encode(d))
	d.Outcome, err = protocol.DecodeOutcome(protocol.Encode(d.Outcome))
	require.NoError(t, err)
	saved, err := os.ReadFile(fmt.Sprintf("testdata/outcome-v%d.json", d.Outcome.Version))
	require.NoError(t, err)
	return d, saved
}

func TestDocumentsWithPoolsStillVerifyAndOpen(t *testing.T) {
	for disclosure, want := range map[market.Disclosure]string{
		market.Public:  "[{s2 0 [b1 b2 b3] 6.6667} {s5 0 [b7 b8 b9] 5}] map[b1:{s2 3 0} b7:{s5 3 0}]",
		market.Private: "[{s1 0 [b3 b1 b2] 8.6667} {s5 0 [b8 b9 b7] 2.3334}] map[b1:{s1 3 1} b7:{s5 3 2}]",
	} {
		d, saved := loadPools(t, disclosure)
		require.NoError(t, d.Announcement.Verify(d.Cluster))
		listing, err := d.Announcement.Proposal.DecodeListing(d.Listing)
		require.NoError(t, err)
		require.NoError(t, listing.Validate())
		require.NoError(t, d.Announcement.Proposal.CheckPoolTerms(listing.PoolTerms))
		require.Error(t, d.Announcement.Proposal.CheckPoolTerms(nil))
		written, err := json.Marshal(d.Outcome)
		require.NoError(t, err)
		require.JSONEq(t, string(saved), string(written))

		o, err := protocol.ParseOutcome(saved)
		require.NoError(t, err)
		require.NoError(t, o.Verify(d.Cluster))
		trades, err := o.ReadTrades(protocoltest.Key(protocoltest.Organiser))
		require.NoError(t, err)
		wins, err := o.ReadWins(protocoltest.Key(protocoltest.FirstBidder))
		require.NoError(t, err)
		require.Equal(t, want, fmt.Sprint(trades, wins))
	}
}

// A node may draw under one release, and again or uncover under the next.
func TestThePoolsKeepTheScopesOfTheirSecrets(t *testing.T) {
	plan, err := ddsm.NewPlan(ddsm.PaperRules(ddsm.One, 3, 4), 2, [][]int{{0, 1}, {2}})
	require.NoError(t, err)
	scope := protocol.Digest{1}
	require.Equal(t, scope, protocol.InPool(scope, ""))
	require.Equal(t, "854cf7b262d62a6d8c25e5acc5be548c4192b295d18d9bf31dc607758d590d49", protocol.InPool(scope, "Doña Ana").String())
	require.Equal(t, "3acea560683d37aaeca0e4bcfad7f706d0f2ab20858d445e8d39e164a461500c", protocol.CoverScope(scope, protocol.Digest{2}, protocol.PlanDigest(plan, plan)).String())
}

func TestAnOutcomeWithPoolsCannotPassForAnother(t *testing.T) {
	for disclosure, changes := range map[market.Disclosure][][3]string{
		market.Public: {
			{`"version": 3`, `"version": 1`, "disagree"},
			{`"version": 3`, `"version": 4`, "disagree"},
			{`"groups": null`, `"groups": []`, "was changed"},
			{`"trades": null`, `"trades": []`, "was changed"},
			{`"trades": []`, `"trades": null`, "was changed"},
			{`"groups": []`, `"groups": null`, "was changed"},
			{`"group_price": null`, `"group_price": "1"`, "certificate does not match"},
			{`"pool": "pool 2"`, `"pool": "pool 4"`, "certificate does not match"},
			{`"max_price": "90"`, `"max_price": "91"`, "certificate does not match"},
		},
		market.Private: {
			{`"version": 4`, `"version": 2`, "disagree"},
			{"   \"trades\": null", `"trades": []`, "disagree"},
			{"   \"trades\": null", `"trades": [{"seller": "s1", "buyers": ["b1"], "each_pays": "1"}]`, "no certificate covers them"},
		},
	} {
		d, saved := loadPools(t, disclosure)
		for _, change := range changes {
			require.Contains(t, string(saved), change[0])
			require.ErrorContains(t, verifyJSON(bytes.Replace(saved, []byte(change[0]), []byte(change[1]), 1), d.Cluster), change[2], change[1])
		}
	}
}

func TestAFileWithMoreItemsThanAnyOutcomeIsNotDecoded(t *testing.T) {
	const most = 3*ddsm.MaxEntries + 2*market.MaxPools + protocol.MaxAdmissions + protocol.MaxAdmittedRows
	for _, text := range []string{
		`{"pools": [` + strings.Repeat("[],", most) + "0]}",
		`{` + strings.Repeat(`"roster": [],`, 100) + `"version": 1}`,
		strings.Repeat("[", 1000),
	} {
		_, err := protocol.ParseOutcome([]byte(text))
		require.ErrorContains(t, err, "more items than any auction's", text[:20])
	}
}

// Each pool has a trade, the longest amounts and a short name.
func TestAnOutcomeOfSmallPoolsFitsItsLimits(t *testing.T) {
	terms := market.PaperTerms("t")
	terms.Mechanism, terms.MaxBid, terms.MaxQuote, terms.Tick = ddsm.Single, 1<<32-1, 1<<32-1, 999_999_999
	m, err := synthetic.GeneratePools(terms, 1000, 1, 1, 1)
	require.NoError(t, err)
	for i, p := range m.Participants {
		m.Participants[i].Pool, m.Participants[i].Firm = p.Pool[len("pool 0"):], ""
	}
	for _, pool := range m.Pools() {
		m.PoolTerms = append(m.PoolTerms, market.PoolTerms{Pool: pool, ListMin: 1<<32 - 2, ListMax: 1<<32 - 1})
	}
	lineups, err := m.Lineups(nil, nil)
	require.NoError(t, err)
	results := make([]market.Result, len(lineups))
	for i := range results {
		results[i] = market.Result{Prices: ddsm.Prices{Selling: 1<<32 - 1, Group: 1<<32 - 1}, Trades: []ddsm.Trade{{Buyers: []int{0}}}}
	}
	proposal, _ := protocol.Propose(protocoltest.Load().Cluster, protocoltest.Key(protocoltest.Organiser), &m.Listing)
	for _, result := range []market.Outcome{lineups.Outcome(results), lineups.Outcome(make([]market.Result, len(lineups)))} {
		encoded := protocol.Encode(protocol.OutcomeOf(&m.Listing, lineups, result, ""))
		require.Less(t, len(encoded), proposal.MaxOutcomeBytes()-1<<16)
		_, err = protocol.DecodeOutcome(encoded)
		require.NoError(t, err)
	}
}

// The certificate fits null as well as an empty list, and the saved outcome would not verify.
func TestANodeCannotPassOnAnOutcomeWithNullForAnEmptyList(t *testing.T) {
	d, _ := loadPools(t, market.Public)
	encoded := protocol.Encode(d.Outcome)
	for _, field := range []string{"\x66groups", "\x66trades"} {
		empty := []byte(field + "\x80")
		at := bytes.Index(encoded, []byte("pool 2"))
		changed := slices.Concat(encoded[:at], bytes.Replace(encoded[at:], empty, []byte(field+"\xf6"), 1))
		require.NotEqual(t, encoded, changed)
		_, err := protocol.DecodeOutcome(changed)
		require.ErrorContains(t, err, "null", field)
	}
}
