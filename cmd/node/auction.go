package main

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"auctioneer/internal/changes"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/ui/turnout"
	"auctioneer/internal/words"
)

func auctionCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "auction", Short: "Open, change, close, cancel or settle an auction, as the organiser",
		SuggestFor: []string{"open", "admit", "extend", "close", "cancel", "settle"},
	}
	cmd.AddCommand(openCommand(), admitCommand(), extendCommand(), closeCommand(), cancelCommand(), settleCommand())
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

func closeCommand() *cobra.Command {
	var flags organiserFlags
	var yes bool
	cmd := &cobra.Command{
		Use: "close --cluster FILE --key FILE ID", Short: "End the bidding in an auction that has no deadline", Args: cli.AuctionID,
		Long: `End the bidding in an auction that has no deadline. This cannot be undone.

On a terminal, it first says which firms have not bid and where nothing could
trade, and asks. It does not ask with --yes or --json, or if its input is not a
terminal.`,
		RunE: flags.WithClient(func(cmd *cobra.Command, c *remote.Client, args []string) error {
			key, err := cli.ReadKey(cmd, flags.key)
			if err != nil {
				return err
			}
			before, err := c.Auction(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			if terminal, ok := cli.Terminal(cmd); ok && !yes && !flags.JSON && flags.mayClose(key, before) {
				if agreed, err := cli.Confirm(cmd, terminal, closingQuestion(cmd.Context(), c, args[0])); err != nil {
					return fmt.Errorf("%w; --yes closes without asking", err)
				} else if !agreed {
					return errors.New("the answer was not yes, so the auction stays open")
				}
			}
			if err := c.CloseAuction(cmd.Context(), key, args[0]); err != nil {
				return err
			}
			if before.State == protocol.Cleared {
				return flags.printState(cmd, args[0], protocol.Cleared, "It was closed before: ddsm-bidder result shows the outcome.")
			}
			return flags.printState(cmd, args[0], protocol.Closed, "The nodes now clear it: ddsm-bidder result --wait shows the outcome.")
		}),
	}
	flags.register(cmd)
	cmd.Flags().BoolVar(&yes, "yes", false, "close without showing who has not bid, and without asking")
	return cmd
}

// mayClose reports whether an order by that key would end any bidding, and so is worth a question.
func (f *organiserFlags) mayClose(key ed25519.PrivateKey, a remote.Auction) bool {
	_, timed := a.Terms.Deadline()
	return protocol.KeyOf(key) == f.Cluster.Organiser && a.State == protocol.Open && !timed
}

// closingQuestion counts a bid that no majority confirms as missing.
func closingQuestion(ctx context.Context, c *remote.Client, id string) string {
	question := "Close auction " + id + "? No bid is taken after that. [y/N] "
	found, err := c.Participants(ctx, id)
	if err != nil {
		return "warning: cannot tell who has bid: " + words.Safe(err.Error()) + "\n" + question
	}
	standing := market.NewStanding(len(found.Bids))
	for i, bid := range found.Bids {
		if bid == remote.BidStands {
			standing.Set(i)
		}
	}
	report := turnout.Report(found.Listing.Participants, standing)
	unaccepted := changes.Unaccepted(changes.All(found.Changes))
	if len(unaccepted) > 0 {
		report += "There is no bid on the new rows of " + words.SomeOf(unaccepted) + ". A bid on the old ones counts.\n"
	}
	if found.Doubt != nil {
		report += "warning: " + words.Safe(found.Doubt.Error()) + "; they count as missing above\n"
	}
	return report + question
}

func cancelCommand() *cobra.Command {
	var flags organiserFlags
	cmd := &cobra.Command{
		Use: "cancel --cluster FILE --key FILE ID", Short: "Call an auction off, unless its roster is already fixed", Args: cli.AuctionID,
		RunE: flags.WithClient(func(cmd *cobra.Command, c *remote.Client, args []string) error {
			key, err := cli.ReadKey(cmd, flags.key)
			if err != nil {
				return err
			}
			if err := c.CancelAuction(cmd.Context(), key, args[0]); err != nil {
				return err
			}
			return flags.printState(cmd, args[0], protocol.Cancelled, "There will be no draw, and its id cannot be used again.")
		}),
	}
	flags.register(cmd)
	return cmd
}

func (f *organiserFlags) printState(cmd *cobra.Command, id string, state protocol.State, next string) error {
	if f.JSON {
		return cli.JSON(cmd.OutOrStdout(), struct {
			Auction string         `json:"auction"`
			State   protocol.State `json:"state"`
		}{id, state})
	}
	_, err := fmt.Fprintf(cmd.OutOrStdout(), "Auction %s is %s. %s\n", id, state, next)
	return err
}
