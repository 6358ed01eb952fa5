package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/config"
	"auctioneer/internal/market"
)

// successionFlags are what an operator may agree to besides the successor itself.
type successionFlags struct{ abandon, via []string }

func (f *successionFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringSliceVar(&f.abandon, "abandon", nil,
		"at a succession, give up the auction with this `id`, which can be neither finished nor cancelled, though a node may have seen its result; may be repeated")
	cmd.Flags().StringArrayVar(&f.via, "via", nil,
		"also endorse this cluster `file`, which you had agreed to, and which --cluster succeeds because it never made its key; may be repeated")
}

// fingerprints reads the files of --via.
func (f *successionFlags) fingerprints() (digests []protocol.Digest, _ error) {
	for _, path := range f.via {
		c, err := config.ReadCluster(path)
		if err != nil {
			return nil, fmt.Errorf("--via: %w", err)
		}
		digests = append(digests, c.Digest())
	}
	return digests, nil
}

// assemble makes the cluster that the flags describe. A successor takes the rules
// that they leave open from its predecessor.
func (f *clusterFlags) assemble(cmd *cobra.Command, members []protocol.Member, organiser market.Key) (protocol.Cluster, error) {
	if !cmd.Flags().Changed("succeeds") {
		c, err := config.NewCluster(members, organiser, f.engines)
		c.NoRecovery = f.noRecovery
		return c, err
	}
	old, err := config.ReadCluster(f.succeeds)
	if err != nil {
		return old, fmt.Errorf("--succeeds: %w", err)
	}
	engines := f.engines
	if engines == nil {
		for _, engine := range old.Engines {
			engines = append(engines, string(engine))
		}
	}
	c, err := config.NewCluster(members, organiser, engines)
	if err != nil {
		if _, other := config.NewCluster(members, organiser, []string{string(market.Lattice)}); other == nil && f.engines == nil {
			err = fmt.Errorf("a successor keeps the old cluster's engines, but %w\nGive the cards of all nodes, old and new, "+
				"or accept an engine that does not catch a cheater with --engines lattice", err)
		}
		return c, err
	}
	if c.NoRecovery = old.NoRecovery; cmd.Flags().Changed("no-recovery") {
		c.NoRecovery = f.noRecovery
	}
	c = c.Succeeding(old)
	return c, c.Validate()
}

type successionJSON struct {
	Succeeds protocol.Digest `json:"succeeds"`
	Changes  []string        `json:"changes"`
	Leaving  []string        `json:"leaving"`
	// LeaversNeeded is how many of them must endorse, if all that remain do.
	LeaversNeeded int `json:"leavers_needed"`
}

// describeSuccession is nil for a cluster that succeeds none.
func describeSuccession(c protocol.Cluster) *successionJSON {
	if c.Generation() == 0 {
		return nil
	}
	old := c.Ancestor(c.Generation() - 1)
	leaving := append([]string{}, c.Retired(old)...)
	return &successionJSON{old.Digest(), c.Changes(), leaving, c.LeaversNeeded(old)}
}

// handoverSteps says what a successor changes, and what makes it take effect.
func handoverSteps(c protocol.Cluster) (lines []string) {
	s := describeSuccession(c)
	if s == nil {
		return nil
	}
	lines = append(lines, fmt.Sprintf("It succeeds the cluster %v:", s.Succeeds))
	for _, change := range s.Changes {
		lines = append(lines, "  "+change)
	}
	lines = append(lines, "End all auctions, then start every node on this file. For an old node, that is its operator's endorsement.")
	if s.LeaversNeeded > 0 {
		lines = append(lines, fmt.Sprintf("Too few old nodes remain for a majority: %d of those that leave (%s) must also run ddsm-node endorse.",
			s.LeaversNeeded, strings.Join(s.Leaving, ", ")))
	}
	return lines
}
