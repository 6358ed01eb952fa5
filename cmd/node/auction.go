package main

import (
	"context"
	"crypto/ed25519"
	"fmt"

	"github.com/spf13/cobra"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/cli"
)

func auctionCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "auction", Short: "Open, close or cancel an auction, as the organiser",
		SuggestFor: []string{"open", "close", "cancel"},
	}
	cmd.AddCommand(
		openCommand(),
		orderCommand("close", "End the bidding in an auction that has no deadline", protocol.Closed,
			"The nodes now clear it: ddsm-bidder result --wait shows the outcome.", (*remote.Client).CloseAuction),
		orderCommand("cancel", "Call an auction off, unless its roster is already fixed", protocol.Cancelled,
			"There will be no draw, and its id cannot be used again.", (*remote.Client).CancelAuction),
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

type openFlags struct {
	organiserFlags
	terms, participants string
}

func openCommand() *cobra.Command {
	var flags openFlags
	cmd := &cobra.Command{
		Use:   "open --cluster FILE --key FILE --terms FILE --participants FILE",
		Short: "Announce an auction and start taking bids",
		Long: `Announce an auction and start taking bids. Every node must be up.

If this is interrupted, the same command with the same files completes it.`,
		Args: cobra.NoArgs,
		RunE: flags.WithClient(flags.run),
	}
	flags.register(cmd)
	cmd.Flags().StringVar(&flags.terms, "terms", "", "the terms `file` (TOML)")
	cmd.Flags().StringVar(&flags.participants, "participants", "", "the `file` of participants and their public keys (CSV or xlsx)")
	cli.Require(cmd, "terms", "participants")
	return cmd
}

func (f *openFlags) run(cmd *cobra.Command, c *remote.Client, _ []string) error {
	key, err := cli.ReadKey(cmd, f.key)
	if err != nil {
		return err
	}
	listing, err := marketfile.ReadListing(f.terms, f.participants)
	if err != nil {
		return err
	}
	announcement, err := c.OpenAuction(cmd.Context(), key, listing)
	if err != nil {
		return err
	}
	p, out := announcement.Proposal, cmd.OutOrStdout()
	if f.JSON {
		return cli.JSON(out, struct {
			Auction      string          `json:"auction"`
			State        protocol.State  `json:"state"`
			Buyers       int             `json:"buyers"`
			Sellers      int             `json:"sellers"`
			Announcement protocol.Digest `json:"announcement"`
			Terms        market.Terms    `json:"terms"`
		}{p.Terms.ID, protocol.Open, p.Buyers, p.Sellers, announcement.Digest(), p.Terms})
	}
	fmt.Fprintf(out, "Auction %s is open to %s and %s.\n\n", p.Terms.ID, cli.Count(p.Buyers, "buyer"), cli.Count(p.Sellers, "seller"))
	return cli.Terms(out, p.Terms)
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
