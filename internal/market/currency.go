package market

import (
	"slices"
	"strings"

	"auctioneer/ddsm"
)

// The currencies whose minor unit in ISO 4217 is not a hundredth, by its decimals.
// Package golang.org/x/text/currency has those of everyday use instead, which differ: none for IQD, COP or RSD.
var minorUnits = map[int][]string{
	0: strings.Fields("BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX UYI VND VUV XAF XOF XPF YEN ¥ ￥ 円 ₩ ₫ ₲"),
	3: strings.Fields("BHD IQD JOD KWD LYD OMR TND"),
	4: strings.Fields("CLF UYW"),
}

// MinorPlaces is the decimals of the currency's minor unit; 2 for an unknown label.
func (t Terms) MinorPlaces() int {
	for places, labels := range minorUnits {
		if slices.Contains(labels, strings.ToUpper(t.Currency)) {
			return places
		}
	}
	return 2
}

// Unit is the smallest amount on an invoice: the currency's minor unit, or the tick
// where that does not divide it. So a tick is always a whole number of units.
func (t Terms) Unit() ddsm.Nano {
	minor := ddsm.Nano(Pow10(NanoPlaces - t.MinorPlaces()).Int64())
	if t.Tick%minor == 0 {
		return minor
	}
	return t.Tick
}
