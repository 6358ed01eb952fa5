// Package private is what disclosure = "private" opens in place of the winners, in
// the clear: who is paired with whom, the records that say so, and the pads under
// which only their readers can make them out. Package secure computes the same
// bytes on shares.
//
// One pad must never mask two different plaintexts. So any change to the pairing,
// the network or the records needs a new [Version], which every pad depends on.
package private

import (
	"math/bits"

	"auctioneer/ddsm"
)

// The versions of the pairing, the records and the pads.
const (
	Version     = 1 // of the mechanisms with groups
	SiteVersion = 2 // of per-site
)

// VersionOf is the version of a mechanism's records.
func VersionOf(mechanism ddsm.Mechanism) int {
	if mechanism == ddsm.PerSite {
		return SiteVersion
	}
	return Version
}

func (l *Layout) version() byte {
	if l.PerSite() {
		return SiteVersion
	}
	return Version
}

// The widths of the secret numbers that put a list in a random order. Two items tie
// with probability 2^−width, and only a tie keeps their order from being uniform.
const (
	sideLotBits   = 24
	memberLotBits = 16
)

// A Layout places every record of one auction. It follows from public data alone.
// Entries are numbered as in [ddsm.Bids], sellers before buyers.
type Layout struct {
	Sellers, Buyers int
	Groups          [][]int
	Willing         bool // whether a winning group may leave members out

	// The bidders' part has a lane for each seller in sold, and for each buyer in the
	// rest. The organiser's part has one for each group, and one for each buyer.
	sold, channel, sharers, place field
	organiserChannel, buyerPlace  field
	bits                          int

	// Under per-site there are no groups, and organiserChannel has a lane for each buyer.
	sites   *ddsm.Plan
	byPlace []int // the sellers, by rising channel
}

// A field is a number for each of some lanes. Bit b of lane i is bit from + b·lanes + i
// of the records, counted from the lowest bit of the first byte.
type field struct{ from, lanes, width int }

// NewLayout lays out the records of an auction between sellers and groups of buyers.
func NewLayout(split ddsm.Split, sellers int, groups [][]int) *Layout {
	l := &Layout{Sellers: sellers, Groups: groups, Willing: split == ddsm.Willing}
	largest := 0
	for _, group := range groups {
		l.Buyers += len(group)
		largest = max(largest, len(group))
	}
	if sellers == 0 || len(groups) == 0 {
		return l
	}
	channelBits, countBits := bits.Len(uint(sellers)), 0
	if l.Willing {
		countBits = bits.Len(uint(largest))
	}
	l.sold = l.reserve(sellers, 1)
	l.channel = l.reserve(l.Buyers, channelBits)
	l.sharers = l.reserve(l.Buyers, countBits)
	l.place = l.reserve(l.Buyers, countBits)
	l.organiserChannel = l.reserve(len(groups), channelBits)
	l.buyerPlace = l.reserve(l.Buyers, countBits)
	return l
}

// LayoutOf is the layout of a plan's auction.
func LayoutOf(plan *ddsm.Plan) *Layout {
	if plan.Mechanism == ddsm.PerSite {
		return newSiteLayout(plan)
	}
	return NewLayout(plan.Split, plan.Sellers, plan.Groups)
}

func (l *Layout) reserve(lanes, width int) field {
	l.bits += lanes * width
	return field{l.bits - lanes*width, lanes, width}
}

// Empty reports whether the pool has no prices. All then know that nothing trades, and
// there are no records.
func (l *Layout) Empty() bool { return l.bits == 0 }

// Bytes is the size of the records, and of a pad.
func (l *Layout) Bytes() int { return (l.bits + 7) / 8 }

// SellersBits is the size of all sellers' records, which come first.
func (l *Layout) SellersBits() int { return l.channel.from }

// CountBits is the width of a buyer's place and of the number of its sharers.
func (l *Layout) CountBits() int { return l.place.width }

// ShufflesSellers tells which side is put in a random order for the pairing. It is
// the shorter one.
func (l *Layout) ShufflesSellers() bool { return l.Sellers <= len(l.Groups) }

// Lots are a run of coins, read as a secret number for each item of a list. Bit b of
// the i-th is coin From + b·Count + i.
type Lots struct{ From, Count, Bits int }

// End is the coin after the last.
func (l Lots) End() int { return l.From + l.Count*l.Bits }

// SideLots order the side that is shuffled.
func (l *Layout) SideLots() Lots { return Lots{0, min(l.Sellers, len(l.Groups)), sideLotBits} }

// MemberLots order the buyers within their groups, and are listed group by group.
// There are none where a group wins whole.
func (l *Layout) MemberLots() Lots {
	lots := Lots{l.SideLots().End(), 0, memberLotBits}
	if l.Willing && !l.Empty() {
		lots.Count = l.Buyers
	}
	return lots
}

// CoinBytes is how many coins the lots take. They follow the coins of the plan,
// so the prices and the winners are those of a public run.
func (l *Layout) CoinBytes() int { return l.MemberLots().End() / 8 }

// Sizes are those of the groups.
func (l *Layout) Sizes() []int {
	sizes := make([]int, len(l.Groups))
	for i, group := range l.Groups {
		sizes[i] = len(group)
	}
	return sizes
}

func (f field) read(records []byte, lane int) (value int) {
	for b := range f.width {
		at := uint(f.from + b*f.lanes + lane)
		value |= int(records[at/8]>>(at%8)&1) << b
	}
	return value
}

// add XORs the low bits of a value onto a lane, and returns the other bits.
func (f field) add(records []byte, lane int, value uint64) uint64 {
	for b := range f.width {
		at := uint(f.from + b*f.lanes + lane)
		records[at/8] ^= byte(value&1) << (at % 8)
		value >>= 1
	}
	return value
}
