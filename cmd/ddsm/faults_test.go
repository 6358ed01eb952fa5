//go:build slow

package main

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/lab/audit"
)

// A fault is a change to the product's source. The product has no switch for
// any of them, so each is built into a program of its own.
type fault struct {
	name, file, sound, broken string
	topic                     string
	reported                  []string // claims that must fail
}

var faults = []fault{
	{
		"the ANDs are not verified", "mpc/replicated/check.go", "if !holds(left, right) {", "if false {",
		"cheating", []string{"is caught", "never gives another outcome"},
	},
	{
		"the proof's sums are not checked", "mpc/replicated/check.go", "ok = ok && left[i].add(right[i]) == 0", "",
		"cheating", []string{"is caught"},
	},
	{
		"opened shares are not compared", "mpc/replicated/engine.go", "!bytes.Equal(missing, again)", "!bytes.Equal(again, again)",
		"cheating", []string{"is caught", "never gives another outcome"},
	},
	{
		"a failed check is not told", "mpc/replicated/engine.go",
		"mpc.Alarm(e.link)", "_, _ = e.link.Send(e.prev, stepVerdict, []byte{1}), e.link.Send(e.next, stepVerdict, []byte{1})",
		"cheating", []string{"nothing is opened after a failed check"},
	},
	{
		"the ANDs' masks are zero", "mpc/replicated/pair.go",
		"return p.stream(batch) }", "return stream{none{}} }; type none struct{}; func (none) XORKeyStream(_, _ []byte) {}",
		"views", []string{"Node 1 of replicated: their bits", "Node 2 of replicated: their bits", "Node 3 of replicated: their bits"},
	},
	{
		"the triples are zero", "mpc/lattice/triples.go",
		"random.lanes(n*slots), random.lanes(n*slots)", "mpc.Zeros(n*slots), random.lanes(n*slots)",
		"views", []string{"All of lattice but node 1: their bits"},
	},
	{
		"the pads are short", "mpc/seal/seal.go", "binary.BigEndian.Uint32(pad[:])", "binary.BigEndian.Uint32(pad[:]) &^ 1",
		"sealing", []string{"nothing of a sealed price"},
	},
	{
		"the coins are public", "mpc/seal/key.go", `derive("coins", n, k.seed[:], roster[:])`, `derive("coins", n, roster[:])`,
		"sealing draws", []string{"nothing of the coins", "Secure draws fit the law"},
	},
	{
		"the coins are fresh in every attempt", "internal/cluster/node/protocols/allnodes/cover.go",
		"in := d.Shares(", "fresh := *d; fresh.Roster = s.Name; in := fresh.Shares(",
		"aborts", []string{"Forced aborts"},
	},
	{
		"a node ignores its coins", "internal/cluster/node/clearing/draw.go", "d.Keys[k].Coins(scope, len(part.Coins))", "make([]byte, len(part.Coins), len(part.Coins)+len(scope))",
		"aborts", []string{"on the coins of its secret share keys"},
	},
	{
		"a joint key ignores one holder", "mpc/seal/key.go", "first[:], second[:], context", "first[:], first[:], context",
		"sealing", []string{"nothing of the coins"},
	},
	{
		"the rate is doubled", "ddsm/pairs.go", "newLadder(p.rate(budget),", "newLadder(p.rate(new(big.Rat).Add(budget, budget)),",
		"privacy draws", []string{"ε-private at ε = 1", "no privacy loss above", "Secure draws fit the law"},
	},
	{
		"K is opened", "mpc/auction/winners.go", "buyers := m.toMembers(", "m.OpenNumbers(k); buyers := m.toMembers(",
		"openings", []string{"and nothing else"},
	},
	{
		"the nodes open a coin", "internal/cluster/secure/secure.go",
		"prices, results, err := auction.Open(",
		"_, _ = engine.Open(mpc.FromBytes(1, in.Pools[0].A.Coins, in.Pools[0].B.Coins)); prices, results, err := auction.Open(",
		"openings private", []string{"the winners, and nothing else", "the padded records, and nothing else"},
	},
	{
		"the results are opened before their cover is on", "mpc/auction/open.go",
		"sharedResults = sharedResults.Xor(", "_, _ = engine.Open(sharedResults); sharedResults = sharedResults.Xor(",
		"openings", []string{"and nothing else"},
	},
	{
		"a channel's takers are opened, leased or not", "mpc/auction/site_assign.go",
		"a.Where(leased, takers)", "takers",
		"openings", []string{"and nothing else"},
	},
	{
		"the circuit overlooks a rival", "mpc/auction/site_assign.go", "return a.takes[r.Site]", "return circuit.False",
		"openings", []string{"and nothing else"},
	},
	{
		"the sites' prices ignore their scores", "mpc/auction/site_draw.go",
		"b.pickListed(scores,", "b.pickListed(scores.Xor(scores),",
		"draws", []string{"fit the law under per-site"},
	},
	{
		"the sites' rate is tripled", "ddsm/persite.go", "siteScoreWidth = 3", "siteScoreWidth = 1",
		"privacy", []string{"ε-private at ε = 1"},
	},
	{
		"the sites' records have no pads", "internal/cluster/secure/records.go",
		"return siteRecorder{l, pads}", "return siteRecorder{l, mpc.Zeros(pads.Len())}",
		"pads", []string{"Under per-site: Over many auctions"},
	},
	{
		"the dearest sellers win", "ddsm/winners.go", "return uint64(m.bids.Sellers[i]) <= ps", "return uint64(m.bids.Sellers[i]) >= ps",
		"incentives winners", []string{"A misreport gains at most γ at ε = 0.1", "The winners reveal"},
	},
	{
		"the results' pad is zero", "internal/cluster/secure/records.go", "records.Bits().Xor(v.pads)", "records.Bits()",
		"pads private-views ranges", []string{"Over many auctions", "Node 1 of replicated: their bits do not tell who won", "narrow no range for the public"},
	},
	{
		"a bidder's pad is zero", "internal/market/private/pads.go", "binary.LittleEndian.Uint64(next[:])", "binary.LittleEndian.Uint64(next[:]) & 0",
		"pads", []string{"Over many auctions", "Over many rosters"},
	},
	{
		"a bidder's pad is reused for all its entries", "internal/market/private/pads.go",
		"_, _ = p.xof.Read(next[:])", "p.start(Bidder, reader, shareKey, seed); _, _ = p.xof.Read(next[:])",
		"pads", []string{"Over many auctions"},
	},
	{
		"a pad is reused for another roster", "internal/cluster/protocol/private.go", "{announcement, envelopes, p.Plan}", "{announcement, p.Plan}",
		"pads", []string{"Over many rosters"},
	},
	{
		"winners are paired and ranked in roster order", "internal/cluster/secure/records.go", "v.lots.Slice(l.From, l.End())", "mpc.Zeros(l.End()-l.From)",
		"private", []string{"paired uniformly", "The odd cents"},
	},
	{
		"the cover is zero", "internal/cluster/protocol/covered.go", "subtle.XORBytes(b, b, ", "subtle.XORBytes(make([]byte, len(b)), b, ",
		"fairness", []string{"with its own seeds"},
	},
	{
		"a seed is taken without its hash", "internal/cluster/node/protocols/allnodes/uncover.go", " && seed.Hash() == shown.Covered.SeedHashes[key]", "",
		"fairness", []string{"certify it alone"},
	},
	{
		"a failed check retires every trio", "internal/cluster/node/protocols/anythree/trio.go", "case c.Trio(t.absent).Retired:", "case c.FailedTrios() != nil:",
		"--nodes=4 fairness", []string{"cannot stop an auction"},
	},
	{
		"a trio leaves out the absent node's key", "internal/cluster/node/protocols/anythree/trio.go", "if component == 0 {", "if false {",
		"--nodes=4 aborts", []string{"on the coins of its secret share keys", "Forced aborts"},
	},
}

