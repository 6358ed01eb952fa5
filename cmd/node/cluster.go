package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/config"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/words"
)

type clusterFlags struct {
	organiser, out string
	succeeds       string
	engines        []string
	noRecovery     bool
	json           bool
}

func clusterCommand() *cobra.Command {
	var flags clusterFlags
	cmd := &cobra.Command{
		Use:   "cluster [--succeeds OLD] --organiser KEY --out FILE CARD...",
		Short: "Join the nodes' cards into the cluster file",
		Long: `Join the cards of 2 to 7 nodes into the cluster file, which is public.

Each operator runs this. The same cards, in any order, give the same file, so
compare the fingerprints.

For real money, give four cards and --engines replicated: any three of those nodes
finish an auction by themselves. Any two can still read the bids.

With --succeeds, the file replaces nodes or the organiser of an older cluster, and
keeps its history. The engines and --no-recovery stay unless you give them. An
operator endorses it by starting the node on it, and it takes a majority of the old nodes.`,
		Args: cobra.MinimumNArgs(1),
		RunE: flags.run,
	}
	f := cmd.Flags()
	f.StringVar(&flags.organiser, "organiser", "", "the organiser's public `key`, from ddsm-bidder keygen")
	f.StringSliceVar(&flags.engines, "engines", nil, "the `engines` that auctions may use: replicated (3 or 4 nodes), lattice (default: replicated for 3 nodes, else lattice)")
	f.StringVar(&flags.succeeds, "succeeds", "", "the `file` of the cluster that this one replaces")
	f.BoolVar(&flags.noRecovery, "no-recovery", false, "among three nodes, forbid two to finish an auction without the third")
	f.StringVar(&flags.out, "out", "", "the `file` to write")
	cli.Require(cmd, "organiser", "out")
	cli.JSONFlag(cmd, &flags.json)
	return cmd
}

func (f *clusterFlags) run(cmd *cobra.Command, paths []string) error {
	organiser, err := market.ParseKey(f.organiser)
	if err != nil {
		return fmt.Errorf("--organiser: %w", err)
	}
	members := make([]protocol.Member, len(paths))
	for i, path := range paths {
		if members[i], err = config.ReadCard(path); err != nil {
			return err
		}
	}
	c, err := f.assemble(cmd, members, organiser)
	if err != nil {
		return err
	}
	if err := config.CheckApart(c.Members); err != nil {
		return err
	}
	if err := config.WriteCluster(f.out, c); err != nil {
		return err
	}
	f.warn(cmd.ErrOrStderr(), c)
	if !f.json {
		_, err := fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s: nodes %s; engines %s.\nFingerprint %v\n%s\n",
			words.Safe(f.out), strings.Join(c.Names(), ", "), c.EngineList(), c.Digest(),
			strings.Join(append(assumptions(c), handoverSteps(c)...), "\n"))
		return err
	}
	var cards []card
	for _, m := range c.Members {
		cards = append(cards, card{Name: m.Name, Key: m.Key, Addresses: m.Addrs})
	}
	return cli.JSON(cmd.OutOrStdout(), struct {
		File        string          `json:"file"`
		Fingerprint protocol.Digest `json:"fingerprint"`
		Organiser   market.Key      `json:"organiser"`
		Engines     []market.Engine `json:"engines"`
		Nodes       []card          `json:"nodes"`
		NoRecovery  bool            `json:"no_recovery,omitempty"`
		Assumes     []string        `json:"assumes"`
		Succession  *successionJSON `json:"succession,omitempty"`
	}{f.out, c.Digest(), c.Organiser, c.Engines, cards, c.NoRecovery, assumptions(c), describeSuccession(c)})
}

// warn points out what the operator may not have meant.
func (f *clusterFlags) warn(w io.Writer, c protocol.Cluster) {
	const unchecked = "Warning: with %d cards the engine is lattice, which does not catch a node that cheats. %s If you mean it, say --engines lattice.\n"
	switch n, out := len(c.Members), words.Safe(f.out); {
	case c.HasSpare() && f.noRecovery:
		fmt.Fprintln(w, "Warning: four nodes never recover, so --no-recovery changes only the fingerprint. All operators must give it, or none.")
	case n == protocol.ReplicatedNodes || f.engines != nil || c.Generation() > 0:
	case n == protocol.NodesWithSpare:
		fmt.Fprintf(w, unchecked, n, "Replicated does, and any three of the four then finish an auction.\n"+
			"To use it, delete "+out+" and run this again with --engines replicated.")
	default:
		fmt.Fprintf(w, unchecked, n, "Only replicated does, and it needs 3 or 4.\nIf a card is missing or extra, delete "+out+" and run this again.")
	}
}

// assumptions says whom the users of c have to trust.
func assumptions(c protocol.Cluster) (lines []string) {
	if c.HasSpare() {
		lines = append(lines, "Under replicated, bids stay secret and outcomes are right if at most one of the 4 nodes cheats. Any two together can still read the bids.",
			"Any three nodes finish such an auction by themselves, so one may be down or cheat. There is no recovery by two.")
	} else if c.Allows(market.Replicated) == nil {
		recovery := "Recovery is allowed: if a node is lost, the other two may finish an auction, and both must then be honest."
		if c.NoRecovery {
			recovery = "Recovery is forbidden: if a node is lost for good, its unfinished auctions get no outcome."
		}
		lines = append(lines, "Under replicated, bids stay secret and outcomes are right if at most one of the 3 nodes cheats.", recovery)
	}
	if c.Allows(market.Lattice) == nil {
		lines = append(lines, fmt.Sprintf("Under lattice, all %d nodes must follow the protocol: one that cheats could learn bids or change an outcome unnoticed.", len(c.Members)))
	}
	return lines
}
