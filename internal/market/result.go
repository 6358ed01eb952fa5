package market

import (
	"fmt"

	"auctioneer/ddsm"
)

// A Result is what a run gives in one pool, by the indices of its plan.
type Result struct {
	ddsm.Prices // zero when a side is empty
	Trades      []ddsm.Trade
}

// Result pairs the winners of a public run.
func (r *Lineup) Result(won ddsm.Outcome) Result { return Result{won.Prices, r.Plan.Trades(won)} }

// Outcome is [Lineups.Outcome] for the winners of an auction without pools.
func (r *Lineup) Outcome(won ddsm.Outcome) Outcome {
	return r.OutcomeOf(won.Prices, r.Plan.Trades(won))
}

// OutcomeOf is [Lineup.Outcome] for winners who are paired already.
func (r *Lineup) OutcomeOf(prices ddsm.Prices, trades []ddsm.Trade) Outcome {
	return Lineups{r}.Outcome([]Result{{prices, trades}})
}

// Outcome puts one result for each pool in the users' ids and money.
func (rs Lineups) Outcome(results []Result) Outcome {
	t := rs[0].listing.Terms
	o := Outcome{Auction: t.ID, Currency: t.Currency, Notes: rs.notes()}
	o.Direction, o.Order = rs.order()
	pools := make([]PoolOutcome, len(rs))
	for i, r := range rs {
		pools[i] = r.outcome(results[i])
	}
	o = o.withPools(pools)
	o.Version = o.VersionFor(false)
	return o
}

func (rs Lineups) notes() []string {
	fellBack := 0
	for _, r := range rs {
		if r.fellBack() {
			fellBack++
		}
	}
	if fellBack == 0 {
		return nil
	}
	groups := "The final groups"
	if rs.Named() {
		groups = fmt.Sprintf("In %d of the pools, the final groups", fellBack)
	}
	return []string{groups + ` were over the limits of the "table" selector, so "levels" ran in its place. ` +
		`Both have the same law.`}
}

// order is that of the sites, under per-site.
func (rs Lineups) order() (Direction, []string) {
	plan := rs.Auction().Sites
	if plan == nil {
		return "", nil
	}
	ids := make([]string, len(plan.Order.Sites))
	for place, site := range plan.Order.Sites {
		ids[place] = plan.Sites[site].ID
	}
	if plan.Order.Down {
		return Down, ids
	}
	return Up, ids
}

func (r *Lineup) outcome(result Result) PoolOutcome {
	t, own := r.listing.Terms, findPool(r.listing.PoolTerms, r.Pool)
	p := PoolOutcome{
		Pool: r.Pool, Description: own.Description,
		MinPrice: t.optionalAmount(own.ListMin), MaxPrice: t.optionalAmount(own.ListMax),
		Trades: r.Trades(result),
	}
	if t.PerSite() {
		p.SitePrice = SitePrice{Applies: true, Amount: t.optionalAmount(result.Group)}
		return p
	}
	p.Groups = r.GroupIDs()
	if result.Prices != (ddsm.Prices{}) {
		p.SellingPrice, p.GroupPrice = new(t.Amount(result.Selling)), new(t.Amount(result.Group))
	}
	return p
}

// Trades puts a result's trades in the users' ids and money.
func (r *Lineup) Trades(result Result) []Trade {
	t, trades := r.listing.Terms, []Trade{}
	if result.Prices == (ddsm.Prices{}) {
		return trades
	}
	for _, trade := range result.Trades {
		seller, sharers := &r.listing.Participants[r.Sellers[trade.Seller]], len(trade.Buyers)
		if t.PerSite() {
			sharers = 1 // each pays the whole price
		}
		trades = append(trades, Trade{
			Seller: seller.ID, Channel: seller.Channel,
			Buyers: r.buyerIDs(trade.Buyers), EachPays: t.EachPays(result.Group, sharers),
		})
	}
	return trades
}