// runAuditWith builds the program with the go flags, and audits the topics.
func runAuditWith(t *testing.T, flags, topics []string) (failed string, err error) {
	program := filepath.Join(t.TempDir(), "ddsm")
	built, err := exec.Command("go", append(append([]string{"build", "-o", program}, flags...), ".")...).CombinedOutput()
	require.NoError(t, err, "%s", built)
	out, err := exec.Command(program, append([]string{"audit", "--json"}, topics...)...).Output()
	require.NotEmpty(t, out, "%v", err)
	for line := range bytes.Lines(out) {
		var claim audit.Claim
		require.NoError(t, json.Unmarshal(line, &claim))
		if !claim.Holds {
			failed += claim.Claim + "\n"
		}
	}
	return failed, err
}

func TestTheWholeAuditPasses(t *testing.T) {
	for _, topics := range []string{"", "--nodes=4 sealing aborts fairness pads"} {
		failed, err := runAuditWith(t, nil, strings.Fields(topics))
		require.Empty(t, failed)
		require.NoError(t, err)
	}
}

func TestTheAuditReportsPlantedFaults(t *testing.T) {
	for _, f := range faults {
		t.Run(f.name, func(t *testing.T) {
			original, err := filepath.Abs(filepath.Join("..", "..", f.file))
			require.NoError(t, err)
			source, err := os.ReadFile(original)
			require.NoError(t, err)
			require.Contains(t, string(source), f.sound)

			planted, overlay := filepath.Join(t.TempDir(), "planted.go"), filepath.Join(t.TempDir(), "overlay.json")
			require.NoError(t, os.WriteFile(planted, bytes.ReplaceAll(source, []byte(f.sound), []byte(f.broken)), 0o600))
			replace, err := json.Marshal(struct{ Replace map[string]string }{map[string]string{original: planted}})
			require.NoError(t, err)
			require.NoError(t, os.WriteFile(overlay, replace, 0o600))

			failed, err := runAuditWith(t, []string{"-overlay", overlay}, strings.Fields(f.topic))
			var exit *exec.ExitError
			require.ErrorAs(t, err, &exit)
			require.Equal(t, 1, exit.ExitCode())
			for _, claim := range f.reported {
				require.Contains(t, failed, claim)
			}
		})
	}
}
