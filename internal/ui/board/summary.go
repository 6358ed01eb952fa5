package board

import (
	"encoding/json"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

// A summary is an outcome in figures, or one of its pools. That of an outcome with pools
// has no prices, and adds up the pools' counts.
type summary struct {
	SellingPrice  *string  `json:"selling_price"`
	GroupPrice    *string  `json:"group_price"`
	Groups        int      `json:"groups"`
	Trades        int      `json:"trades"`
	WinningBuyers int      `json:"winning_buyers"`
	TradingPools  int      `json:"pools_with_trades,omitempty"`
	Notes         []string `json:"notes,omitempty"`
	WhyNoTrade    string   `json:"why_no_trade,omitempty"`
	Caveat        string   `json:"caveat,omitempty"`
	WhyHidden     string   `json:"why_hidden,omitempty"` // set if the winners are private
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

// summarise returns the summary of o, and that of each pool by its name.
func summarise(o *protocol.Outcome) (summary, map[string]*summary) {
	whole := summary{SellingPrice: o.SellingPrice, GroupPrice: o.GroupPrice, Notes: o.Notes, WhyNoTrade: o.WhyNoTrade(o.Terms), Caveat: o.Caveat()}
	pools, hidden := map[string]*summary{}, o.HidesTrades()
	for _, p := range o.ByPool() {
		s := &summary{SellingPrice: p.SellingPrice, GroupPrice: p.GroupPrice, Groups: len(p.Groups), Trades: len(p.Trades), WhyNoTrade: o.WhyNoTradeIn(p, o.Terms)}
		for _, trade := range p.Trades {
			s.WinningBuyers += len(trade.Buyers)
		}
		if hidden && p.GroupPrice != nil { // with an empty side, all know that nothing trades
			s.WhyHidden, whole.WhyHidden = market.WhyHidden, market.WhyHidden
		}
		if p.Pool != "" && s.Trades > 0 {
			whole.TradingPools++
		}
		whole.Groups += s.Groups
		whole.Trades += s.Trades
		whole.WinningBuyers += s.WinningBuyers
		pools[p.Pool] = s
	}
	return whole, pools
}
