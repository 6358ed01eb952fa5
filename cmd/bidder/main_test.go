package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/config"
	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/ttytest"
	"auctioneer/internal/ui/cli"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"ddsm-bidder": main}) }

var people = []struct {
	id   string
	role market.Role
}{{"north", market.Buyer}, {"owner", market.Seller}, {"south", market.Buyer}}

// startCluster writes cluster.toml and a key file for the organiser and each of the people to dir.
func startCluster(ctx context.Context, dir string) (*loopback.Cluster, error) {
	for _, p := range people {
		if _, err := config.CreateKey(filepath.Join(dir, p.id+".key")); err != nil {
			return nil, err
		}
	}
	c, err := loopback.Start(ctx, loopback.Options{})
	if err != nil {
		return nil, err
	}
	organiser := fmt.Sprintf("version = 1\npublic = \"%v\"\nsecret = \"%x\"\n", c.Organiser, c.OrganiserKey.Seed())
	return c, errors.Join(os.WriteFile(filepath.Join(dir, "organiser.key"), []byte(organiser), 0o600),
		config.WriteCluster(filepath.Join(dir, "cluster.toml"), c.Cluster))
}

// openAuction opens an auction in steps of 0.5 EUR, whose ε all but fixes the
// outcome. The two buyers conflict.
func openAuction(ctx context.Context, c *loopback.Cluster, dir, id string, amend ...func(*market.Terms)) error {
	listing := market.Listing{Terms: market.PaperTerms(id), Conflicts: []market.Conflict{{A: 0, B: 2}}}
	listing.Terms.Epsilon, listing.Terms.Tick, listing.Terms.Currency = 100e9, 0.5e9, "EUR"
	for _, change := range amend {
		change(&listing.Terms)
	}
	for _, p := range people {
		key, err := config.UnlockKey(filepath.Join(dir, p.id+".key"), func() (string, error) { return "mât d'antenne 42", nil })
		if err != nil {
			return err
		}
		listing.Participants = append(listing.Participants, market.Participant{ID: p.id, Role: p.role, Key: protocol.KeyOf(key)})
	}
	_, err := c.Client.OpenAuction(ctx, c.OrganiserKey, &listing)
	return err
}

// openFiles opens the auction of a script's files. In its list, NORTH stands for the key in north.key.
func openFiles(ts *testscript.TestScript, c *loopback.Cluster, terms, list string) error {
	table := ts.ReadFile(list)
	for _, p := range people {
		key, _, err := config.PeekKey(ts.MkAbs(p.id + ".key"))
		ts.Check(err)
		table = strings.ReplaceAll(table, strings.ToUpper(p.id), key.String())
	}
	ts.Check(os.WriteFile(ts.MkAbs(list), []byte(table), 0o600))
	listing, err := marketfile.Reader{}.Listing(ts.MkAbs(terms), ts.MkAbs(list))
	ts.Check(err)
	_, err = c.Client.OpenAuction(context.Background(), c.OrganiserKey, listing)
	return err
}

func privateAt20(t *market.Terms) {
	t.Disclosure, t.Mechanism, t.ListMin, t.ListMax = market.Private, ddsm.Single, 40, 40
}

func capAt5000(t *market.Terms) { t.Tick, t.MaxBid, t.MaxQuote = ddsm.One/100, 500_000, 500_000 }

func TestScripts(t *testing.T) { runScripts(t, "testdata") }

