package cli

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/internal/market/forecast"
)

// The organiser checks each group for sites that would interfere, so a market of
// ordinary size is shown whole.
const (
	shownGroups  = 20
	shownMembers = 50
)

// A Preview is what an auction would be like if everyone on its list bid.
type Preview struct {
	Groups   [][]string       `json:"groups"`
	Trials   []forecast.Trial `json:"made_up_prices"`
	Warnings []string         `json:"warnings,omitempty"`

	grouping market.Grouping
}

// NewPreview groups a valid listing, and tries its terms on made-up prices.
func NewPreview(listing *market.Listing) (Preview, error) {
	roster, err := listing.Roster(nil, []byte("preview"))
	if err != nil {
		return Preview{}, err
	}
	p := Preview{Groups: roster.GroupIDs(), grouping: listing.Terms.Grouping}
	if p.Trials, err = forecast.Try(roster.Plan); err != nil {
		return Preview{}, err
	}
	worst := p.Trials[0]
	for _, trial := range p.Trials {
		if trial.NoTrade > worst.NoTrade {
			worst = trial
		}
	}
	switch {
	case roster.Plan.MostTrades() == 0:
		p.Warnings = []string{"there can be no trade, because the list has no buyer or no seller"}
	case listing.Terms.ListMin > slices.Max(roster.Plan.GroupBids(slices.Repeat([]uint32{listing.Terms.MaxBid}, roster.Plan.Buyers))):
		p.Warnings = []string{"there can be no trade, because even the largest group cannot pay min_price: lower it, or raise max_bid"}
	case worst.NoTrade >= forecast.Often:
		p.Warnings = []string{fmt.Sprintf("these terms would often give no trade: in %s of draws on made-up prices %s. %s",
			Percent(worst.NoTrade), worst.Prices, advice(listing.Terms))}
	}
	return p, nil
}

// advice names first what costs no privacy.
func advice(t market.Terms) string {
	const check = ` "ddsm law" shows the odds on prices that you expect`
	switch {
	case t.Mechanism != ddsm.Single || t.Calibration != ddsm.Tight:
		return `With mechanism = "single", calibration = "tight" and the default utility, trades are likelier at the same ε.` + check
	case t.ListMin == 0 || t.ListMax == 0:
		return "Set min_price and max_price around the price that you expect, or raise epsilon, which hides the bids less." + check
	}
	return "See that the caps allow prices from min_price to max_price, or raise epsilon, which hides the bids less." + check
}

// Write shows the groups and the trials, but not the warnings.
func (p Preview) Write(w io.Writer) error {
	tw := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, trial := range p.Trials {
		fmt.Fprintf(tw, "Chance of no trade\t%s, on made-up prices %s\n", Percent(trial.NoTrade), trial.Prices)
	}
	condition := "if every buyer bids"
	if p.grouping == market.Random {
		condition += ", in one of the orders that may be drawn"
	}
	fmt.Fprintf(tw, "Groups\t%d, %s\n", len(p.Groups), condition)
	if len(p.Groups) > 0 {
		fmt.Fprint(tw, "\nGroup\tSize\tBuyers\n")
	}
	for l, group := range p.Groups[:min(len(p.Groups), shownGroups)] {
		members := strings.Join(group[:min(len(group), shownMembers)], ", ")
		if more := len(group) - shownMembers; more > 0 {
			members += fmt.Sprintf(" and %d more; --json lists them all", more)
		}
		fmt.Fprintf(tw, "%d\t%d\t%s\n", l+1, len(group), Safe(members))
	}
	if more := len(p.Groups) - shownGroups; more > 0 {
		fmt.Fprintf(tw, "and %d more; --json lists them all\n", more)
	}
	return tw.Flush()
}

// Percent writes a share, and never rounds it to none or all.
func Percent(share float64) string {
	const rounding = 1e-12 // of a sum of probabilities
	switch {
	case share > 0 && share < 0.001:
		return "under 0.1%"
	case share < 1-rounding && share > 0.999:
		return "over 99.9%"
	}
	return strconv.FormatFloat(100*share, 'f', 1, 64) + "%"
}
