//go:build slow

package simulation_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/testkit/simulation"
)

// mostTries is how many fitting seeds a planted fault may take to show.
const mostTries = 30

// A plant is a change to the product's source, which an oracle must notice.
type plant struct {
	name   string
	oracle simulation.Oracle
	fits   string // a pattern for the schedules of the seeds that are worth trying
	edits  []edit
}

type edit struct{ file, sound, broken string }

const (
	nodeDir  = "internal/cluster/node/"
	allNodes = nodeDir + "protocols/allnodes/"
	anyThree = nodeDir + "protocols/anythree/"
	flips    = `lie in an attempt: flip message`
)

var plantsAmongThree = []plant{
	{"the pads are zero", simulation.Secrecy, `prices up to \d{10}`, []edit{
		{"mpc/seal/seal.go", "pad[:], pad[:], export(", "pad[:], export(e, label, padSize), export("},
	}},
	{"a node logs its coins", simulation.Secrecy, ``, []edit{
		{allNodes + "cover.go", "seeds[0].AddTo(in.CoverA)", `seeds[0].AddTo(in.CoverA); a.Log.Debug("computing", "input", in.Pools[0].A.Coins)`},
	}},
	{"the number of trades is opened", simulation.Openings, ``, []edit{
		{"mpc/auction/winners.go", "buyers := m.toMembers(", "m.OpenNumbers(k); buyers := m.toMembers("},
	}},
	{"the coins are fresh in every attempt", simulation.Mechanism, ``, []edit{
		{allNodes + "cover.go", "in := d.Shares(", "fresh := *d; fresh.Roster = s.Name; in := fresh.Shares("},
	}},
	{"private results are not padded", simulation.Mechanism, `, private, `, []edit{
		{nodeDir + "clearing/draw.go", "subtle.XORBytes(pad, pad, pads[component])", "clear(pad)"},
	}},
	{"a bound node binds again", simulation.OneDraw, `(?s)alice is the liar.*(mid-circuit|between-openings) no. 1: forged folder: the liar binds itself with an ally`, []edit{
		{allNodes + "binding.go", "if !own.bound {", "if !own.bound || a.Me.Self > 0 {"}, // the liar must keep its story
		{allNodes + "rules.go", "rosterAgreed:     protocol.Drawing,", "rosterAgreed: protocol.Bound,"},
	}},
	{"a node takes envelopes unchecked", simulation.Unstoppable, `(?s)operators (only retry|recover eagerly)\nbidder \d is hostile`, []edit{
		{nodeDir + "intake.go", "e.Envelope); err != nil {", "e.Envelope); err != nil && len(e.Capsules) != 3 {"},
	}},
	{"a roster may drop a receipt", simulation.Counted, `closing: forged folder: the liar binds itself without`, []edit{
		{allNodes + "binding.go", "dropped && !overruled", "dropped && false"},
	}},
	{"a cancel is obeyed while drawing", simulation.Cancel, `(mid-circuit|between-openings) no. 1: kept cancel`, []edit{
		{allNodes + "rules.go", "rosterAgreed:     protocol.Drawing,", "rosterAgreed: protocol.Drawing, cancelOrdered: protocol.Cancelled,"},
	}},
	{"a receipt comes before the sync", simulation.Durable, ``, []edit{
		{nodeDir + "intake.go", "return <-q.stored", "return nil"},
	}},
	{"the binding is not stored", simulation.Durable, ``, []edit{
		{nodeDir + "ledger/ledger.go", "if err := l.store.Write(", "if record.State == protocol.Bound {} else if err := l.store.Write("},
	}},
	{"a failed check does not bar a recovery", simulation.Recovery, `(?s)no recovery false.*finding no.*(lengthen|false alarm)`, []edit{
		{allNodes + "suspicion.go", "partner string) string {", `partner string) string { return "";`},
	}},
	{"a seed is given before the covered outcome is stored", simulation.Durable, ``, []edit{
		{nodeDir + "ledger/ledger.go", "if err := l.store.Write(", "if record.Covered != nil {} else if err := l.store.Write("},
	}},
	{"one signature is taken for two", simulation.Fairness, `(?s)opening the winners no. 1: lie.*forges a covered outcome`, []edit{
		{"internal/cluster/protocol/covered.go", "if signers < c.Majority() {", "if signers < 1 {"},
	}},
	{"a seed is taken without its hash", simulation.Fairness, `(?s)leaves 0s after.*gives false seeds`, []edit{
		{allNodes + "uncover.go", " && seed.Hash() == shown.Covered.SeedHashes[key]", ""},
	}},
	{"the cover is zero", simulation.Fairness, ``, []edit{
		{"internal/cluster/protocol/covered.go", "subtle.XORBytes(b, b, ", "subtle.XORBytes(make([]byte, len(b)), b, "},
	}},
	{"a covered outcome may be abandoned", simulation.Fairness, `(covered|before-certificate) no. 1: abandon: \w+, for a successor with the liar false`, []edit{
		{nodeDir + "succession/endings.go", "record.Covered != nil", "false"},
	}},
	{"a failed check names one peer", simulation.Blame, flips, []edit{
		{"mpc/blame.go", "e.Suspects = append(e.Suspects, party)", "e.Suspects = []int{party}"},
	}},
	{"a node closes at the first deadline", simulation.Deadline, `the opening: extension`, []edit{
		{nodeDir + "ledger/deadline.go", "if record.State == protocol.Open && l.Due(*record) {",
			"if record.State == protocol.Open && l.Me.Clock.Now().Unix() >= l.Proposal.Terms.ClosesAt {"},
	}},
	{"neighbouring channels are never kept apart", simulation.Leases, `2 pools; replicated, per-site`, []edit{
		{"internal/market/sites.go", "AdjacentDistance: l.Terms.AdjacentDistance,", ""},
	}},
	{"a bidder is put on new rows unasked", simulation.OwnRows, `: admission: .* for bidder`, []edit{
		{"internal/cluster/remote/admissions.go", "b.Offer = &a", "b.use(a)"},
	}},
	{"a node takes each key's latest rows", simulation.OwnRows, `: admission: \[b[^\]]*\] for bidder`, []edit{
		{nodeDir + "bidtable/admissions.go", "listing, rows := all.Of(t.Listing).With(choice)",
			"listing, rows := all.Of(t.Listing).With(all.Of(t.Listing).Latest())"},
	}},
	{"a pledge binds nobody", simulation.OneLog, `clashing admissions`, []edit{
		{nodeDir + "ledger/admissions.go", "case record.Pledged() != nil:", "case false:"},
	}},
	{"a key's entries share one pad", simulation.Pads, ``, []edit{
		{"mpc/seal/seal.go", `[]byte("entry "), entry)`, `[]byte("entry "), 0)`},
	}},
	{"share keys are kept", simulation.KeysGone, ``, []edit{
		{nodeDir + "ledger/ledger.go", "l.deleteKeys()", ""},
	}},
	{"a retry lifts no halt", simulation.Finishes, flips, []edit{
		{allNodes + "command.go", `record.Halt = ""`, ""},
	}},
}

