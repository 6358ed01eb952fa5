// Command ddsm-node sets up and runs the nodes of a cluster, and gives it the
// organiser's orders.
package main

import (
	"github.com/spf13/cobra"

	"auctioneer/internal/ui/cli"
)

func main() { cli.Main(rootCommand()) }

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "ddsm-node",
		Short: "Run a node of the auctioneer that never sees a bid",
		Long: `Run a node of the auctioneer that never sees a bid.

Try "ddsm-node demo" first. To set up a cluster, the organiser makes a key with
"ddsm-bidder keygen". Each operator then runs init, joins everyone's cards with
cluster, compares the fingerprint with the others, and starts run.`,
	}
	root.AddCommand(
		demoCommand(),
		initCommand(),
		clusterCommand(),
		runCommand(),
		checkCommand(),
		statusCommand(),
		retryCommand(),
		recoverCommand(),
		voteCommand(),
		endorseCommand(),
		auctionCommand(),
	)
	return root
}

func dirFlag(cmd *cobra.Command, dir *string) {
	cmd.Flags().StringVar(dir, "dir", "", "the node's `folder`")
	cli.Require(cmd, "dir")
}
