package private

import (
	"errors"
	"slices"

	"auctioneer/ddsm"
)

// ErrUnreadable is the error of a record that no auction could have written.
var ErrUnreadable = errors.New("the private result does not open with this key: " +
	"the bid was sealed by a program that derives its pads in another way")

// Records writes the trades down for all their readers, without pads. Sellers and
// places are counted from 1, so that the record of an entry that lost is all zeros.
func (l *Layout) Records(trades []ddsm.Trade) []byte {
	if l.PerSite() {
		return l.siteRecords(trades)
	}
	records := make([]byte, l.Bytes())
	for _, trade := range trades {
		l.sold.add(records, trade.Seller, 1)
		l.organiserChannel.add(records, trade.Group, uint64(trade.Seller+1))
		for i, buyer := range trade.Buyers {
			l.channel.add(records, buyer, uint64(trade.Seller+1))
			l.sharers.add(records, buyer, uint64(len(trade.Buyers)))
			l.place.add(records, buyer, uint64(i+1))
			l.buyerPlace.add(records, buyer, uint64(i+1))
		}
	}
	return records
}

// Sold reads a seller's record, from which the pads have been taken off.
func (l *Layout) Sold(records []byte, seller int) bool { return l.sold.read(records, seller) > 0 }

// A Purchase is what a buyer knows of its trade. That of a buyer who lost is zero.
type Purchase struct {
	Seller  int
	Sharers int // how many buyers the trade has
	Place   int // this buyer's among them, from 0
}

// Bought reads the record of a buyer in that group, from which the pads have been taken off.
func (l *Layout) Bought(records []byte, group []int, buyer int) (Purchase, error) {
	channel := l.channel.read(records, buyer)
	sharers := l.sharers.read(records, buyer)
	place := l.place.read(records, buyer)
	if channel == 0 && sharers == 0 && place == 0 {
		return Purchase{}, nil
	}
	if !l.Willing {
		sharers, place = len(group), slices.Index(l.served(records, group), buyer)+1
	}
	if channel == 0 || channel > l.Sellers || place == 0 || place > sharers || sharers > len(group) {
		return Purchase{}, ErrUnreadable
	}
	return Purchase{channel - 1, sharers, place - 1}, nil
}

// Trades reads the organiser's part, from which the pads have been taken off. It
// returns what [Layout.Pair] made.
func (l *Layout) Trades(records []byte) (trades []ddsm.Trade, _ error) {
	if l.PerSite() {
		return l.siteTrades(records)
	}
	sold := make([]bool, l.Sellers)
	for g, group := range l.Groups {
		channel := l.organiserChannel.read(records, g)
		if channel == 0 {
			continue
		}
		served := l.served(records, group)
		if channel > l.Sellers || sold[channel-1] || len(served) == 0 {
			return nil, ErrUnreadable
		}
		sold[channel-1] = true
		trades = append(trades, ddsm.Trade{Seller: channel - 1, Group: g, Buyers: served})
	}
	slices.SortFunc(trades, bySeller)
	return trades, nil
}

// served lists a winning group's buyers by their places, or nobody if those are not
// the numbers from 1 on.
func (l *Layout) served(records []byte, group []int) []int {
	served := slices.Clone(group)
	if !l.Willing {
		slices.Sort(served)
		return served
	}
	place := func(buyer int) int { return l.buyerPlace.read(records, buyer) }
	served = slices.DeleteFunc(served, func(buyer int) bool { return place(buyer) == 0 })
	slices.SortFunc(served, func(a, b int) int { return place(a) - place(b) })
	for i, buyer := range served {
		if place(buyer) != i+1 {
			return nil
		}
	}
	return served
}
