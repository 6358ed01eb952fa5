package describe

import (
	"fmt"

	"auctioneer/internal/market"
)

// ofSites is for per-site.
func ofSites(t market.Terms) mechanismWords {
	return mechanismWords{
		clauses: []Clause{
			{"Draw", "One price for a channel at a site is drawn at random from a public list" + listEnds(t) +
				", favouring prices at which the channels fill."},
			{"Channels", "Sites that bid at least the price get neighbouring channels that they can use, while any " +
				"are free. They take turns in an order drawn after the close: a higher bid does not come first."},
			{"Sharing", fmt.Sprintf("Sites more than %s m apart, or the sum of their listed radii, may share a "+
				"channel, unless the organiser keeps them apart.", market.Metres(t.ConflictDistance))},
			{"Payment", "A site pays the price for each channel, never more than its bid. A seller gets all that " +
				"the sites on its channel pay, and the channel is leased only if that reaches the quote."},
		},
		drawn:  "The price is",
		learns: "A winning site also learns its channels, and a seller how many sites hold its channel.",
		pools: "Each has its own channels and price, and may have its own description and ends of the price list. " +
			"Sites are kept apart across their borders too.",
	}
}
