package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"auctioneer/internal/cluster/node/repair"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/files/config"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/words"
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

// checkFolder goes on to the store if the key or the settings cannot be read, since
// only the worst problem tells what the operator should do.
func checkFolder(dir string) (repair.Report, error) {
	folder, unread := config.ReadFolder(dir)
	if errors.Is(unread, fs.ErrPermission) {
		return repair.Report{}, fmt.Errorf("%w; run this as the user who runs the node", unread)
	}
	var key market.Key
	if folder.Key != nil {
		key = protocol.KeyOf(folder.Key)
	}
	if !hasAny(dir, nodeFiles) {
		return repair.Report{Problems: []repair.Problem{{Text: dir + " has none of a node's files", Remedy: repair.Path}}}, nil
	}
	report, err := repair.Check(dir, key)
	switch {
	case unread == nil:
	case folder.Key != nil:
		report.Problems = append(report.Problems, repair.Problem{Text: unread.Error(), Remedy: repair.Settings})
	default:
		text := config.KeyName + " is missing or damaged: copy that one file from any backup of this node"
		report.Problems = append(report.Problems, repair.Problem{Text: text, Remedy: repair.OneFile})
	}
	return report, err
}

var (
	storeFiles = []string{store.DatabaseFile, store.LastWriteFile, store.KeysFolder}
	// nodeFiles are what only a node's folder has. Its card is handed round.
	nodeFiles = append([]string{config.KeyName, config.SettingsName}, storeFiles...)
)

func hasAny(dir string, names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return exists(filepath.Join(dir, name)) })
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func printReport(w io.Writer, dir string, r repair.Report) error {
	var text strings.Builder
	for _, p := range r.Problems {
		if p.Auction != "" {
			p.Text = "auction " + p.Auction + ": " + p.Text
		}
		fmt.Fprintln(&text, words.Safe(p.Text))
	}
	switch {
	case len(r.Problems) > 0:
	case !r.HasKey && r.Auctions > 0:
		fmt.Fprintf(&text, "%s is sound. It has endorsed a successor, and holds no threshold key. Checked auctions: %d; outcomes: %d.\n", words.Safe(dir), r.Auctions, r.Outcomes)
	case !r.HasKey:
		fmt.Fprintf(&text, "%s is sound, but holds no threshold key and no auction. If its cluster was ever ready, this is not a whole copy.\n", words.Safe(dir))
	default:
		fmt.Fprintf(&text, "%s is sound. Checked the keys, and auctions: %d; envelopes: %d; outcomes: %d.\n",
			words.Safe(dir), r.Auctions, r.Envelopes, r.Outcomes)
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// verdictOn gives the advice for the worst problem, or nil if there is none.
func verdictOn(dir string, r repair.Report) error {
	needs := func(remedy repair.Remedy) bool {
		return slices.ContainsFunc(r.Problems, func(p repair.Problem) bool { return p.Remedy == remedy })
	}
	switch {
	case len(r.Problems) == 0:
		return nil
	case needs(repair.Path):
		return fmt.Errorf("%s is not a node's folder: check --dir, and that its disk is mounted", dir)
	case needs(repair.Restore):
		return fmt.Errorf("%s is damaged, and only a backup has what is lost. %s", dir, store.RestoreCost)
	case needs(repair.FindStore):
		return fmt.Errorf("%s has no %s, so it is not a whole copy: check --dir and the mount, and look for the file, "+
			"before any restore. If no node has ever run in it, nothing is lost", dir, store.DatabaseFile)
	case needs(repair.OneFile):
		return fmt.Errorf("%s needs only the files named above: copy them in, and keep the rest of the folder as it is", dir)
	case needs(repair.Settings):
		return fmt.Errorf("correct %s, which only says where the node listens", filepath.Join(dir, config.SettingsName))
	}
	return fmt.Errorf("%s is damaged: start the node on it, and it repairs what it can from its own copies and its peers", dir)
}
