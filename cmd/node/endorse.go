package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/config"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/words"
)

func endorseCommand() *cobra.Command {
	var (
		flags   cli.Flags
		dir     string
		choices successionFlags
	)
	cmd := &cobra.Command{
		Use:   "endorse --dir FOLDER --cluster FILE",
		Short: "Endorse a successor cluster that your node is not in",
		Long: `Endorse a successor cluster, for a node that leaves. Stop the node first. A node
that stays needs no such command: it endorses by running on the new file.

This waits until all the new nodes are up and a majority of the old ones is willing.
It then signs, and deletes the node's share of the old key. That cannot be undone.

If one of the new nodes is lost meanwhile, the operators make a file that succeeds the
new one. Run this again on that file.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			folder, err := config.ReadFolder(dir)
			if err != nil {
				return err
			}
			if err := flags.Load(); err != nil {
				return err
			}
			via, err := choices.fingerprints()
			if err != nil {
				return err
			}
			waiting := func(reason string) { fmt.Fprintf(cmd.ErrOrStderr(), "Waiting: %s\n", words.Safe(reason)) }
			if err := node.Leave(cmd.Context(), node.Config{Dir: dir, Key: folder.Key, Cluster: flags.Cluster, Abandon: choices.abandon, Via: via}, waiting); err != nil {
				return err
			}
			if flags.JSON {
				return cli.JSON(cmd.OutOrStdout(), struct {
					Endorsed protocol.Digest `json:"endorsed"`
				}{flags.Cluster.Digest()})
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "Endorsed %v, which now has its majority.\nThis node has retired. Destroy its key and its backups.\n", flags.Cluster.Digest())
			return err
		},
	}
	dirFlag(cmd, &dir)
	flags.RegisterOffline(cmd)
	choices.register(cmd)
	return cmd
}
