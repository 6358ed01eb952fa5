package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"auctioneer/client"
	"auctioneer/internal/ui/cli"
)

type successionCheck struct {
	clientFlags
	old  string
	save bool
}

type handover struct {
	From       string   `json:"from"`
	To         string   `json:"to"`
	EndorsedBy []string `json:"endorsed_by"`
	Changes    []string `json:"changes"`
}

func successionCommand() *cobra.Command {
	s := new(successionCheck)
	cmd := &cobra.Command{
		Use:   "succession --old FILE --cluster FILE [--save]",
		Short: "Check that a new cluster file rightly succeeds the one that you trust",
		Long: `Check that a majority of the old nodes endorsed a new cluster file, and say what
has changed. The proof comes from the new cluster's nodes, unless the file has it.

--save writes the proof into the new file, with the list of the earlier auctions.
The file then verifies exactly those outcomes, with no network.`,
		Args: cobra.NoArgs,
		RunE: s.withClient(s.run),
	}
	s.Register(cmd)
	cmd.Flags().StringVar(&s.old, "old", "", "the cluster `file` that you have trusted so far")
	cmd.Flags().BoolVar(&s.save, "save", false, "write the proof into the new cluster file")
	cli.Require(cmd, "old")
	return cmd
}

func (s *successionCheck) run(cmd *cobra.Command, c *client.Client, _ []string) error {
	old, err := client.LoadCluster(s.old)
	if err != nil {
		return err
	}
	checked, found, err := c.CheckSuccession(cmd.Context(), old)
	if err != nil {
		return err
	}
	var lines []string
	var handovers []handover
	for _, h := range found {
		handovers = append(handovers, handover{h.From, h.To, h.EndorsedBy, h.Changes})
		lines = append(lines, fmt.Sprintf("Cluster %.16s gave way to %.16s, endorsed by %s:", h.From, h.To, strings.Join(h.EndorsedBy, ", ")))
		for _, change := range h.Changes {
			lines = append(lines, "  "+change)
		}
	}
	lines = append(lines, fmt.Sprintf("Verified: %s succeeds %s.", s.ClusterFile, s.old), "Fingerprint "+checked.Fingerprint())
	if s.save {
		if err := checked.Save(s.ClusterFile); err != nil {
			return fmt.Errorf("the succession is verified, but cannot be saved: %w", err)
		}
		lines = append(lines, "The proof is now in "+s.ClusterFile+".")
	}
	if !s.JSON {
		return printLines(cmd.OutOrStdout(), lines...)
	}
	return cli.JSON(cmd.OutOrStdout(), struct {
		Verified    bool       `json:"verified"`
		Fingerprint string     `json:"fingerprint"`
		Handovers   []handover `json:"handovers"`
	}{true, checked.Fingerprint(), handovers})
}
