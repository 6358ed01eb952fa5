package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"auctioneer/client"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/words"
)

func sitesCommand() *cobra.Command {
	var flags cli.TableFlags
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "sites FILE",
		Short: "Check your table of sites before you send it to the organiser",
		Long: `Show how the organiser's program will read your table of sites and channels: which
columns it uses, and each site with its place. It needs no key and no network.

Conflicts and the names of pools are not checked, since they depend on the auction.` + cli.ColumnHelp(),
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			found, warnings, err := flags.Files(cmd).LoadSites(args[0])
			for _, warning := range warnings {
				cli.Warn(cmd, errors.New(warning))
			}
			switch {
			case err != nil:
				return err
			case asJSON:
				return cli.JSON(cmd.OutOrStdout(), struct {
					Entries  []entryJSON `json:"entries"`
					Warnings []string    `json:"warnings"`
				}{entriesJSON(found), append([]string{}, warnings...)})
			}
			return printSites(cmd.OutOrStdout(), args[0], found)
		},
	}
	flags.Register(cmd)
	cli.JSONFlag(cmd, &asJSON)
	return cmd
}

func printSites(w io.Writer, path string, found []client.Participant) error {
	t := table{{"Id", "Role", "Pool", "Place", "Channels", "Key", "Firm", "Description"}}
	buyers := 0
	for _, p := range found {
		t.add(p.ID, string(p.Role), p.Pool, placeOf(p), channelsOf(p), shortKey(p), p.Firm, p.Description)
		if p.Role == client.Buyer {
			buyers++
		}
	}
	summary := fmt.Sprintf("%s wants %s, and offers %d.", path, words.Count(buyers, "channel"), len(found)-buyers)
	err := printLines(w, summary)
	if err != nil {
		return err
	}
	return t.printFirst(w, "--json lists them all")
}