// Each script has a cluster of its own, run by "cluster open|open-firm|open-private|open-cents|close|cancel|recover ID",
// "cluster open-pools ID COUNTIES CHANNELS", "cluster open-files TERMS LIST", "cluster replace ID CANCELLED"
// and "cluster stop|start NAME".
func runScripts(t *testing.T, dir string) {
	type clusterKey struct{}
	testscript.Run(t, testscript.Params{
		Dir: dir,
		Setup: func(env *testscript.Env) error {
			c, err := startCluster(t.Context(), env.WorkDir)
			if c != nil {
				env.Values[clusterKey{}] = c
				env.Defer(func() { _ = c.Close() })
			}
			return err
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"cluster": func(ts *testscript.TestScript, _ bool, args []string) {
				c, ctx, name := ts.Value(clusterKey{}).(*loopback.Cluster), t.Context(), args[1]
				ts.Check(map[string]func() error{
					"open":         func() error { return openAuction(ctx, c, ts.MkAbs("."), name) },
					"open-firm":    func() error { return openFirmAuction(ctx, c, ts.MkAbs("."), name) },
					"open-private": func() error { return openAuction(ctx, c, ts.MkAbs("."), name, privateAt20) },
					"open-cents":   func() error { return openAuction(ctx, c, ts.MkAbs("."), name, capAt5000) },
					"close":        func() error { return c.Client.CloseAuction(ctx, c.OrganiserKey, name) },
					"cancel":       func() error { return c.Client.CancelAuction(ctx, c.OrganiserKey, name) },
					"stop":         func() error { return c.StopNode(c.Named(name)) },
					"start":        func() error { return c.StartNode(c.Named(name)) },
					"open-files":   func() error { return openFiles(ts, c, name, args[2]) },
					"open-pools": func() error {
						counties, err := strconv.Atoi(args[2])
						channels, other := strconv.Atoi(args[3])
						return errors.Join(err, other, openPools(ctx, c, ts.MkAbs("."), name, counties, channels))
					},
					"replace": func() error {
						return openAuction(ctx, c, ts.MkAbs("."), name, func(t *market.Terms) { t.Replaces = args[2] })
					},
					"recover": func() error { // without carol
						_, first := c.Operator(0).Recover(ctx, name, "carol")
						_, second := c.Operator(1).Recover(ctx, name, "carol")
						return errors.Join(first, second)
					},
				}[args[0]]())
			},
			"answer": ttytest.Answer,
			"fill":   fillWorkbook,
			// edit FILE PATTERN REPLACEMENT NEWFILE
			"edit": func(ts *testscript.TestScript, _ bool, args []string) {
				text := regexp.MustCompile(args[1]).ReplaceAllString(ts.ReadFile(args[0]), args[2])
				ts.Check(os.WriteFile(ts.MkAbs(args[3]), []byte(text), 0o600))
			},
		},
	})
}

// A slowTypist lets something happen between the terms and the price.
type slowTypist struct {
	io.Reader
	meanwhile func()
}

func (s slowTypist) Read(p []byte) (int, error) {
	s.meanwhile()
	return s.Reader.Read(p)
}

func TestAFailedBidIsToldWhetherItMayCount(t *testing.T) {
	dir, ctx := t.TempDir(), t.Context()
	c, err := startCluster(ctx, dir)
	require.NoError(t, err)
	defer func() { require.NoError(t, c.Close()) }()
	t.Chdir(dir)
	submit := func(id string, meanwhile func()) string {
		require.NoError(t, openAuction(ctx, c, dir, id))
		var out bytes.Buffer
		root := rootCommand()
		root.SetArgs([]string{"submit", "--cluster", "cluster.toml", "--key", "north.key", "--json", id})
		root.SetIn(slowTypist{strings.NewReader("7\n"), meanwhile})
		root.SetOut(&out)
		root.SetErr(&out)
		require.Equal(t, 1, cli.Run(ctx, root))
		return out.String()
	}

	out := submit("cancelled", func() { require.NoError(t, c.Client.CancelAuction(ctx, c.OrganiserKey, "cancelled")) })
	require.Contains(t, out, "This bid cannot count")
	require.Contains(t, out, `"epsilon_spent":"0"`)

	out = submit("outage", func() {
		require.NoError(t, c.StopNode(0))
		require.NoError(t, c.StopNode(1))
	})
	require.Contains(t, out, "too few nodes")
	require.Contains(t, out, "it may count")
	require.Contains(t, out, `"status":"may count"`)
	require.Contains(t, out, `"epsilon_spent":"100"`)

	// And so it does.
	require.NoError(t, c.StartNode(0))
	require.NoError(t, c.StartNode(1))
	require.NoError(t, c.Client.CloseAuction(ctx, c.OrganiserKey, "outage"))
	outcome, err := c.Client.Await(ctx, "outage", nil)
	require.NoError(t, err)
	require.Len(t, outcome.Roster, 1)
}

func TestPipedPrices(t *testing.T) {
	for input, want := range map[string]string{
		"7":                               "7",
		"7,5 \r\n\r\n":                    "7,5",
		"\xef\xbb\xbf7\n":                 "7",
		"\xff\xfe7\x00\r\x00\n\x00":       "7",
		"":                                "no price was given",
		"7\n5\n":                          "one line",
		strings.Repeat("0", 5000) + "7\n": "one line",
	} {
		cmd := rootCommand()
		cmd.SetContext(t.Context())
		cmd.SetIn(strings.NewReader(input))
		if got, err := pipedPrice(cmd); err != nil {
			require.ErrorContains(t, err, want)
			require.NotContains(t, err.Error(), "7")
		} else {
			require.Equal(t, want, got)
		}
	}
}
