package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"auctioneer/internal/changes"
	"auctioneer/internal/changes/drafts"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/words"
)

// shownChanges is how many rows of one admission are printed, and how many rivals.
const shownChanges = 50

type admitFlags struct {
	listFlags
	conflicts string
}

// An admitting is what the admit command reports.
type admitting struct {
	Auction      string              `json:"auction"`
	DryRun       bool                `json:"dry_run,omitempty"`
	Admissions   []changes.Admission `json:"admissions"`
	Rivals       []changes.Rivalry   `json:"new_rivals"`
	Warnings     []string            `json:"warnings,omitempty"`
	FileWarnings []string            `json:"file_warnings,omitempty"`
	Error        string              `json:"error,omitempty"`
}

func admitCommand() *cobra.Command {
	var flags admitFlags
	cmd := &cobra.Command{
		Use:   "admit --cluster FILE [--key FILE] --participants FILE ID",
		Short: "Add a late buyer to an open auction, or offer a buyer corrected rows",
		Long: `Add a late buyer to an open auction, or offer a buyer corrected rows. The terms must
have amendable = true. Every node must be up, or three of four.

The tables are read as by "auction open". They must have all the rows of each key that
they name: a row that is missing is removed. Other keys keep theirs.

A firm accepts new rows by bidding on them. Until then, its bid on the old ones stands.
An admission cannot be taken back, so try it with --dry-run first. That needs no key, and
shows what would change and who would gain a rival.

If this is interrupted, the same command with the same files completes it.`,
		Args: cli.AuctionID,
		RunE: flags.WithClient(flags.run),
	}
	flags.register(cmd, "admit")
	flags.tables.RegisterAreas(cmd)
	cmd.Flags().StringVar(&flags.conflicts, "conflicts", "",
		"a `file` of conflicts between the new rows and any buyers of the auction")
	return cmd
}

func (f *admitFlags) run(cmd *cobra.Command, c *remote.Client, args []string) error {
	ctx, id := cmd.Context(), args[0]
	key, err := f.readKey(cmd, "an admission")
	if err != nil {
		return err
	}
	draft, err := drafts.Read(ctx, c, id, f.tables.Reader(cmd), f.conflicts, f.participants)
	if err != nil {
		return err
	}
	if err := secure.CheckAmended(draft.Rehearsed.After); err != nil {
		return err
	}
	if f.dryRun {
		return f.report(cmd, draft.Rehearsed, nil)
	}
	done, err := c.Admit(ctx, key, id, draft.Amendments)
	if err != nil && len(done.After.Amendments) == len(done.Before.Amendments) {
		return err
	}
	return errors.Join(err, f.report(cmd, done, err))
}

// report shows what was done, which after a failure is only a part.
func (f *admitFlags) report(cmd *cobra.Command, done remote.Admitted, failure error) error {
	a := admitting{
		Auction: done.After.Listing.Terms.ID, DryRun: f.dryRun,
		Admissions: changes.All(done.Changes()), FileWarnings: f.tables.Warnings,
	}
	if failure != nil {
		a.Error = failure.Error()
	}
	var doubt error
	a.Rivals, doubt = changes.GainedRivals(done.Before, done.After)
	if doubt != nil {
		a.Warnings = append(a.Warnings, doubt.Error())
		cli.Warn(cmd, doubt)
	}
	if f.JSON {
		return cli.JSON(cmd.OutOrStdout(), a)
	}
	return a.print(cmd.OutOrStdout())
}

func (a admitting) print(w io.Writer) error {
	lines := []string{a.headline()}
	for _, admission := range a.Admissions {
		lines = append(lines, "", words.Safe(admission.Title())+":")
		lines = append(lines, admission.Brief(shownChanges).Lines()...)
	}
	switch {
	case len(a.Rivals) > 0:
		lines = append(lines, "", "These sites gain a rival:")
		lines = append(lines, changes.RivalLines(a.Rivals, shownChanges)...)
	case len(a.Admissions) > 0 && len(a.Warnings) == 0:
		lines = append(lines, "", "No other firm's site gains a rival.")
	}
	if len(a.Admissions) > 0 && !a.DryRun {
		lines = append(lines, "", "Tell each firm: its new rows count once it bids on them. "+
			"ddsm-bidder participants "+a.Auction+" shows who has.")
	}
	_, err := fmt.Fprintln(w, strings.Join(lines, "\n"))
	return err
}

func (a admitting) headline() string {
	admissions := words.Count(len(a.Admissions), "admission")
	switch {
	case len(a.Admissions) == 0:
		return "Auction " + a.Auction + " has these rows already. Nothing was changed."
	case a.DryRun:
		return "Auction " + a.Auction + " would get " + admissions + ". Nothing was changed."
	case a.Error != "":
		return "Auction " + a.Auction + " got " + admissions + " before the command failed. Repeat it to finish."
	}
	return "Auction " + a.Auction + " got " + admissions + "."
}
