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

Compare logs with all other operators first: a failed check seldom shows which
node caused it. Trying again cannot change the outcome.

Four replicated nodes do not halt, since another three finish the auction. There
this lets three that have failed a check compute together again.`,
	}, func(ctx context.Context, o remote.Operator, id string) (remote.Report, string, error) {
		report, err := o.Retry(ctx, id)
		return report, "Your node goes on with " + id + ". If it had halted, the halt is lifted. Among four nodes, each three that failed a check try again.", err
	})
}

func recoverCommand() *cobra.Command {
	var without string
	var trust, withdraw bool
	cmd := operatorCommand(&cobra.Command{
		Use:   "recover --dir FOLDER (--without NAME [--trust-partner] | --withdraw) ID",
		Short: "Among three nodes, finish a closed auction without one that is lost for good",
		Long: `Ask your running node to finish a closed auction of the replicated engine without
a node that is lost for good. It starts once the other operator has asked too.
This is for clusters of three. Among four, any three nodes finish by themselves.

The two compute on the lattice engine, which checks nothing. If both follow the
protocol, the outcome is the one that all three would have given. If your partner
does not, it could read bids and set the outcome. A cheater therefore wants you to
recover with it, so hear from the lost node's own operator that it is lost.

Your node refuses after a failed integrity check, and while the named node answers.
It drops the request when that node returns. A later request replaces this one.`,
	}, func(ctx context.Context, o remote.Operator, id string) (remote.Report, string, error) {
		if withdraw {
			report, err := o.Withdraw(ctx, id)
			return report, "Your node has no request to recover " + id + " now, and takes no further part in a recovery.", err
		}
		ask := o.Recover
		if trust {
			ask = o.RecoverTrustingPartner
		}
		report, err := ask(ctx, id, without)
		return report, "Your node will finish " + id + " with the other remaining node, once both operators have asked.\n" +
			"If that node cheats, it could read bids and set the outcome. recover --withdraw takes the request back.", err
	})
	cmd.Flags().StringVar(&without, "without", "", "the `name` of the lost node")
	cmd.Flags().BoolVar(&trust, "trust-partner", false,
		"recover even after a failed check, or while the named node answers; the partner could read bids and set the outcome")
	cmd.Flags().BoolVar(&withdraw, "withdraw", false, "take your request back")
	cmd.MarkFlagsOneRequired("without", "withdraw")
	cmd.MarkFlagsMutuallyExclusive("without", "withdraw")
	cmd.MarkFlagsMutuallyExclusive("trust-partner", "withdraw")
	return cmd
}

// A giver gives a command about an auction, and says in words what it has done.
type giver func(ctx context.Context, o remote.Operator, id string) (report remote.Report, done string, err error)

// operatorCommand completes cmd as one that gives a command to the node in --dir.
func operatorCommand(cmd *cobra.Command, give giver) *cobra.Command {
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
		report, done, err := give(cmd.Context(), operator, args[0])
		switch {
		case errors.Is(err, wire.ErrNotSent):
			return fmt.Errorf("%w; start it with ddsm-node run, and give this command on the same host", err)
		case errors.As(err, new(*wire.Refusal)):
			return err
		case err != nil:
			return fmt.Errorf("%w; the command may be in force all the same: see ddsm-node status once the node runs", err)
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
		_, err = fmt.Fprintln(out, done+"\nddsm-node status shows what holds the auction up, if anything.")
		return err
	}
	return cmd
}
