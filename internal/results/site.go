package results

import (
	"cmp"

	"auctioneer/internal/market"
	"auctioneer/internal/market/nearby"
)

// A Site is one buyer's row of the list, which has an entry for each channel that it wants.
type Site struct {
	ID       string
	Position int // in [View.Sites]
	In       *Pool
	Entries  []*Entry // those that took part, in id order
	Won      []*Entry // those that the reader knows to have won, by rising channel
}

// Row is the first of the site's entries, which have the same key, firm, place and channels.
func (s *Site) Row() *market.Participant { return s.Entries[0].Participant }

// Block is the channels that the site holds under per-site. It is zero if there are none.
func (s *Site) Block() market.ChannelRange {
	if len(s.Won) == 0 {
		return market.ChannelRange{}
	}
	return market.ChannelRange{First: s.Won[0].Number(), Last: s.Won[len(s.Won)-1].Number()}
}

// Number is that of the channel that a winner leases under per-site, and otherwise 0.
func (e *Entry) Number() int { return e.TradeOrNone().Seller.Channel }

// SiteID is the id of a buyer's site under per-site, and otherwise empty.
func (v *View) SiteID(e *Entry) string {
	if e.At == nil || !v.Terms.PerSite() {
		return ""
	}
	return e.At.ID
}

func byChannel(a, b *Entry) int {
	return cmp.Or(cmp.Compare(a.Number(), b.Number()), cmp.Compare(a.Trade.Seller.ID, b.Trade.Seller.ID))
}

func (v *View) addSites() {
	byRow := map[market.Participant]*Site{}
	for i := range v.Entries {
		e := &v.Entries[i]
		if e.Role != market.Buyer {
			continue
		}
		row := nearby.RowOf(v.Terms, *e.Participant)
		e.At = byRow[row]
		if e.At == nil {
			// Under the older mechanisms, only a second entry shows that an id like "12/1" is not the site's own.
			e.At = &Site{ID: e.SiteID(), Position: len(v.Sites), In: e.In}
			byRow[row] = e.At
			v.Sites = append(v.Sites, e.At)
		} else {
			e.At.ID = row.ID
		}
		e.At.Entries = append(e.At.Entries, e)
	}
}
