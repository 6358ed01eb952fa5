package bench

import (
	"fmt"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

// Rules name a case's choices among the terms. The zero value is the paper's.
type Rules string

// The rules that a case can have besides the paper's.
const (
	SingleWilling Rules = "single-willing" // the paper's, but for these two
	Recommended   Rules = "recommended"    // those of configs/alike.toml, which earlier releases recommended
	PerSite       Rules = "per-site"       // those of configs/recommended.toml
	Welfare       Rules = "welfare"        // the paper's, scored by W
)

func (r Rules) apply(terms *market.Terms) error {
	switch r {
	case "", "paper":
	case Recommended:
		terms.Calibration, terms.Priority, terms.Grouping = ddsm.Tight, ddsm.BySize, market.Packed
		fallthrough
	case SingleWilling:
		terms.Mechanism, terms.Split = ddsm.Single, ddsm.Willing
	case PerSite:
		terms.Mechanism, terms.Grouping = ddsm.PerSite, market.Packed
	case Welfare:
		terms.Utility = ddsm.Welfare
	default:
		return fmt.Errorf("there are no rules %q: use paper, %s, %s, %s or %s",
			r, SingleWilling, Recommended, PerSite, Welfare)
	}
	return nil
}
