package main

import (
	"crypto/ed25519"
	"errors"

	"github.com/spf13/cobra"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/config"
	"auctioneer/internal/ui/cli"
)

// listFlags are those of the commands that put participants on an auction's list.
type listFlags struct {
	cli.Flags
	key          string
	participants []string
	tables       cli.TableFlags
	dryRun       bool
}

// register adds all but the flags of the tables.
func (f *listFlags) register(cmd *cobra.Command, verb string) {
	f.Register(cmd)
	cmd.Flags().StringVar(&f.key, "key", "",
		"the organiser's key `file`, which a dry run does not need and never unlocks")
	cmd.Flags().StringArrayVar(&f.participants, "participants", nil,
		"a `file` of participants and their public keys (CSV, xlsx or GeoJSON); may be repeated")
	cmd.Flags().BoolVar(&f.dryRun, "dry-run", false, "check and show everything, and "+verb+" nothing")
	cli.Require(cmd, "participants")
}

// readKey is nil in a dry run, which only checks whose key is named, if one is.
func (f *listFlags) readKey(cmd *cobra.Command, doing string) (ed25519.PrivateKey, error) {
	switch {
	case f.key == "" && f.dryRun:
		return nil, nil
	case f.key == "":
		return nil, errors.New(doing + " takes the organiser's key: " +
			"name its file with --key or DDSM_KEY, or add --dry-run")
	case !f.dryRun:
		return cli.ReadKey(cmd, f.key)
	}
	public, _, err := config.PeekKey(f.key)
	if err == nil && public != f.Cluster.Organiser {
		err = protocol.ErrNotOrganiser
	}
	return nil, err
}
