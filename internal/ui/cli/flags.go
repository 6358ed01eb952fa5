package cli

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/files/config"
	"auctioneer/internal/market"
	"auctioneer/internal/words"
)

// Flags name a cluster, and say how to talk to it and how to print.
type Flags struct {
	JSON bool
	// Cluster is set by [Flags.Load].
	Cluster protocol.Cluster

	ClusterFile string
	Timeout     time.Duration // of one request to a node
}

// RegisterOffline adds --cluster and --json to cmd.
func (f *Flags) RegisterOffline(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.ClusterFile, "cluster", "", "the cluster `file`")
	Require(cmd, "cluster")
	JSONFlag(cmd, &f.JSON)
}

// Register adds --node-timeout as well.
func (f *Flags) Register(cmd *cobra.Command) {
	f.RegisterOffline(cmd)
	cmd.Flags().DurationVar(&f.Timeout, "node-timeout", 15*time.Second, "how long a node may take over one request")
}

// JSONFlag adds --json to cmd.
func JSONFlag(cmd *cobra.Command, value *bool) {
	cmd.Flags().BoolVar(value, "json", false, "print the result as JSON")
}

// Load reads the cluster file.
func (f *Flags) Load() (err error) {
	f.Cluster, err = config.ReadCluster(f.ClusterFile)
	return err
}

// CheckTimeout checks --node-timeout.
func (f *Flags) CheckTimeout() error {
	if f.Timeout <= 0 {
		return errors.New("--node-timeout must be positive, such as 30s")
	}
	return nil
}

// WithClient loads the cluster and makes run a command's body.
func (f *Flags) WithClient(run func(cmd *cobra.Command, c *remote.Client, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		if err := f.CheckTimeout(); err != nil {
			return err
		}
		if err := f.Load(); err != nil {
			return err
		}
		c, err := remote.New(f.Cluster, remote.Options{Timeout: f.Timeout})
		if err != nil {
			return err
		}
		defer c.Close() //nolint:errcheck // the command's result stands, however the connections end
		return run(cmd, c, args)
	}
}

// AuctionID accepts one argument, an auction's id. It repeats no argument, since
// a stray one may be a price.
func AuctionID(_ *cobra.Command, args []string) error {
	if len(args) != 1 {
		return fmt.Errorf("give the auction's id as the one argument, not %s", words.Count(len(args), "argument"))
	}
	if market.CheckAuctionID(args[0]) != nil {
		return errors.New("the argument is not an auction's id: ddsm-bidder auctions lists them")
	}
	return nil
}

// ReadKey reads a key file, with its passphrase if it has one, and warns if
// others can read it too.
func ReadKey(cmd *cobra.Command, path string) (ed25519.PrivateKey, error) {
	key, err := config.UnlockKey(path, Passphrase(cmd, path))
	if err == nil && config.Exposed(path) {
		Warn(cmd, fmt.Errorf("other users can read %s: run chmod 600 on it", path))
	}
	return key, err
}

// Warn reports something that does not fail the command.
func Warn(cmd *cobra.Command, err error) {
	fmt.Fprintf(cmd.ErrOrStderr(), "warning: %s\n", words.Safe(err.Error()))
}
