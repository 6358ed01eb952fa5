package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"auctioneer/internal/cluster/node/repair"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/files/config"
	"auctioneer/internal/ui/cli"
)

func checkCommand() *cobra.Command {
	var dir string
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "check --dir FOLDER",
		Short: "Verify a stopped node's folder, or a backup of it",
		Long: `Verify every record, signature and key in a stopped node's folder, or in a backup
of it. Nothing in the folder is changed, so it may be on read-only media.

The exit status is 0 if all is sound, and 1 if not. A sound backup can still be
out of date: nothing in it shows what the node did afterwards.`,
		SuggestFor: []string{"verify", "fsck"},
		Args:       cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			report, err := checkFolder(dir)
			if err != nil {
				return err
			}
			if asJSON {
				err = cli.JSON(cmd.OutOrStdout(), struct {
					Sound bool `json:"sound"`
					repair.Report
				}{len(report.Problems) == 0, report})
			} else {
				err = printReport(cmd.OutOrStdout(), dir, report)
			}
			return errors.Join(err, verdictOn(dir, report))
		},
	}
	dirFlag(cmd, &dir)
	cli.JSONFlag(cmd, &asJSON)
	return cmd
}

func checkFolder(dir string) (repair.Report, error) {
	folder, err := config.ReadFolder(dir)
	if err != nil {
		return repair.Report{Problems: []repair.Problem{{Text: err.Error(), Remedy: repair.Restore}}}, nil //nolint:nilerr // a folder that cannot be read is a finding of the check
	}
	return repair.Check(dir, protocol.KeyOf(folder.Key))
}

func printReport(w io.Writer, dir string, r repair.Report) error {
	var text strings.Builder
	for _, p := range r.Problems {
		if p.Auction != "" {
			p.Text = "auction " + p.Auction + ": " + p.Text
		}
		fmt.Fprintln(&text, cli.Safe(p.Text))
	}
	switch {
	case len(r.Problems) > 0:
	case !r.HasKey && r.Auctions > 0:
		fmt.Fprintf(&text, "%s is sound. It has endorsed a successor, and holds no threshold key. Checked auctions: %d; outcomes: %d.\n", cli.Safe(dir), r.Auctions, r.Outcomes)
	case !r.HasKey:
		fmt.Fprintf(&text, "%s is sound, but holds no threshold key and no auction. If its cluster was ever ready, this is not a whole copy.\n", cli.Safe(dir))
	default:
		fmt.Fprintf(&text, "%s is sound. Checked the keys, and auctions: %d; envelopes: %d; outcomes: %d.\n", cli.Safe(dir), r.Auctions, r.Envelopes, r.Outcomes)
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// verdictOn gives the advice for the worst problem, or nil if there is none.
func verdictOn(dir string, r repair.Report) (err error) {
	for _, p := range r.Problems {
		if p.Remedy == repair.Restore {
			return fmt.Errorf("%s is damaged, and only a backup has what is lost. %s", dir, store.RestoreCost)
		}
		err = fmt.Errorf("%s is damaged: start the node on it, and it repairs what it can from its own copies and its peers", dir)
	}
	return err
}
