package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"auctioneer/internal/ui/cli"
)

func lawCommand() *cobra.Command {
	var flags studyFlags
	cmd := &cobra.Command{
		Use:   "law --terms FILE --market FILE",
		Short: "Print the probability of every price pair",
		Long: `Print the probability of every price pair, by brute force from the paper's formulas.

With grouping = "random" or utility = "welfare" the law depends on chance itself.
It is then that of the first draw of "ddsm run" with the same --seed.`,
		Example: "  ddsm law --terms configs/example/terms.toml --market configs/example/market.csv",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			s, terms, err := flags.open(cmd)
			if err != nil {
				return err
			}
			law, err := s.Law()
			if err != nil {
				return err
			}
			if flags.json {
				return cli.JSON(cmd.OutOrStdout(), law)
			}
			fmt.Fprintf(cmd.OutOrStdout(), "Auction %s, %s\n", law.Auction, cli.Count(len(law.Groups), "group"))
			return printPairs(cmd.OutOrStdout(), terms, law.Pairs, "Probability")
		},
	}
	flags.register(cmd, "print the groups and every pair as JSON")
	return cmd
}
