package results

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"sync"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

// withTrades shows the trades of o. Ranked has the same ones, with their buyers in the order of their ranks.
func withTrades(roster *market.Listing, o market.Outcome, ranked []market.Trade) (*View, error) {
	v, err := withoutTrades(roster, o)
	if err != nil {
		return nil, err
	}
	ranks := map[string]int{}
	for _, trade := range ranked {
		for rank, id := range trade.Buyers {
			ranks[id] = rank
		}
	}
	for _, trade := range o.AllTrades() {
		t, err := v.addTrade(trade.Seller, len(trade.Buyers))
		if err != nil {
			return nil, err
		}
		for _, id := range trade.Buyers {
			if err := v.addBuyer(t, id, ranks[id]); err != nil {
				return nil, err
			}
		}
	}
	v.sumUp()
	return v, nil
}

// withWins shows what some entries know of an outcome that hides its trades.
func withWins(roster *market.Listing, o market.Outcome, wins map[string]protocol.Win) (*View, error) {
	v, err := withoutTrades(roster, o)
	if err != nil {
		return nil, err
	}
	sharers := map[string]int{}
	for _, win := range wins {
		sharers[win.Channel] = max(sharers[win.Channel], win.Sharers)
	}
	trades := map[string]*Trade{}
	for _, id := range slices.Sorted(maps.Keys(wins)) {
		win := wins[id]
		if trades[win.Channel] == nil {
			trades[win.Channel], err = v.addTrade(win.Channel, sharers[win.Channel])
		}
		if err == nil && id != win.Channel {
			err = v.addBuyer(trades[win.Channel], id, win.Rank)
		}
		if err != nil {
			return nil, err
		}
	}
	v.sumUp()
	return v, nil
}

// withoutTrades lays out the pools, the entries and the sites.
func withoutTrades(roster *market.Listing, o market.Outcome) (*View, error) {
	v := &View{Terms: roster.Terms, Complete: !o.HidesTrades(), outcome: o, roster: roster}
	v.plan = sync.OnceValues(v.newPlan)
	for _, p := range o.ByPool() {
		pool, err := newPool(v.Terms, p)
		if err != nil {
			return nil, err
		}
		v.Pools = append(v.Pools, pool)
	}
	v.Entries = make([]Entry, len(roster.Participants))
	for i := range v.Entries {
		p := &roster.Participants[i]
		pool := v.Pool(p.Pool)
		switch {
		case pool == nil:
			return nil, fmt.Errorf("%.80q is in a pool that the outcome does not have", p.ID)
		case p.Role == market.Seller:
			pool.Sellers++
		default:
			pool.Buyers++
		}
		v.Entries[i] = Entry{Participant: p, Position: i, In: pool}
	}
	v.addSites()
	return v, nil
}

func newPool(terms market.Terms, p market.PoolOutcome) (pool *Pool, err error) {
	pool = &Pool{Name: p.Pool, Description: p.Description, Members: p.Groups}
	pool.Groups = len(p.Groups)
	pool.Site = p.SitePrice.Amount
	if p.SellingPrice != nil && p.GroupPrice != nil {
		pool.Prices = Prices{Selling: *p.SellingPrice, Group: *p.GroupPrice}
	}
	if pool.Drawn() {
		pool.ticks, err = p.Prices(terms)
	}
	return pool, err
}

func (v *View) addTrade(sellerID string, sharers int) (*Trade, error) {
	seller, err := v.trader(sellerID)
	if err != nil {
		return nil, err
	}
	pool := seller.In
	if !pool.Drawn() {
		return nil, fmt.Errorf("%.80q trades, and the outcome has no prices for it", sellerID)
	}
	t := &Trade{Seller: seller, Sharers: sharers, Index: len(v.Trades)}
	t.Description = cmp.Or(seller.Description, pool.Description)
	seller.Trade = t
	v.setAmounts(t)
	pool.Trades = append(pool.Trades, t)
	v.Trades = append(v.Trades, t)
	return t, nil
}

// setAmounts says what a trade's seller gets, and about what each buyer pays.
func (v *View) setAmounts(t *Trade) {
	pool := t.Seller.In
	if v.Terms.PerSite() {
		t.EachPays, t.LeastPays, t.MostPays = pool.Site, pool.Site, pool.Site
		if t.Sharers > 0 {
			t.Seller.Receives = v.Terms.Amount(uint64(t.Sharers) * pool.ticks.Selling)
		}
		return
	}
	t.Seller.Receives = pool.Selling
	if t.Sharers > 0 {
		t.EachPays = v.Terms.EachPays(pool.ticks.Group, t.Sharers)
		t.LeastPays = v.Terms.Part(pool.ticks.Group, t.Sharers, t.Sharers-1)
		t.MostPays = v.Terms.Part(pool.ticks.Group, t.Sharers, 0)
	}
}

func (v *View) addBuyer(t *Trade, id string, rank int) error {
	buyer, err := v.trader(id)
	if err != nil {
		return err
	}
	if buyer.At == nil || buyer.Won() {
		return fmt.Errorf("%.80q is no buyer, or wins twice", id)
	}
	buyer.Trade = t
	buyer.rank = rank
	buyer.Pays = t.MostPays
	if t.LeastPays != t.MostPays {
		buyer.Pays = v.Terms.Part(t.Seller.In.ticks.Group, t.Sharers, rank)
	}
	buyer.At.Won = append(buyer.At.Won, buyer)
	t.Buyers = append(t.Buyers, buyer)
	return nil
}

// sumUp fills in the figures, once the trades are there.
func (v *View) sumUp() {
	for _, site := range v.Sites {
		slices.SortFunc(site.Won, byChannel)
		site.In.Sites++
		if v.Complete && len(site.Won) > 0 {
			site.In.WinningSites++
			site.In.WinningBuyers += len(site.Won)
		}
	}
	for _, pool := range v.Pools {
		pool.Hidden = !v.Complete && pool.Drawn() // with no price, all know that nothing trades
		if v.Complete {
			pool.Leased = len(pool.Trades)
		}
		pool.WhyNoTrade = v.whyNoTradeIn(pool)
		v.add(pool)
	}
	if v.HasPools() {
		v.WhyNoTrade = v.whyNoTradeAnywhere()
		return
	}
	v.Prices = v.Pools[0].Prices
	v.WhyNoTrade = v.Pools[0].WhyNoTrade
}

func (v *View) add(pool *Pool) {
	sum := &v.Figures
	sum.Groups += pool.Groups
	sum.Buyers += pool.Buyers
	sum.Sellers += pool.Sellers
	sum.Sites += pool.Sites
	sum.Hidden = sum.Hidden || pool.Hidden
	sum.Leased += pool.Leased
	sum.WinningBuyers += pool.WinningBuyers
	sum.WinningSites += pool.WinningSites
	if v.HasPools() && pool.Leased > 0 {
		sum.TradingPools++
	}
}
