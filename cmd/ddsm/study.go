package main

import (
	"errors"

	"github.com/spf13/cobra"

	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/lab/study"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/cli"
)

// studyFlags are those that run and law share.
type studyFlags struct {
	terms, market, pool string
	seed                uint64
	beacon              []byte
	json                bool
	tables              cli.TableFlags

	listing *market.Listing // set by open
}

func (s *studyFlags) register(cmd *cobra.Command, jsonHelp string) {
	f := cmd.Flags()
	f.StringVar(&s.terms, "terms", "", "the terms, a TOML `file` (required)")
	f.StringVar(&s.market, "market", "", "the participants and their prices, a CSV, xlsx or GeoJSON `file` (required)")
	f.StringVar(&s.pool, "pool", "", "take only the pool of this `name`, as a market of its own")
	f.Uint64Var(&s.seed, "seed", 0, "the same seed gives the same result (default: a random one)")
	f.BytesHexVar(&s.beacon, "beacon", nil, "take the order of the sites, or random groups, from this beacon, in `hex`")
	f.BoolVar(&s.json, "json", false, jsonHelp)
	s.tables.RegisterAreas(cmd)
	cli.Require(cmd, "terms", "market")
}

func (s *studyFlags) open(cmd *cobra.Command, withOdds bool) (*study.Study, market.Terms, error) {
	file, err := marketfile.ReadTerms(s.terms)
	if err != nil {
		return nil, market.Terms{}, err
	}
	if len(s.beacon) > 0 && !file.NeedsBeacon() {
		return nil, market.Terms{}, errors.New(
			`--beacon has no effect unless the terms say grouping = "random" or mechanism = "per-site"`)
	}
	m, err := s.tables.Reader(cmd).Market(file, s.market)
	if err == nil && s.pool != "" {
		m, err = study.Only(m, s.pool)
	}
	if err != nil {
		return nil, market.Terms{}, err
	}
	s.listing = &m.Listing
	options := study.Options{Beacon: s.beacon, NoOdds: !withOdds}
	if cmd.Flags().Changed("seed") {
		options.Seed = &s.seed
	}
	return study.New(m, options), m.Terms, nil
}
