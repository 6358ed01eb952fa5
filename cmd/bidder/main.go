// Command ddsm-bidder seals bids, sends them to a cluster and checks outcomes.
package main

import (
	"github.com/spf13/cobra"

	"auctioneer/internal/ui/cli"
)

func main() { cli.Main(rootCommand()) }

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "ddsm-bidder",
		Short: "Bid in a private double auction, and check its outcome",
		Long: `Bid in a private double auction, and check its outcome.

Your price is sealed on this machine. No node can read it, and it is not stored.
The page command does all of an auction in your browser.`,
	}
	root.AddCommand(
		keygenCommand(),
		pubkeyCommand(),
		passphraseCommand(),
		sitesCommand(),
		pageCommand(),
		fingerprintCommand(),
		auctionsCommand(),
		participantsCommand(),
		entriesCommand(),
		submitCommand(),
		withdrawCommand(),
		receiptsCommand(),
		resultCommand(),
		verifyCommand(),
		successionCommand(),
	)
	return root
}
