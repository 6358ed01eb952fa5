package market

import (
	"errors"
	"fmt"
	"slices"

	"auctioneer/ddsm"
)

// PoolTerms are the pools' own terms, as the outcome repeats them.
func (o Outcome) PoolTerms(t Terms) (pools []PoolTerms, _ error) {
	var e exactReader
	for _, p := range o.Pools {
		own := PoolTerms{Pool: p.Pool, Description: p.Description}
		own.ListMin = e.optionalTicks(p.MinPrice, t.Tick)
		own.ListMax = e.optionalTicks(p.MaxPrice, t.Tick)
		if own != (PoolTerms{Pool: p.Pool}) {
			pools = append(pools, own)
		}
	}
	return pools, e.err
}

// Check reports the first way in which an outcome departs from what these lineups make
// public: its groups, or under per-site its order, its prices and any trades that it shows.
// The lineups may lack the pools in which nobody has bid.
func (rs Lineups) Check(o Outcome) error {
	pools, err := rs.poolsOf(o)
	if err != nil {
		return err
	}
	direction, order := rs.order()
	if o.Direction != direction || !slices.Equal(o.Order, order) {
		return errors.New("the order and the direction do not follow from the roster and the beacon")
	}
	for i, r := range rs {
		if !slices.EqualFunc(r.GroupIDs(), pools[i].Groups, slices.Equal) {
			return errGroups
		}
	}
	if rs.Auction().Sites == nil {
		return nil
	}
	won := make([]ddsm.Outcome, len(rs))
	for i, r := range rs {
		won[i], err = r.leases(pools[i])
		if err != nil {
			return inPool(r.Pool, err)
		}
	}
	return rs.Auction().Sites.Check(won)
}

var errGroups = errors.New("the groups do not follow from the roster and the beacon")

// poolsOf finds each lineup's pool in o. Nothing may have happened in any other.
func (rs Lineups) poolsOf(o Outcome) ([]PoolOutcome, error) {
	perSite, all := rs.Auction().Sites != nil, o.ByPool()
	found := make([]PoolOutcome, 0, len(rs))
	for i, p := range all {
		hasRoster := len(found) < len(rs) && rs[len(found)].Pool == p.Pool
		switch {
		case i > 0 && all[i-1].Pool >= p.Pool || !hasRoster && len(p.Groups) > 0:
			return nil, errGroups
		case p.SitePrice.Applies != perSite || perSite && (p.SellingPrice != nil || p.GroupPrice != nil):
			return nil, inPool(p.Pool, errors.New("the prices are those of another mechanism"))
		case hasRoster:
			found = append(found, p)
		case p.SitePrice.Amount != "" || len(p.Trades) > 0:
			return nil, inPool(p.Pool, errors.New("there is a price or a trade, and nobody has bid"))
		}
	}
	if len(rs[0].listing.Participants) == 0 && len(found) == 0 {
		return []PoolOutcome{{}}, nil // with no bid at all, the one lineup cannot know its pool's name
	}
	if len(found) < len(rs) {
		return nil, errGroups
	}
	return found, nil
}

// leases reads a pool's outcome under per-site back into the indices of its plan.
func (r *Lineup) leases(p PoolOutcome) (ddsm.Outcome, error) {
	price, err := r.listing.Terms.Ticks(p.SitePrice.Amount)
	if err != nil {
		return ddsm.Outcome{}, err
	}
	won := ddsm.Outcome{
		Prices:   ddsm.Prices{Selling: price, Group: price},
		Sellers:  make([]bool, len(r.Sellers)),
		Buyers:   make([]bool, len(r.Buyers)),
		Channels: make([]int, len(r.Buyers)),
	}
	for _, trade := range p.Trades {
		seller, err := r.markWinner(trade.Seller, r.Sellers, won.Sellers)
		if err != nil {
			return won, err
		}
		if trade.Channel != r.Plan.Channels[seller] || trade.EachPays != p.SitePrice.Amount {
			return won, fmt.Errorf("the trade of %q is not of its channel, or not at the pool's price", trade.Seller)
		}
		for _, id := range trade.Buyers {
			buyer, err := r.markWinner(id, r.Buyers, won.Buyers)
			if err != nil {
				return won, err
			}
			won.Channels[buyer] = trade.Channel
		}
	}
	return won, nil
}

// markWinner finds an id on one side of the lineup, and sets its flag.
func (r *Lineup) markWinner(id string, side []int, won []bool) (int, error) {
	entry, listed := indexOf(r.listing.Participants, id)
	i, onSide := slices.BinarySearch(side, entry)
	switch {
	case !listed || !onSide:
		return 0, fmt.Errorf("%.80q trades, and has no such bid in the pool", id)
	case won[i]:
		return 0, fmt.Errorf("%q trades twice", id)
	}
	won[i] = true
	return i, nil
}
