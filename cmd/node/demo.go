package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"sync/atomic"

	"github.com/spf13/cobra"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/config"
	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/ui/meter"
	"auctioneer/internal/words"
)

// The random market under per-site, whose rounds grow with the channels.
const demoSites, demoChannels = 100, 7

type demoFlags struct {
	terms, market, engine, selector, saveCluster string
	nodes                                        int
	json                                         bool
	tables                                       cli.TableFlags
}

func demoCommand() *cobra.Command {
	var flags demoFlags
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Clear an auction on a whole cluster on this machine",
		Long: `Start a cluster on loopback, have every bidder seal a price and send it, clear the
auction on shares and verify the outcome. The nodes are the real ones.

With no flags the market is random, of 800 buyers and 200 sellers. With terms for
per-site and no market, it has 100 sites and 7 channels.`,
		Example: "  ddsm-node demo --terms configs/example/terms.toml --market configs/example/market.csv\n  ddsm-node demo --nodes 4 --engine replicated",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return flags.run(cmd) },
	}
	f := cmd.Flags()
	f.StringVar(&flags.terms, "terms", "", "the terms `file` (default: the paper's)")
	f.StringVar(&flags.market, "market", "", "the `file` of participants and their prices (default: a random market)")
	f.StringVar(&flags.engine, "engine", "", "replicated or lattice, in place of the terms' engine")
	f.StringVar(&flags.selector, "selector", "", "levels or table, in place of the terms' selector")
	f.IntVar(&flags.nodes, "nodes", protocol.ReplicatedNodes, "how many nodes: 3, 4 with --engine replicated, or from 2 to 7 on the lattice engine")
	f.StringVar(&flags.saveCluster, "save-cluster", "", "write the cluster `file`, to try ddsm-bidder verify on the outcome")
	flags.tables.RegisterAreas(cmd)
	cli.JSONFlag(cmd, &flags.json)
	return cmd
}

func (f *demoFlags) run(cmd *cobra.Command) error {
	m, err := f.load(cmd)
	if err != nil {
		return err
	}
	if _, timed := m.Terms.Deadline(); timed {
		cli.Warn(cmd, errors.New("the demo closes once everyone has bid, and ignores closes_at"))
	}
	n := narrator{w: cmd.ErrOrStderr(), market: m, nodes: f.nodes}
	result, err := loopback.Demo(cmd.Context(), m, loopback.DemoOptions{Nodes: f.nodes, Stage: n.stage, Counted: n.counted, Watch: n.watch})
	n.done()
	if cmd.Context().Err() != nil {
		return cmd.Context().Err()
	} else if err != nil {
		return err
	}
	if result.Outcome.HidesTrades() {
		result.Outcome.Outcome = result.Outcome.WithTrades(result.Outcome.Roster, result.Trades)
		fmt.Fprintln(n.w, "The results are private. The demo has read the trades with the organiser's key, and adds them to the outcome.")
		if f.json && f.saveCluster != "" {
			cli.Warn(cmd, errors.New(`no certificate covers private trades: set every "trades" to null before you verify this outcome`))
		}
	}
	if f.json {
		err = cli.JSON(cmd.OutOrStdout(), result.Outcome)
	} else {
		fmt.Fprint(n.w, "The outcome's certificate is verified.\n\n")
		err = cli.Summary(cmd.OutOrStdout(), result.Outcome.Outcome, &m.Listing)
	}
	if err != nil || f.saveCluster == "" {
		return err
	}
	return config.WriteCluster(f.saveCluster, result.Cluster)
}

func (f *demoFlags) load(cmd *cobra.Command) (m *market.Market, err error) {
	terms, err := f.loadTerms()
	switch {
	case err != nil:
		return nil, err
	case f.market != "":
		m, err = f.tables.Reader(cmd).Market(terms, f.market)
	case terms.ConflictsPath != "" || terms.Pools != nil || cmd.Flags().Changed("areas"):
		err = errors.New("areas, and terms that name pools or a conflicts file, need their own --market")
	case terms.PerSite():
		m, err = synthetic.Generate(terms.Terms, demoSites, demoChannels, rand.Uint64())
	default:
		m, err = synthetic.Generate(terms.Terms, synthetic.PaperBuyers, synthetic.PaperSellers, rand.Uint64())
	}
	if err != nil {
		return nil, err
	}
	return m, cmp.Or(m.CheckWelfare(), m.CheckTable(), m.CheckSites())
}

func (f *demoFlags) loadTerms() (terms marketfile.Terms, err error) {
	if f.nodes < protocol.MinNodes || f.nodes > protocol.MaxNodes {
		return terms, fmt.Errorf("--nodes must be from %d to %d", protocol.MinNodes, protocol.MaxNodes)
	}
	if terms.Terms = market.PaperTerms("demo"); f.terms != "" {
		if terms, err = marketfile.ReadTerms(f.terms); err != nil {
			return terms, err
		}
	} else if f.nodes != protocol.ReplicatedNodes {
		terms.Engine = market.Lattice
	}
	if f.engine != "" {
		terms.Engine = market.Engine(strings.ToLower(f.engine))
	}
	if f.selector != "" {
		terms.Selector = ddsm.Selector(strings.ToLower(f.selector))
	}
	if terms.Engine == market.Replicated && f.nodes != protocol.ReplicatedNodes && f.nodes != protocol.NodesWithSpare {
		return terms, fmt.Errorf("the replicated engine needs %d or %d nodes: add --engine lattice", protocol.ReplicatedNodes, protocol.NodesWithSpare)
	}
	return terms, terms.Validate()
}

// A narrator says what the demo is doing.
type narrator struct {
	w        io.Writer
	market   *market.Market
	nodes    int
	progress atomic.Pointer[meter.Meter]
}

func (n *narrator) stage(s loopback.DemoStage) {
	n.done()
	terms, entries := n.market.Terms, len(n.market.Participants)
	switch s {
	case loopback.Starting:
		fmt.Fprintf(n.w, "Starting %d nodes on loopback, which make their threshold key.\n", n.nodes)
	case loopback.Opening:
		fmt.Fprintf(n.w, "Opening auction %s, with ε = %v.\n", terms.ID, terms.Epsilon)
	case loopback.Bidding:
		fmt.Fprintf(n.w, "Sealing and sending %s, one for each entry.\n", words.Count(entries, "price"))
		n.progress.Store(meter.New(n.w, "Prices with receipts", entries))
	case loopback.Clearing:
		draw := string(terms.Selector) + " selector"
		if terms.PerSite() {
			draw = "one price per site"
		}
		fmt.Fprintf(n.w, "Clearing on shares (%s engine, %s).\n", terms.Engine, draw)
		n.progress.Store(meter.New(n.w, "Closing", 0))
	}
}

func (n *narrator) counted() { n.progress.Load().Add(1) }

func (n *narrator) watch(p node.Progress) {
	label := fmt.Sprintf("%s: %d rounds, %s sent", p.Stage(), p.Cost.Rounds, words.Bytes(p.Cost.BytesSent))
	if p.TotalAnds > 0 {
		label += fmt.Sprintf(", %d%% of the gates", 100*p.Cost.Ands/p.TotalAnds)
	}
	n.progress.Load().Describe(label)
}

func (n *narrator) done() {
	if p := n.progress.Load(); p != nil {
		p.Done()
	}
}
