package market

import (
	"math/big"
	"strings"

	"auctioneer/ddsm"
)

// The decimals that are kept.
const (
	NanoPlaces  = 9 // of a ddsm.Nano, and of a degree
	MetrePlaces = 3 // of a length in metres
	sharePlaces = 4 // of a tick to which a buyer's part is rounded up
)

// MaxPrice is the highest price that the role may name, in ticks.
func (t Terms) MaxPrice(role Role) uint32 {
	if role == Seller {
		return t.MaxQuote
	}
	return t.MaxBid
}

// InTicks is an amount of money as a number of ticks, which may not be whole.
func (t Terms) InTicks(amount *big.Rat) *big.Rat {
	return new(big.Rat).Quo(amount, big.NewRat(int64(t.Tick), int64(ddsm.One)))
}

// Amount is a number of ticks as an exact decimal without trailing zeros.
func (t Terms) Amount(ticks uint64) string {
	return t.scale(new(big.Int).SetUint64(ticks), 0)
}

// optionalAmount is empty for 0.
func (t Terms) optionalAmount(ticks uint64) string {
	if ticks == 0 {
		return ""
	}
	return t.Amount(ticks)
}

// Money is a number of ticks as [Terms.Display] writes it.
func (t Terms) Money(ticks uint64) string { return t.Display(t.Amount(ticks)) }

// Display writes an amount for people: its [Terms.Figure], and the currency if
// there is one.
func (t Terms) Display(amount string) string {
	return strings.TrimSpace(t.Figure(amount) + " " + t.Currency)
}

// Figure writes an amount with at least the tick's decimals. One that is finer
// than the tick has at least those of the currency's minor unit.
func (t Terms) Figure(amount string) string {
	_, ofTick, _ := strings.Cut(t.Amount(1), ".")
	whole, decimals, _ := strings.Cut(amount, ".")
	wanted := len(ofTick)
	if len(decimals) > wanted {
		wanted = t.MinorPlaces()
	}
	if amount == "" || len(decimals) >= wanted {
		return amount
	}
	return whole + "." + decimals + strings.Repeat("0", wanted-len(decimals))
}

// EachPays is one of n equal parts of a price, rounded up so that the parts cover it.
func (t Terms) EachPays(ticks uint64, n int) string {
	part := new(big.Int).SetUint64(ticks)
	part.Mul(part, Pow10(sharePlaces)).Add(part, big.NewInt(int64(n-1))).Quo(part, big.NewInt(int64(n)))
	return t.scale(part, sharePlaces)
}

// scale writes n / 10^places ticks as money.
func (t Terms) scale(n *big.Int, places int) string {
	return bigDecimal(new(big.Int).Mul(n, big.NewInt(int64(t.Tick))), places+NanoPlaces)
}

// Metres writes a length as an exact decimal.
func Metres(millimetres int64) string { return decimal(millimetres, MetrePlaces) }

// decimal writes n / 10^places, for places > 0.
func decimal(n int64, places int) string { return bigDecimal(big.NewInt(n), places) }

func bigDecimal(n *big.Int, places int) string {
	digits, negative := strings.CutPrefix(n.String(), "-")
	digits = strings.Repeat("0", max(0, places+1-len(digits))) + digits
	text, decimals := digits[:len(digits)-places], strings.TrimRight(digits[len(digits)-places:], "0")
	if decimals != "" {
		text += "." + decimals
	}
	if negative {
		return "-" + text
	}
	return text
}

// Pow10 is 10 to the power of n.
func Pow10(n int) *big.Int { return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil) }
