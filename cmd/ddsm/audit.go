package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/lab/audit"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/ui/meter"
	"auctioneer/internal/words"
)

func auditCommand() *cobra.Command {
	var names []string
	for _, topic := range audit.Topics {
		names = append(names, topic.Name)
	}
	var asJSON bool
	var nodes int
	cmd := &cobra.Command{
		Use:   "audit [TOPIC...]",
		Short: "Measure the security claims on the real code",
		Long: `Measure the security claims on the real code, and print each with its figure and its bound.
The exit status is 1 if a claim fails. A statistical claim fails by chance about once in a million audits.

With --nodes 4, aborts and fairness run on four replicated nodes, and sealing and pads on their four
share keys. Fairness then shows that a node which cheats cannot stop an auction. The other topics
stay as they are, since four nodes compute three at a time, on the same engine.

Topics, all by default: ` + strings.Join(names, ", ") + ".",
		ValidArgs: names,
		Args: func(cmd *cobra.Command, args []string) error {
			if err := cobra.OnlyValidArgs(cmd, args); err != nil {
				return fmt.Errorf("%w: the topics are %s", err, strings.Join(names, ", "))
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			topics := slices.DeleteFunc(slices.Clone(audit.Topics), func(t audit.Topic) bool { return len(args) > 0 && !slices.Contains(args, t.Name) })
			return runAudit(cmd, topics, nodes, asJSON)
		},
	}
	cmd.Flags().IntVar(&nodes, "nodes", protocol.ReplicatedNodes, "nodes in the cluster: 3 or 4")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one claim a line, as JSON")
	return cmd
}

func runAudit(cmd *cobra.Command, topics []audit.Topic, nodes int, asJSON bool) error {
	out, write := cmd.OutOrStdout(), printClaim
	if asJSON {
		write = cli.JSON[audit.Claim]
	}
	progress := meter.New(cmd.ErrOrStderr(), "Auditing", len(topics))
	defer progress.Done()
	var total, failed int
	for _, topic := range topics {
		progress.Describe("Auditing " + topic.Name)
		claims, err := topic.Run(cmd.Context(), nodes)
		if err != nil {
			return err
		}
		for _, claim := range claims {
			if total++; !claim.Holds {
				failed++
			}
			if err := progress.Aside(out, func() error { return write(out, claim) }); err != nil {
				return err
			}
		}
		progress.Add(1)
	}
	progress.Done()
	if failed > 0 {
		return fmt.Errorf("%d of %s failed: do not use this build for a real auction",
			failed, words.Count(total, "claim"))
	}
	if !asJSON {
		fmt.Fprintf(out, "\nNone of %s failed.\n", words.Count(total, "claim"))
	}
	return nil
}

func printClaim(w io.Writer, c audit.Claim) error {
	mark := "ok  "
	if !c.Holds {
		mark = "FAIL"
	}
	lines := append([]string{fmt.Sprintf("%s: %.4g, bound %.4g", c.Measure, c.Measured, c.Bound)}, c.Details...)
	_, err := fmt.Fprintf(w, "%s  %s\n        %s\n", mark, c.Claim, strings.Join(lines, "\n        "))
	return err
}
