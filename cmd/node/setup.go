package main

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"auctioneer/internal/cluster/store"
	"auctioneer/internal/files/config"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/words"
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
			if err := createStore(dir); err != nil {
				return fmt.Errorf("the node has its key and card, but no store yet, and makes one when it starts: %w", err)
			}
			path := filepath.Join(dir, config.CardName)
			if asJSON {
				return cli.JSON(cmd.OutOrStdout(), card{m.Name, m.Key, m.Addrs, path})
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "Node %s has the key %v.\nSend %s to the other operators, as %s.toml. The rest of the folder is secret.\n",
				m.Name, m.Key, words.Safe(path), m.Name)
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

// createStore makes an empty store, so that a folder without one is known to have lost it.
// It leaves alone what an earlier node has stored there.
func createStore(dir string) error {
	if hasAny(dir, storeFiles) {
		return nil
	}
	s, err := store.Open(store.OS{}, dir, 0)
	if err != nil {
		return err
	}
	return s.Close()
}
