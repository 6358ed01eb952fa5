package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/files/config"
	"auctioneer/internal/ui/cli"
	"auctioneer/network"
)

func retryCommand() *cobra.Command {
	return operatorCommand(&cobra.Command{
		Use:   "retry --dir FOLDER ID",
		Short: "Let your node try an auction again after a failed integrity check",
		Long: `Let your running node try an auction again after a failed integrity check.

Find out first which node broke the protocol, and why. Trying again cannot change
the outcome.`,
	}, "Your node goes on with %s. If it had halted, the halt is lifted.", remote.Operator.Retry)
}

func recoverCommand() *cobra.Command {
	var without string
	cmd := operatorCommand(&cobra.Command{
		Use:   "recover --dir FOLDER --without NAME ID",
		Short: "Finish a closed auction without a node that is lost for good",
		Long: `Ask your running node to finish a closed auction of the replicated engine without
a node that is lost for good. It starts once the other operator has asked too.

The outcome is the one that all three would have given. The two compute it on the
lattice engine, which trusts both to follow the protocol, and the outcome says so.
A later request without another node replaces this one.`,
	}, "Your node will finish %s with the other remaining node, once both operators have asked.",
		func(o remote.Operator, ctx context.Context, id string) (remote.Report, error) {
			return o.Recover(ctx, id, without)
		})
	cmd.Flags().StringVar(&without, "without", "", "the `name` of the lost node")
	cli.Require(cmd, "without")
	return cmd
}

// operatorCommand completes cmd as one that gives a command to the node in --dir.
func operatorCommand(cmd *cobra.Command, done string, give func(remote.Operator, context.Context, string) (remote.Report, error)) *cobra.Command {
	var dir string
	var asJSON bool
	dirFlag(cmd, &dir)
	cli.JSONFlag(cmd, &asJSON)
	cmd.Args = cli.AuctionID
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		folder, err := config.ReadFolder(dir)
		if err != nil {
			return err
		}
		operator := remote.Operator{Name: "your node", Key: folder.Key}
		for _, addr := range folder.Listen {
			operator.Addrs = append(operator.Addrs, network.Local(addr))
		}
		report, err := give(operator, cmd.Context(), args[0])
		if errors.Is(err, wire.ErrNotSent) {
			return fmt.Errorf("%w; start it with ddsm-node run, and give this command on the same host", err)
		} else if err != nil {
			return err
		}
		out := cmd.OutOrStdout()
		if asJSON {
			report.Node = ""
			return cli.JSON(out, struct {
				Auction string `json:"auction"`
				cli.Report
			}{args[0], cli.Report(report)})
		}
		// report.Waiting is left out: the node has not heard from its peers since the command.
		_, err = fmt.Fprintf(out, done+"\nddsm-node status shows what holds the auction up, if anything.\n", args[0])
		return err
	}
	return cmd
}
