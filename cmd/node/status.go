package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/words"
)

const statusPause = 200 * time.Millisecond

type clusterStatus struct {
	Ready       bool            `json:"ready"`
	Fingerprint protocol.Digest `json:"fingerprint"`
	Nodes       []nodeStatus    `json:"nodes"`
	Auctions    []cli.Auction   `json:"auctions"` // the unfinished ones

	WithoutSpare bool         `json:"without_spare,omitempty"` // three of four nodes are ready, and carry on
	FailedTrios  []failedTrio `json:"failed_trios,omitempty"`  // in this cluster's auctions, finished ones too

	cluster protocol.Cluster
}

// A failedTrio is three of four nodes among which a check is said to have failed.
type failedTrio struct {
	Auction    string   `json:"auction"`
	Nodes      string   `json:"nodes"`
	ReportedBy []string `json:"reported_by"`
}

type nodeStatus struct {
	Name      string `json:"name"`
	Up        bool   `json:"up"`
	HasKey    bool   `json:"has_key"`
	Problem   string `json:"problem,omitempty"`
	RoundTrip int64  `json:"round_trip_ms"`
	Skew      int64  `json:"clock_ahead_ms"`
}

func statusCommand() *cobra.Command {
	var flags cli.Flags
	var wait time.Duration
	cmd := &cobra.Command{
		Use:   "status --cluster FILE",
		Short: "Show the nodes and unfinished auctions; succeed if every node is up, has the key and reports no fault",
		Long: `Show the nodes and unfinished auctions; succeed if every node is up, has the key and
reports no fault.

Four replicated nodes carry on with one away, and this command then fails, saying that
they run without their spare. It waits a fifth of --node-timeout for the last of them.
It also names each three nodes among which a check has failed.`,
		Args: cobra.NoArgs,
		RunE: flags.WithClient(func(cmd *cobra.Command, c *remote.Client, _ []string) error {
			s := clusterStatus{Fingerprint: flags.Cluster.Digest(), Auctions: []cli.Auction{}, cluster: flags.Cluster}
			notReady := s.awaitNodes(cmd, c, time.Now().Add(wait))
			if err := cmd.Context().Err(); err != nil {
				return err
			}
			s.listAuctions(cmd, c)
			if flags.JSON {
				return errors.Join(notReady, cli.JSON(cmd.OutOrStdout(), s))
			}
			return errors.Join(notReady, s.print(cmd.OutOrStdout()))
		}),
	}
	flags.Register(cmd)
	cmd.Flags().DurationVar(&wait, "wait", 0, "keep asking for up to this long, until the cluster is ready")
	return cmd
}

func (s *clusterStatus) awaitNodes(cmd *cobra.Command, c *remote.Client, until time.Time) error {
	for told := ""; ; time.Sleep(statusPause) {
		err := s.askNodes(cmd.Context(), c)
		if err == nil || cmd.Context().Err() != nil || time.Now().After(until) {
			return err
		}
		if err.Error() != told {
			told = err.Error()
			fmt.Fprintln(cmd.ErrOrStderr(), "Waiting:", told)
		}
	}
}

func (s *clusterStatus) askNodes(ctx context.Context, c *remote.Client) error {
	var faults []string
	s.Nodes = nil
	for _, n := range c.Status(ctx) {
		s.Nodes = append(s.Nodes, nodeStatus{n.Name, n.Up, n.HasKey, n.Problem, n.RoundTrip.Milliseconds(), n.Skew.Milliseconds()})
		switch {
		case !n.Up:
			faults = append(faults, n.Name+" is down or turns us away")
		case !n.HasKey:
			faults = append(faults, n.Name+" has no key")
		case n.Problem != "":
			faults = append(faults, n.Name+" reports a fault")
		}
	}
	s.Ready, s.WithoutSpare = faults == nil, len(faults) == 1 && s.cluster.HasSpare()
	switch {
	case s.Ready:
		return nil
	case s.WithoutSpare:
		return fmt.Errorf("the cluster is running without its spare node: %s; the other three finish replicated auctions, but a second fault would stop them", faults[0])
	case s.cluster.HasSpare() && slices.ContainsFunc(s.Nodes, func(n nodeStatus) bool { return n.HasKey }):
		return fmt.Errorf("the cluster is not ready: %s; a replicated auction takes three sound nodes", strings.Join(faults, ", "))
	case slices.ContainsFunc(s.Nodes, func(n nodeStatus) bool { return !n.HasKey }):
		return fmt.Errorf("the cluster is not ready: %s; every node must run, with this cluster file", strings.Join(faults, ", "))
	}
	return fmt.Errorf("the cluster is not ready: %s", strings.Join(faults, ", "))
}

func (s *clusterStatus) listAuctions(cmd *cobra.Command, c *remote.Client) {
	if !slices.ContainsFunc(s.Nodes, func(n nodeStatus) bool { return n.Up }) {
		return
	}
	auctions, err := c.List(cmd.Context(), func(err error) { cli.Warn(cmd, err) })
	if err != nil {
		cli.Warn(cmd, fmt.Errorf("cannot list the auctions: %w", err))
	}
	for _, a := range auctions {
		if a.Announcement.Proposal.Cluster == s.Fingerprint {
			s.FailedTrios = append(s.FailedTrios, failedTrios(a)...)
		}
	}
	s.Auctions = cli.Show(slices.DeleteFunc(auctions, func(a remote.Auction) bool { return a.State.Final() })...)
}

// failedTrios gathers the nodes that report the same trio.
func failedTrios(a remote.Auction) (trios []failedTrio) {
	for _, word := range a.FailedTrios {
		i := slices.IndexFunc(trios, func(t failedTrio) bool { return t.Nodes == word.Nodes })
		if i < 0 {
			i, trios = len(trios), append(trios, failedTrio{Auction: a.Terms.ID, Nodes: word.Nodes})
		}
		trios[i].ReportedBy = append(trios[i].ReportedBy, word.Reporter)
	}
	return trios
}

func (s *clusterStatus) print(w io.Writer) error {
	tw := words.Columns(w)
	fmt.Fprintf(tw, "Cluster %v\n\nNode\tState\tDetail\n", s.Fingerprint)
	for _, n := range s.Nodes {
		state, detail := "down", words.Safe(n.Problem)
		switch {
		case n.HasKey && n.Problem != "":
			state = "faulty"
		case n.HasKey:
			skew := (time.Duration(n.Skew) * time.Millisecond).Round(time.Second / 10)
			state, detail = "ready", fmt.Sprintf("answered in %d ms, clock %+.1f s from ours", n.RoundTrip, skew.Seconds())
		case n.Up:
			state = "up"
		}
		fmt.Fprintf(tw, "%s\t%s\t%s\n", n.Name, state, detail)
	}
	if len(s.FailedTrios) > 0 {
		fmt.Fprint(tw, "\nAuction\tA check failed among\tReported by\n")
		for _, t := range s.FailedTrios {
			fmt.Fprintf(tw, "%s\t%s\t%s\n", t.Auction, t.Nodes, strings.Join(t.ReportedBy, ", "))
		}
		fmt.Fprintln(tw, "A node cheats or is faulty. This does not show which, and a report may be a lie: compare logs with all other operators.")
	}
	if err := tw.Flush(); err != nil || len(s.Auctions) == 0 {
		return err
	}
	fmt.Fprintln(w)
	return cli.Table(w, s.Auctions)
}
