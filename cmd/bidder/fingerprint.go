package main

import (
	"github.com/spf13/cobra"

	"auctioneer/client"
	"auctioneer/internal/ui/cli"
)

func fingerprintCommand() *cobra.Command {
	var flags clientFlags
	cmd := &cobra.Command{
		Use:   "fingerprint --cluster FILE",
		Short: "Print a cluster file's fingerprint, offline",
		Long: `Print a cluster file's fingerprint, offline.

Whoever gives you a false cluster file can read your prices, and can show you a
fingerprint to match. So compare it with what at least two of the operators tell
you, and not only with the site from which you took the file.`,
		Args: cobra.NoArgs,
		RunE: flags.withClient(func(cmd *cobra.Command, _ *client.Client, _ []string) error {
			if !flags.JSON {
				return printLines(cmd.OutOrStdout(), flags.cluster.Fingerprint())
			}
			return cli.JSON(cmd.OutOrStdout(), struct {
				Fingerprint string   `json:"fingerprint"`
				Nodes       []string `json:"nodes"`
			}{flags.cluster.Fingerprint(), flags.cluster.Nodes()})
		}),
	}
	flags.RegisterOffline(cmd)
	return cmd
}
