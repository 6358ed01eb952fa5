package main

import (
	"context"

	"github.com/spf13/cobra"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
)

func voteCommand() *cobra.Command {
	return operatorCommand(&cobra.Command{
		Use:   "cancel --dir FOLDER ID",
		Short: "Vote to cancel an auction without its organiser",
		Long: `Have your running node vote to cancel an auction, as when the organiser's key is
lost. It is cancelled once a majority of the operators has done the same.

A vote cannot be taken back. It is refused once the auction may have been drawn.
Among four nodes it takes three votes, and until then the auction may still clear.
The organiser cancels with ddsm-node auction cancel.`,
	}, func(ctx context.Context, o remote.Operator, id string) (remote.Report, string, error) {
		report, err := o.Cancel(ctx, id)
		if report.State == protocol.Cancelled {
			return report, "Auction " + id + " is cancelled.", err
		}
		return report, "Your node votes to cancel " + id + ". That takes effect once a majority of the operators has voted.", err
	})
}
