package main

import (
	"context"
	"crypto/ed25519"
	"fmt"

	"github.com/spf13/cobra"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/ui/cli"
)

func auctionCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "auction", Short: "Open, close, cancel or settle an auction, as the organiser",
		SuggestFor: []string{"open", "close", "cancel", "settle"},
	}
	cmd.AddCommand(
		openCommand(),
		orderCommand("close", "End the bidding in an auction that has no deadline", protocol.Closed,
			"The nodes now clear it: ddsm-bidder result --wait shows the outcome.", (*remote.Client).CloseAuction),
		orderCommand("cancel", "Call an auction off, unless its roster is already fixed", protocol.Cancelled,
			"There will be no draw, and its id cannot be used again.", (*remote.Client).CancelAuction),
		settleCommand(),
	)
	return cmd
}

type organiserFlags struct {
	cli.Flags
	key string
}

func (f *organiserFlags) register(cmd *cobra.Command) {
	f.Register(cmd)
	cmd.Flags().StringVar(&f.key, "key", "", "the organiser's key `file`")
	cli.Require(cmd, "key")
}

func orderCommand(verb, short string, state protocol.State, next string, order func(*remote.Client, context.Context, ed25519.PrivateKey, string) error) *cobra.Command {
	var flags organiserFlags
	cmd := &cobra.Command{
		Use: verb + " --cluster FILE --key FILE ID", Short: short, Args: cli.AuctionID,
		RunE: flags.WithClient(func(cmd *cobra.Command, c *remote.Client, args []string) error {
			key, err := cli.ReadKey(cmd, flags.key)
			if err != nil {
				return err
			}
			before, err := c.Auction(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			if err := order(c, cmd.Context(), key, args[0]); err != nil {
				return err
			}
			state, next := state, next
			if state == protocol.Closed && before.State == protocol.Cleared {
				state, next = protocol.Cleared, "It was closed before: ddsm-bidder result shows the outcome."
			}
			if flags.JSON {
				return cli.JSON(cmd.OutOrStdout(), struct {
					Auction string         `json:"auction"`
					State   protocol.State `json:"state"`
				}{args[0], state})
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "Auction %s is %s. %s\n", args[0], state, next)
			return err
		}),
	}
	flags.register(cmd)
	return cmd
}