var plantsAmongFour = []plant{
	{"a lock is forgotten", simulation.Agreement, `(?s)bob is the liar.*backs the honest.*lets it lock.*lets it lock.*from the honest`, []edit{
		{"internal/cluster/tendermint/machine.go", "s.Locked = s.Valid", ""},
	}},
	{"two votes are a quorum", simulation.Agreement, `(?s)alice is the liar.*closing: lie in calls: the liar votes to cancel.*backs the honest.*backs the honest.*from the honest`, []edit{
		{"internal/cluster/tendermint/message.go", "m.Value == v }) >= Quorum", "m.Value == v }) >= some"},
	}},
	{"a key is sent to the node that must lack it", simulation.Secrecy, `asks for its missing key`, []edit{
		{anyThree + "keys.go", "if key.Index != r.Member {", "if true {"},
	}},
	{"a key is taken from the node that must lack it", simulation.Secrecy, `(?s)public, .*drafts a key`, []edit{
		{anyThree + "keys.go", " || place == peer {", " {"},
	}},
	{"a vote is shown before it is stored", simulation.Durable, ``, []edit{
		{anyThree + "agreement/agreement.go", "return signed || after.Round", "return signed && false || after.Round"},
	}},
	{"one inventory is taken for three", simulation.Counted, `(?s)alice is the liar.*roster of its own.*roster of its own.*roster of its own`, []edit{
		{anyThree + "agreement/peers.go", "i, err := a.fetchSigned(peer, signed)", "i, err := a.fetchSigned(peer, basis[0]); i.Member = -1"},
	}},
	{"the absent node's key is left out", simulation.Mechanism, ``, []edit{
		{anyThree + "trio.go", "if component == 0 {", "if false {"},
	}},
	{"a slow trio is waited for", simulation.Finishes, `(?s)(alice|bob|carol) is the liar.*a message every [12]\.`, []edit{
		{anyThree + "trio.go", "for range a.Me.Self + 1 {", "for range 1 {"},
	}},
}

// build makes this package's test program with the plant in it.
func (p plant) build(t *testing.T) (program string) {
	dir, replace := t.TempDir(), map[string]string{}
	for _, e := range p.edits {
		original, err := filepath.Abs(filepath.Join("..", "..", "..", e.file))
		require.NoError(t, err)
		source, err := os.ReadFile(original)
		require.NoError(t, err)
		require.Equal(t, 1, strings.Count(string(source), e.sound), "%q in %s", e.sound, e.file)
		replace[original] = filepath.Join(dir, filepath.Base(e.file))
		require.NoError(t, os.WriteFile(replace[original], []byte(strings.Replace(string(source), e.sound, e.broken, 1)), 0o600))
	}
	overlay, err := json.Marshal(struct{ Replace map[string]string }{replace})
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "overlay.json"), overlay, 0o600))
	program = filepath.Join(dir, "planted.test")
	out, err := exec.Command("go", "test", "-c", "-vet=off", "-overlay", filepath.Join(dir, "overlay.json"), "-o", program, ".").CombinedOutput()
	require.NoError(t, err, "%s", out)
	return program
}

func TestEveryOracleNoticesAPlantedFault(t *testing.T) {
	t.Run("nodes=3", func(t *testing.T) { testPlants(t, 3, plantsAmongThree) })
	t.Run("nodes=4", func(t *testing.T) { testPlants(t, 4, plantsAmongFour) })
}

func testPlants(t *testing.T, nodes int, plants []plant) {
	for _, p := range plants {
		t.Run(p.name, func(t *testing.T) {
			program, pattern := p.build(t), regexp.MustCompile(p.fits)
			for seed, tries := uint64(1), 0; tries < mostTries; seed++ {
				require.Less(t, seed, uint64(100_000), "too few schedules fit")
				if !fits(pattern, nodes, seed) {
					continue
				}
				tries++
				var report simulation.Report
				if inWorker(program, nodes, []uint64{seed}, func(r simulation.Report) { report = r }); report.Fails(p.oracle) {
					require.NotEmpty(t, report.Schedule, "the program ended, and no oracle spoke: %v", report)
					t.Logf("seed %d, try %d: %v", seed, tries, report.Violations)
					return
				}
			}
			t.Fatalf("%q holds in %d seeds", p.oracle, mostTries)
		})
	}
}
