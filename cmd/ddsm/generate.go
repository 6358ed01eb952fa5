package main

import (
	"math/rand/v2"

	"github.com/spf13/cobra"

	"auctioneer/ddsm"
	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
	"auctioneer/internal/ui/cli"
)

func generateCommand() *cobra.Command {
	var (
		pools, buyers, sellers int
		seed                   uint64
		termsPath              string
		borders, asJSON        bool
	)
	cmd := &cobra.Command{
		Use:   "generate",
		Short: "Print a random market as CSV",
		Long: `Print a random market as CSV, made as in the paper: buyers on a square of 2 km,
with bids from 1 to 50 and quotes from 1 to 100.

Pools lie far apart. With --borders they lie side by side, and their channels are
numbered, for mechanism = "per-site".`,
		Example: "  ddsm generate --seed 1 > market.csv\n" +
			"  ddsm generate --pools 3233 --buyers 30 --sellers 7 --borders > counties.csv",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			terms := market.PaperTerms("paper")
			if termsPath != "" {
				file, err := marketfile.ReadTerms(termsPath)
				if err != nil {
					return err
				}
				terms = file.Terms
			}
			if !cmd.Flags().Changed("seed") {
				seed = rand.Uint64()
			}
			generate := synthetic.GeneratePools
			if borders {
				generate, terms = synthetic.GenerateBorders, numberedTerms(terms)
			}
			m, err := generate(terms, pools, buyers, sellers, seed)
			if err != nil {
				return err
			}
			if asJSON {
				return cli.JSON(cmd.OutOrStdout(), synthetic.Rows(m))
			}
			return marketfile.WriteMarket(cmd.OutOrStdout(), m)
		},
	}
	f := cmd.Flags()
	f.IntVar(&buyers, "buyers", synthetic.PaperBuyers, "number of buyers")
	f.IntVar(&sellers, "sellers", synthetic.PaperSellers, "number of sellers")
	f.IntVar(&pools, "pools", 0, "make this many pools, each with that many buyers and sellers")
	f.BoolVar(&borders, "borders", false, "put the pools side by side, and number their channels")
	f.Uint64Var(&seed, "seed", 0, "the same seed gives the same market (default: a random one)")
	f.StringVar(&termsPath, "terms", "", "take the price ranges and the tick from this terms `file`")
	f.BoolVar(&asJSON, "json", false, "print the rows as JSON")
	return cmd
}

// numberedTerms have the given terms' prices, under the mechanism whose channels have numbers.
func numberedTerms(given market.Terms) market.Terms {
	terms := market.DefaultTerms(given.ID, ddsm.PerSite)
	terms.Tick, terms.MaxBid, terms.MaxQuote = given.Tick, given.MaxBid, given.MaxQuote
	return terms
}
