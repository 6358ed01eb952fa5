package protocol_test

import (
	"bytes"
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/protocoltest"
)

const lateBidder = protocoltest.FirstBidder + 50

// admissionDocuments are those of an auction in which a late key has bid.
type admissionDocuments struct {
	Announcement    protocol.Announcement
	Admission       protocol.Admission
	Bid, Withdrawal protocol.Envelope
	Outcome         *protocol.Outcome
}

func makeAdmission(t *testing.T) (_ protocol.Cluster, d admissionDocuments, certify func(*protocol.Outcome)) {
	made, certify := makeDocuments(t)
	listing, err := made.Announcement.Proposal.DecodeListing(made.Listing)
	require.NoError(t, err)
	listing.Terms.Amendable = true
	d.Announcement = made.Announcement
	d.Announcement.Proposal.Terms = listing.Terms

	key := protocoltest.Key(lateBidder)
	m := market.Amendment{Number: 2, Conflicts: []market.SiteConflict{{Site: "late", Rival: "b1", Separation: 1}}}
	for _, id := range []string{"absent", "late"} {
		m.Rows = append(m.Rows, market.Participant{ID: id, Role: market.Buyer, Key: protocol.KeyOf(key)})
	}
	d.Admission = protocol.NewAdmission(d.Announcement, m).Signed(protocoltest.Key(protocoltest.Organiser))
	for member := range made.Cluster.Members {
		d.Admission.Endorsements = append(d.Admission.Endorsements, d.Admission.Endorse(protocoltest.Key(member)))
	}
	d.Bid, err = d.Announcement.SealFor(d.Admission.Digest(), key, 7, 0, 25)
	require.NoError(t, err)
	d.Withdrawal = d.Announcement.WithdrawFor(d.Admission.Digest(), key, 8)

	amended, _ := protocol.Admissions{d.Admission}.Of(listing).With(market.RowChoice{m.Key(): m.Number})
	standing := slices.Repeat([]bool{true}, len(amended.Participants))
	standing[0] = false
	lineups, err := amended.Lineups(standing, made.Outcome.Proof.Beacon)
	require.NoError(t, err)
	d.Outcome = protocol.OutcomeOf(amended, lineups, lineups.Outcome(make([]market.Result, 1)), "")
	d.Outcome.Proof = made.Outcome.Proof
	// The beacon is that of the announcement without the term.
	counted := d.Admission.Unsigned()
	counted.Announcement = made.Announcement.Digest()
	d.Outcome.Admissions = protocol.Admissions{counted}
	certify(d.Outcome)
	return made.Cluster, d, certify
}

func TestDocumentsOfAnAdmissionStillVerify(t *testing.T) {
	const documents, outcome = "testdata/admission-v1.cbor", "testdata/outcome-admitted-v1.json"
	cluster := protocoltest.Load().Cluster
	if _, err := os.Stat(documents); err != nil && *update {
		_, d, _ := makeAdmission(t)
		written, err := json.MarshalIndent(d.Outcome, "", " ")
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(outcome, written, 0o600))
		require.NoError(t, os.WriteFile(documents, protocol.Encode(d), 0o600))
	}
	encoded, err := os.ReadFile(documents)
	require.NoError(t, err)
	d, err := protocol.Decode[admissionDocuments](encoded)
	require.NoError(t, err)
	require.Equal(t, encoded, protocol.Encode(d))
	require.NoError(t, d.Admission.Verify(cluster, d.Announcement))
	for _, e := range []protocol.Envelope{d.Bid, d.Withdrawal} {
		require.Equal(t, d.Admission.Digest(), e.Admission)
		require.NoError(t, e.Verify(d.Announcement.Shape(), 2))
		e.Admission = protocol.Digest{}
		require.ErrorIs(t, e.Verify(d.Announcement.Shape(), 2), protocol.ErrSignature)
	}

	saved, err := os.ReadFile(outcome)
	require.NoError(t, err)
	require.NoError(t, verifyJSON(saved, cluster))
	written, err := json.Marshal(d.Outcome)
	require.NoError(t, err)
	require.JSONEq(t, string(saved), string(written))
	renamed := bytes.Replace(saved, []byte(`"absent"`), []byte(`"absent too"`), 1)
	require.ErrorContains(t, verifyJSON(renamed, cluster), "certificate does not match")
}

func TestAnAdmissionTakesAllItsSignatures(t *testing.T) {
	cluster, d, _ := makeAdmission(t)
	organiser := protocoltest.Key(protocoltest.Organiser)
	for want, change := range map[string]func(*protocol.Admission){
		"only the organiser's key": func(a *protocol.Admission) { a.Number++ },
		"signature by alice":       func(a *protocol.Admission) { a.Number++; *a = a.Signed(organiser) },
		"signature by carol":       func(a *protocol.Admission) { a.Endorsements = append(a.Endorsements[:2:2], nil) },
		"0 of 3 nodes":             func(a *protocol.Admission) { a.Endorsements = nil },
		"another auction":          func(a *protocol.Admission) { a.Announcement[0]++; *a = a.Signed(organiser) },
		"later release":            func(a *protocol.Admission) { a.Version++; *a = a.Signed(organiser) },
		"takes up to 1000":         func(a *protocol.Admission) { a.Number = 1001; *a = a.Signed(organiser) },
		"at least one row":         func(a *protocol.Admission) { a.Rows = nil; *a = a.Signed(organiser) },
	} {
		a := d.Admission
		change(&a)
		require.ErrorContains(t, a.Verify(cluster, d.Announcement), want)
	}
}

func TestACertificateDoesNotExcuseARosterAtOddsWithItsAdmissions(t *testing.T) {
	cluster, d, certify := makeAdmission(t)
	for want, change := range map[string]func(*protocol.Outcome){
		"otherwise than":    func(o *protocol.Outcome) { o.Admissions[0].Rows[1].Description = "moved" },
		"lacks a conflict":  func(o *protocol.Outcome) { o.Admissions[0].Conflicts[0].Rival = "b2" },
		"amendable = true":  func(o *protocol.Outcome) { o.Terms.Amendable = false },
		"two are of one":    func(o *protocol.Outcome) { o.Admissions = append(o.Admissions, o.Admissions[0]) },
		"not on its roster": func(o *protocol.Outcome) { o.Admissions[0].Rows[0].Key[0]++; o.Admissions[0].Rows[1].Key[0]++ },
	} {
		o, err := protocol.DecodeOutcome(protocol.Encode(d.Outcome))
		require.NoError(t, err)
		require.NoError(t, o.Verify(cluster))
		change(o)
		certify(o)
		require.ErrorContains(t, o.Verify(cluster), want)
	}
}

func TestAdmissionsHaveABudget(t *testing.T) {
	with := func(rows, conflicts int, description string) (a protocol.Admission) {
		a.Rows = slices.Repeat([]market.Participant{{ID: "x", Description: description}}, rows)
		a.Conflicts = make([]market.SiteConflict, conflicts)
		return a
	}
	one := with(1, 1, "")
	require.NoError(t, protocol.Admissions(slices.Repeat([]protocol.Admission{one}, 999)).CheckBudget(one))
	for want, log := range map[string]protocol.Admissions{
		"1001 admissions":        slices.Repeat([]protocol.Admission{one}, 1000),
		"50001 admitted entries": {with(50_000, 0, "")},
		"200001 conflicts":       {with(1, 200_000, "")},
		"bytes of admissions":    {with(1, 0, strings.Repeat("x", 8<<20))},
	} {
		require.ErrorContains(t, log.CheckBudget(one), want)
	}
}
