package main

import (
	"github.com/spf13/cobra"

	"auctioneer/client"
	"auctioneer/internal/ui/cli"
)

// clientFlags name a cluster and, for some commands, a key and its receipts.
type clientFlags struct {
	cli.Flags
	keyFile, receipts string

	cluster *client.Cluster // set by withClient
	key     *client.Key     // set by bidder
}

func (f *clientFlags) registerKey(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.keyFile, "key", "", "your key `file`")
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

// bidder is nil without --key. It asks for no passphrase, so its key may be locked.
func (f *clientFlags) bidder(cmd *cobra.Command, c *client.Client) (_ *client.Bidder, err error) {
	if !cmd.Flags().Changed("key") {
		return nil, nil
	}
	if f.key, err = client.OpenKey(f.keyFile); err != nil {
		return nil, err
	}
	return c.Bidder(f.key, f.receipts), nil
}

func (f *clientFlags) unlock(cmd *cobra.Command) error {
	return f.key.Unlock(cli.Passphrase(cmd, f.keyFile))
}

func (f *clientFlags) unlockedBidder(cmd *cobra.Command, c *client.Client) (*client.Bidder, error) {
	bidder, err := f.bidder(cmd, c)
	if err != nil {
		return nil, err
	}
	return bidder, f.unlock(cmd)
}
