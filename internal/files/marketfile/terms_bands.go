package marketfile

import (
	"math/big"
	"slices"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

var bandKeys = []string{"first_channel", "last_channel", "low_mhz", "width_mhz"}

// bands reads the tables [[bands]], which may come in any order.
func (r *termsReader) bands(key string) (bands []market.Band) {
	if r.doc.Sections(key) == nil {
		r.fail(key, "takes no value: each band's keys go under a line [[bands]]")
	}
	for _, doc := range r.doc.Sections(key) {
		own := termsReader{doc, r.err}
		band := market.Band{
			First:   own.channel("first_channel"),
			Last:    own.channel("last_channel"),
			LowHz:   own.hertz("low_mhz"),
			WidthHz: own.hertz("width_mhz"),
		}
		fault := band.Fault(bands)
		if fault != "" {
			own.fail(key, "%s", fault)
		}
		if own.err != nil {
			r.keep(own.err)
			return nil
		}
		bands = append(bands, band)
	}
	slices.SortFunc(bands, func(a, b market.Band) int { return a.First - b.First })
	return bands
}

func (r *termsReader) channel(key string) int {
	given := r.quantity(key, "")
	number := rounded(given, 0)
	if !given.IsInt() || number < 1 || number > market.MaxChannel {
		r.fail(key, "must be a whole number from 1 to %d", market.MaxChannel)
		return 0
	}
	return int(number)
}

// hertz reads megahertz. Their point is always a decimal one, as in 446.100.
func (r *termsReader) hertz(key string) int64 {
	text := withoutCurrency(r.text(key), "MHz")
	megahertz := r.number(key, text, textfile.Point)
	hertz := new(big.Rat).Mul(megahertz, new(big.Rat).SetInt(market.Pow10(market.MegahertzPlaces)))
	if !hertz.IsInt() {
		r.fail(key, "has more than %d decimals", market.MegahertzPlaces)
	}
	return rounded(hertz, 0)
}
