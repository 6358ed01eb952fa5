package main

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"auctioneer/client"
	"auctioneer/internal/ui/cli"
)

// describedAtOnce is how many open auctions a list spells out the terms of.
const describedAtOnce = 3

type auctionJSON struct {
	cli.Auction
	ReplacedBy string `json:"replaced_by,omitempty"`
}

func auctionsCommand() *cobra.Command {
	var flags clientFlags
	cmd := &cobra.Command{
		Use:   "auctions --cluster FILE [ID]",
		Short: "List the auctions, with their terms in plain words",
		Args:  cobra.MaximumNArgs(1),
		RunE: flags.withClient(func(cmd *cobra.Command, c *client.Client, args []string) (err error) {
			found := make([]client.Auction, 1)
			if len(args) == 1 {
				found[0], err = c.Auction(cmd.Context(), args[0])
			} else {
				found, err = c.Auctions(cmd.Context())
			}
			if err != nil {
				return err
			}
			shown := []auctionJSON{}
			for _, a := range found {
				shown = append(shown, auctionJSON{cli.ShowAuction(a), a.ReplacedBy})
			}
			if flags.JSON {
				return cli.JSON(cmd.OutOrStdout(), shown)
			}
			fmt.Fprintf(cmd.OutOrStdout(), "Cluster fingerprint %v\n\n", flags.cluster.Fingerprint())
			return printAuctions(cmd.OutOrStdout(), shown)
		}),
	}
	flags.Register(cmd)
	return cmd
}

func printAuctions(w io.Writer, shown []auctionJSON) error {
	if len(shown) == 0 {
		_, err := fmt.Fprintln(w, "This cluster has no auctions yet.")
		return err
	}
	var auctions []cli.Auction
	var replaced []string
	for _, a := range shown {
		if auctions = append(auctions, a.Auction); a.ReplacedBy != "" {
			replaced = append(replaced, fmt.Sprintf("%s was cancelled, and %s replaces it.", a.ID, a.ReplacedBy))
		}
	}
	if err := errors.Join(cli.Table(w, auctions), printLines(w, replaced...)); err != nil {
		return err
	}
	if len(auctions) > 1 {
		auctions = slices.DeleteFunc(auctions, func(a cli.Auction) bool { return client.State(a.State) != client.Open })
	}
	if len(auctions) > describedAtOnce {
		_, err := fmt.Fprintln(w, "\nAdd an auction's id to this command to read its terms.")
		return err
	}
	for _, a := range auctions {
		fmt.Fprintln(w)
		if err := cli.Terms(w, a.ID, a.InWords); err != nil {
			return err
		}
	}
	return nil
}
