package market

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
)

const cent = ddsm.One / 100

func TestPart(t *testing.T) {
	for _, c := range []struct {
		tick  ddsm.Nano
		price uint64
		parts []string
	}{
		{ddsm.One, 14, []string{"4.67", "4.67", "4.66"}},
		{cent, 1, []string{"0.01", "0", "0"}},
		{ddsm.One / 40, 5, []string{"0.075", "0.05"}},
		{ddsm.One / 1000, 1001, []string{"0.501", "0.5"}},
		{maxTick, math.MaxUint32 * 3, []string{"6442450942500000000", "6442450942500000000"}},
	} {
		for rank, want := range c.parts {
			require.Equal(t, want, Terms{Tick: c.tick}.Part(c.price, len(c.parts), rank))
		}
	}
}

func TestPartsAreInTheCurrencysMinorUnit(t *testing.T) {
	for currency, want := range map[string][2]string{
		"JPY": {"334", "333"}, "krw": {"334", "333"}, "¥": {"334", "333"},
		"EUR": {"333.34", "333.33"}, "RSD": {"333.34", "333.33"}, "credits": {"333.34", "333.33"},
		"KWD": {"333.334", "333.333"}, "IQD": {"333.334", "333.333"},
	} {
		terms := Terms{Tick: ddsm.One, Currency: currency}
		require.Equal(t, want, [2]string{terms.Part(1000, 3, 0), terms.Part(1000, 3, 1)}, currency)
	}
	require.Equal(t, "0.5", Terms{Tick: ddsm.One / 2, Currency: "JPY"}.Unit().String(), "the tick is finer than the yen")
	require.Equal(t, "4.500 KWD", Terms{Tick: ddsm.One, Currency: "KWD"}.Display("4.5"))
}
