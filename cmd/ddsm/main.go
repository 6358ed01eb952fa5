// Command ddsm studies the auction on bids that you hold yourself.
package main

import (
	"github.com/spf13/cobra"

	"auctioneer/internal/ui/cli"
)

func main() { cli.Main(rootCommand()) }

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "ddsm",
		Short: "Study the private double auction on bids that you hold yourself",
		Long: `Study the private double auction on bids that you hold yourself.

Nothing here keeps a bid secret. Real auctions run on ddsm-node and ddsm-bidder.`,
	}
	root.AddCommand(
		generateCommand(),
		runCommand(),
		lawCommand(),
		evaluateCommand(),
		auditCommand(),
		benchCommand(),
	)
	return root
}
