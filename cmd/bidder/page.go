package main

import (
	"context"
	"fmt"
	"sync"

	"github.com/spf13/cobra"

	"auctioneer/client"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/ui/page"
)

func pageCommand() *cobra.Command {
	var flags clientFlags
	var noBrowser bool
	var port uint16
	cmd := &cobra.Command{
		Use:   "page --cluster FILE --key FILE [--no-browser]",
		Short: "Bid and read results on a page in your browser",
		Long: `Serve a page on this machine, and open it in your browser. On it you read the terms,
enter and check your prices, send, revise or withdraw them, and see the result.

The page comes from this program, which seals the prices as submit does. It loads
nothing from elsewhere. Its address is the first line of the output. Whoever has that
address on this machine can bid as you, until you stop the program with Ctrl-C.

A locked key is unlocked on the page, unless --passphrase-file is given.`,
		Args: cobra.NoArgs,
		RunE: flags.withClient(func(cmd *cobra.Command, c *client.Client, _ []string) error {
			bidder, err := flags.bidder(cmd, c)
			if err == nil && cmd.Flags().Changed("passphrase-file") {
				err = flags.unlock(cmd)
			}
			if err != nil {
				return err
			}
			server, err := page.Listen(port, page.Config{Cluster: flags.cluster, Client: c, Key: flags.key, Bidder: bidder})
			if err != nil {
				return err
			}
			if flags.JSON {
				_ = cli.JSON(cmd.OutOrStdout(), struct {
					Address string `json:"address"`
				}{server.Address()})
			} else {
				fmt.Fprintln(cmd.OutOrStdout(), server.Address())
			}
			fmt.Fprintln(cmd.ErrOrStderr(), "The page is at that address. Keep it to yourself, and press Ctrl-C here when you are done.")
			if noBrowser {
				return server.Serve(cmd.Context())
			}
			return serveToBrowser(cmd, server)
		}),
	}
	flags.Register(cmd)
	flags.registerKey(cmd)
	cmd.Flags().BoolVar(&noBrowser, "no-browser", false, "only print the address")
	cmd.Flags().Uint16Var(&port, "port", 0, "the `number` of the port on 127.0.0.1 (default: any that is free)")
	cli.Require(cmd, "key")
	return cmd
}

// serveToBrowser opens the page, and says so if that fails.
func serveToBrowser(cmd *cobra.Command, server *page.Server) error {
	var opening sync.WaitGroup
	defer opening.Wait()
	ctx, stop := context.WithCancel(cmd.Context())
	defer stop()
	opening.Go(func() {
		if err := server.Invite(ctx, runBrowser); err != nil {
			cli.Warn(cmd, fmt.Errorf("no browser could be opened, so open the address yourself: %w", err))
		}
	})
	return server.Serve(ctx)
}
