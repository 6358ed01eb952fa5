package main

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/config"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/cli"
)

type card struct {
	Name      string     `json:"name"`
	Key       market.Key `json:"key"`
	Addresses []string   `json:"addresses"`
	File      string     `json:"card,omitempty"`
}

func initCommand() *cobra.Command {
	var (
		dir, name        string
		listen, announce []string
		asJSON           bool
	)
	cmd := &cobra.Command{
		Use:        "init --dir FOLDER --name NAME --listen ADDR [--announce ADDR]",
		Short:      "Make a node's folder, key and public card",
		Example:    "  ddsm-node init --dir alice --name alice --listen /ip4/0.0.0.0/tcp/4001 --announce /dns/alice.example.org/tcp/4001",
		SuggestFor: []string{"keygen"},
		Args:       cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			m, err := config.Init(dir, name, listen, announce)
			if err != nil {
				return err
			}
			path := filepath.Join(dir, config.CardName)
			if asJSON {
				return cli.JSON(cmd.OutOrStdout(), card{m.Name, m.Key, m.Addrs, path})
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "Node %s has the key %v.\nSend %s to the other operators, as %s.toml. The rest of the folder is secret.\n",
				m.Name, m.Key, cli.Safe(path), m.Name)
			return err
		},
	}
	dirFlag(cmd, &dir)
	f := cmd.Flags()
	f.StringVar(&name, "name", "", "what the node is called in messages")
	f.StringSliceVar(&listen, "listen", nil, "an `address` to listen on, such as /ip4/0.0.0.0/tcp/4001; may be repeated")
	f.StringSliceVar(&announce, "announce", nil, "an `address` at which others reach the node, if not that of --listen; may be repeated")
	cli.Require(cmd, "name", "listen")
	cli.JSONFlag(cmd, &asJSON)
	return cmd
}

type clusterFlags struct {
	organiser, out string
	engines        []string
	json           bool
}

func clusterCommand() *cobra.Command {
	var flags clusterFlags
	cmd := &cobra.Command{
		Use:   "cluster --organiser KEY --out FILE CARD...",
		Short: "Join the nodes' cards into the cluster file",
		Long: `Join the cards of 2 to 7 nodes into the cluster file, which is public.

Each operator runs this. The same cards, in any order, give the same file, so
compare the fingerprints.`,
		Args: cobra.MinimumNArgs(1),
		RunE: flags.run,
	}
	f := cmd.Flags()
	f.StringVar(&flags.organiser, "organiser", "", "the organiser's public `key`, from ddsm-bidder keygen")
	f.StringSliceVar(&flags.engines, "engines", nil, "the `engines` that auctions may use: replicated, lattice (default: replicated for 3 nodes, else lattice)")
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
	c, err := config.NewCluster(members, organiser, f.engines)
	if err != nil {
		return err
	}
	if err := config.WriteCluster(f.out, c); err != nil {
		return err
	}
	if !f.json {
		_, err := fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s: nodes %s; engines %s.\nFingerprint %v\n", cli.Safe(f.out), strings.Join(c.Names(), ", "), c.EngineList(), c.Digest())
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
	}{f.out, c.Digest(), c.Organiser, c.Engines, cards})
}
