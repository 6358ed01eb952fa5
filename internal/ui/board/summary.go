package board

import (
	"encoding/json"
	"time"

	"auctioneer/internal/market"
	"auctioneer/internal/results"
)

// A summary is [results.Figures] as pages and the API show them.
type summary struct {
	SellingPrice  *string          `json:"selling_price"`
	GroupPrice    *string          `json:"group_price"`
	SitePrice     market.SitePrice `json:"site_price,omitzero"`
	Direction     market.Direction `json:"direction,omitempty"`
	Groups        int              `json:"groups"`
	Trades        int              `json:"trades"`
	WinningBuyers int              `json:"winning_buyers"`
	TradingPools  int              `json:"pools_with_trades,omitempty"`
	Sites         *int             `json:"sites,omitempty"`         // under per-site
	WinningSites  *int             `json:"winning_sites,omitempty"` // likewise, unless that is private
	ClosedAt      time.Time        `json:"closed_at,omitzero"`
	Notes         []string         `json:"notes,omitempty"`
	WhyNoTrade    string           `json:"why_no_trade,omitempty"`
	Caveat        string           `json:"caveat,omitempty"`
	WhyHidden     string           `json:"why_hidden,omitempty"` // set if the winners are private
}

func (r *result) summaryOf(f results.Figures) summary {
	s := summary{
		Groups: f.Groups, Trades: f.Leased, WinningBuyers: f.WinningBuyers, TradingPools: f.TradingPools,
		WhyNoTrade: f.WhyNoTrade, WhyHidden: f.WhyHidden(),
	}
	switch {
	case r.Terms.PerSite():
		s.SitePrice = market.SitePrice{Applies: true, Amount: f.Site}
		s.Sites = &f.Sites
		if !f.Hidden {
			s.WinningSites = &f.WinningSites
		}
	case f.Drawn():
		s.SellingPrice, s.GroupPrice = &f.Selling, &f.Group
	}
	return s
}

// MarshalJSON writes null for the counts that private terms hide.
func (s summary) MarshalJSON() ([]byte, error) {
	type plain summary
	if s.WhyHidden == "" {
		return json.Marshal(plain(s))
	}
	return json.Marshal(struct {
		plain
		Trades        *int `json:"trades"`
		WinningBuyers *int `json:"winning_buyers"`
	}{plain: plain(s)})
}
