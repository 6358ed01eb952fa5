package marketfile

import (
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// columns are those of a table of participants, in the order in which they are read and written.
// A new column is declared here, and a test then prints its row for docs/files.md.
var columns = []*column{
	identityColumn, roleColumn, keyColumn, priceColumn,
	xColumn, yColumn, latColumn, lonColumn, radiusColumn,
	quantityColumn, descriptionColumn, poolColumn, firmColumn, conflictsColumn,
	channelColumn, channelsColumn, excludedColumn, minMHzColumn, maxMHzColumn, leastColumn,
}

var identityColumn = &column{
	names: []string{"id", "identifier", "participant id", "bidder id"},
	fallbacks: [][]string{
		{"name", "participant", "bidder"},
		{"entry id", "site id", "station id"},
		{"entry", "site", "site name", "station", "call sign", textfile.FeatureID},
	},
	content: "One line of text. Ids must differ by more than letter case",
	write:   func(r listRow) string { return r.ID },
}

var roleColumn = &column{
	names:     []string{"role"},
	fallbacks: [][]string{{"side", "type", "kind"}},
	content:   "`buyer` or `seller`",
	write:     func(r listRow) string { return string(r.Role) },
}

var keyColumn = &column{
	names:   []string{"key", "public key", "pubkey"},
	content: "As `ddsm-bidder keygen` prints it, and the same on all of a firm's rows",
	write: func(r listRow) string {
		if r.Key == (market.Key{}) {
			return ""
		}
		return r.Key.String()
	},
}

// priceColumn is found by priceColumns, since its names depend on the currency.
var priceColumn = &column{
	names:     []string{"price", "bid", "quote", "ask"},
	fallbacks: [][]string{{"amount", "value", "offer"}},
	content:   "In a market, in place of the key",
	write:     func(r listRow) string { return r.price },
	number:    true,
}

// The names of a coordinate follow a grammar of their own: see classifyAxis.
var (
	xColumn = &column{
		names:   []string{"x", "easting"},
		content: "With `y`: where a buyer transmits, in metres on one flat map",
		write:   func(r listRow) string { return r.X },
		number:  true,
	}
	yColumn = &column{
		names:   []string{"y", "northing"},
		content: "See `x`",
		write:   func(r listRow) string { return r.Y },
		number:  true,
	}
	latColumn = &column{
		names:   []string{"lat", "latitude"},
		content: "With `lon`: where a buyer transmits, in degrees",
		write:   func(r listRow) string { return r.Lat },
		number:  true,
	}
	lonColumn = &column{
		names:   []string{"lon", "longitude"},
		content: "See `lat`",
		write:   func(r listRow) string { return r.Lon },
		number:  true,
	}
)

var radiusColumn = &column{
	names: []string{"radius", "radius (km)", "coverage radius"},
	judge: func(name words) likeness {
		isDistance := name.some(unitNames) && !name.only(siteWords, unitNames) &&
			name.only(reachWords, clashWords, siteWords, unitNames)
		switch {
		case name.some(radiusWords):
			return ifOnly(name, alikeIfNumbers, radiusWords, reachWords, fillerWords, unitNames)
		case name.some(rangeWords) && !name.some(nonLengths), isDistance:
			return alikeIfNumbers
		}
		return unlike
	},
	content: "How far the site's signal reaches, in metres unless it says otherwise",
	meaning: "a radius",
	hint:    `if it is how far a site's signal reaches, name it "radius (m)" or "radius (km)"`,
	read:    (*participantTable).readRadii,
	write:   func(r listRow) string { return unambiguous(r.Radius) },
	number:  true,
}

var quantityColumn = &column{
	names: []string{"quantity", "qty"},
	judge: func(name words) likeness {
		switch {
		case name.some(quantityWords):
			return ifOnly(name, alikeIfNumbers, quantityWords, countedWords)
		case name.some(countWords), name.countsChannels(), name.is("count", "number of sites"):
			return alikeIfNumbers
		}
		return unlike
	},
	content: "How many channels the row stands for",
	meaning: "a quantity",
	hint:    `each row counts as one channel, unless a column named "quantity" says otherwise`,
	read:    (*participantTable).readQuantities,
	write:   func(r listRow) string { return numberOrEmpty(r.quantity) },
	number:  true,
}

var descriptionColumn = &column{
	names:   []string{"description", "site description"},
	content: "Free text, which is published",
	meaning: "the description",
	read:    (*participantTable).readDescriptions,
	write:   func(r listRow) string { return r.Description },
}

var poolColumn = &column{
	names: []string{"pool", "pool name", "pool id"},
	judge: func(name words) likeness {
		if name.some(poolWords) {
			return ifOnly(name, alike, poolWords, wordsIn("name id"))
		}
		return unlike
	},
	content: "The row's pool. If one row has a pool, all need one, or a place in the areas",
	meaning: "the pool",
	hint:    `if it is, name it "pool"`,
	read:    readName(func(s *site) *string { return &s.Pool }),
	write:   func(r listRow) string { return r.Pool },
}

var firmColumn = &column{
	names:   []string{"firm", "firm name"},
	content: "The key's owner. One row of a key is enough",
	meaning: "the firm",
	read:    readName(func(s *site) *string { return &s.Firm }),
	write:   func(r listRow) string { return r.Firm },
}

var conflictsColumn = &column{
	names: []string{"conflicts", "conflicts with", "neighbours"},
	judge: func(name words) likeness {
		if name.some(conflictWords, clashWords) && !name.some(channelWords) {
			return ifOnly(name, alike, conflictWords, wordsIn("with id ids buyer buyers site sites"))
		}
		return unlike
	},
	content: "Ids of the buyers with which this one may not share a channel",
	meaning: "conflicts",
	hint:    `list buyers' ids under "conflicts", or in a conflicts file`,
	write:   func(r listRow) string { return r.conflicts },
}

var channelColumn = &column{
	names:   []string{"channel", "channel number", "channel no", "first channel", "ch"},
	content: "A seller's channel number. With a `quantity`, the first of that many",
	meaning: "a channel's number",
	perSite: true,
	read:    (*participantTable).readChannelNumbers,
	write:   func(r listRow) string { return numberOrEmpty(r.Channel) },
	number:  true,
}

var channelsColumn = &column{
	names: []string{"channels", "allowed channels", "usable channels", "channel list"},
	judge: func(name words) likeness {
		describes := name.some(excludingWords, wordsIn("description name firm price"))
		if name.some(channelWords, wordsIn("domain")) && !describes && !name.countsChannels() {
			return alikeIfNumbers
		}
		return unlike
	},
	content: "The channels that a buyer can use, such as `1-4 7`. Empty means all",
	meaning: "a list of channels",
	hint:    `name it "channels" if a buyer can use only those, or "channel" if it is a seller's number`,
	perSite: true,
	read:    (*participantTable).readUsableChannels,
	write:   func(r listRow) string { return channelsCell(r.Channels) },
}

var excludedColumn = &column{
	names: []string{"excluded channels", "exclude channels", "blocked channels"},
	judge: func(name words) likeness {
		if name.some(excludingWords) && (name.some(channelWords, frequencyWords) || name.is("exclude", "excluded")) {
			return alikeIfNumbers
		}
		return unlike
	},
	content: "The channels that a buyer cannot use",
	meaning: "a list of excluded channels",
	hint:    `if a buyer cannot use those, give their numbers under "excluded channels"`,
	perSite: true,
	read:    (*participantTable).readExcludedChannels,
}

var minMHzColumn = &column{
	names: []string{"min_mhz", "min frequency mhz", "min freq mhz"},
	judge: func(name words) likeness {
		if name.some(frequencyWords) && !name.some(bandWords) {
			return alikeIfNumbers
		}
		return unlike
	},
	content: "The lowest frequency that a buyer's radio tunes, where the terms have bands",
	meaning: "a tuning range",
	hint:    `give what a buyer's radio tunes under "min_mhz" and "max_mhz"`,
	perSite: true,
	read:    readFrequencies(func(l *limits) *int64 { return &l.minHz }),
}

var maxMHzColumn = &column{
	names:   []string{"max_mhz", "max frequency mhz", "max freq mhz"},
	content: "The highest such frequency",
	meaning: "a tuning range",
	perSite: true,
	read:    readFrequencies(func(l *limits) *int64 { return &l.maxHz }),
}

var leastColumn = &column{
	names: []string{"least", "least block", "min block", "min channels"},
	judge: func(name words) likeness {
		isMinimum := name.some(wordsIn("min minimum")) && name.some(wordsIn("block blocks channels"))
		if isMinimum || name.some(wordsIn("least contiguous contiguity")) || name.is("all or nothing") {
			return alike
		}
		return unlike
	},
	content: "The smallest block of channels that a buyer would take",
	meaning: "a wish for a block of channels",
	hint:    `a site's channels are always one block, and a column named "least" gives the smallest worth having`,
	perSite: true,
	read:    (*participantTable).readLeastBlocks,
	write:   func(r listRow) string { return numberOrEmpty(r.Least) },
	number:  true,
}
