package main

import (
	"github.com/spf13/cobra"

	"auctioneer/client"
	"auctioneer/internal/ui/cli"
)

// clientFlags name a cluster and, for some commands, a key and its receipts.
type clientFlags struct {
	cli.Flags
	key, receipts string

	cluster *client.Cluster // set by withClient
}

func (f *clientFlags) registerKey(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.key, "key", "", "your key `file`")
	cmd.Flags().StringVar(&f.receipts, "receipts", "", "the `folder` of your receipts (default: the key file's name plus .receipts)")
}

// withClient loads the cluster and makes run a command's body.
func (f *clientFlags) withClient(run func(*cobra.Command, *client.Client, []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) (err error) {
		if err := f.CheckTimeout(); err != nil && cmd.Flags().Changed("node-timeout") {
			return err
		}
		if f.cluster, err = client.LoadCluster(f.ClusterFile); err != nil {
			return err
		}
		c := client.New(f.cluster, client.Options{Timeout: f.Timeout, Warn: func(err error) { cli.Warn(cmd, err) }})
		defer c.Close() //nolint:errcheck // the command's result stands, however the connections end
		return run(cmd, c, args)
	}
}

// bidder is nil without --key.
func (f *clientFlags) bidder(cmd *cobra.Command, c *client.Client) (*client.Bidder, error) {
	if !cmd.Flags().Changed("key") {
		return nil, nil
	}
	key, err := client.LoadKey(f.key, cli.Passphrase(cmd, f.key))
	if err != nil {
		return nil, err
	}
	return c.Bidder(key, f.receipts), nil
}
