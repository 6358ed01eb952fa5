package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/market/describe"
	"auctioneer/internal/ui/cli"
)

type extendFlags struct {
	organiserFlags
	closesAt string
}

// An extending is what the extend command reports.
type extending struct {
	Auction     string    `json:"auction"`
	ClosesAt    time.Time `json:"closes_at"`
	LatestClose time.Time `json:"latest_close"`
}

func extendCommand() *cobra.Command {
	var flags extendFlags
	cmd := &cobra.Command{
		Use:   "extend --cluster FILE --key FILE --closes-at TIME ID",
		Short: "Move an open auction's deadline to a later time",
		Long: `Move an open auction's deadline to a later time, up to the latest_close of its terms.
Two of three nodes must be up, or three of four. All bids stand.

A deadline never moves back, and a closed auction never reopens. So extend early. If this
fails or is interrupted, repeat it before the old deadline.`,
		Args: cli.AuctionID,
		RunE: flags.WithClient(flags.run),
	}
	flags.register(cmd)
	cmd.Flags().StringVar(&flags.closesAt, "closes-at", "",
		"the new deadline: a `time` with its zone, such as 2027-03-02T12:00:00Z")
	cli.Require(cmd, "closes-at")
	return cmd
}

func (f *extendFlags) run(cmd *cobra.Command, c *remote.Client, args []string) error {
	closesAt, err := marketfile.ParseInstant(f.closesAt)
	if err != nil {
		return fmt.Errorf("--closes-at %w", err)
	}
	key, err := cli.ReadKey(cmd, f.key)
	if err != nil {
		return err
	}
	auction, err := c.Auction(cmd.Context(), args[0])
	if err != nil {
		return err
	}
	if err := c.ExtendAuction(cmd.Context(), key, args[0], closesAt); err != nil {
		return err
	}
	e := extending{Auction: args[0], ClosesAt: closesAt.UTC()}
	e.LatestClose, _ = auction.Terms.LatestDeadline()
	if f.JSON {
		return cli.JSON(cmd.OutOrStdout(), e)
	}
	further := "That is its latest close."
	if e.LatestClose.After(closesAt) {
		further = "You may move that up to " + describe.Instant(e.LatestClose) + "."
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "Auction %s now closes on %s. %s\n",
		e.Auction, describe.Instant(closesAt), further)
	return err
}
