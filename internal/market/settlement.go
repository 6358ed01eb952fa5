package market

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
)

// The versions of the settlement's JSON form, without pools and with them.
const (
	SettlementVersion      = 1
	PoolsSettlementVersion = 2
)

// A Settlement says who owes what after an auction. Its amounts are exact
// decimals, and whole multiples of Unit.
type Settlement struct {
	Version      int           `json:"version"`
	Auction      string        `json:"auction"`
	Currency     string        `json:"currency,omitempty"`
	Unit         string        `json:"unit"`
	SellingPrice *string       `json:"selling_price"`
	GroupPrice   *string       `json:"group_price"`
	Trades       []Trade       `json:"trades"` // as in a public outcome, like the prices and Pools
	Pools        []PoolOutcome `json:"pools,omitempty"`
	Entries      []Due         `json:"entries"` // by trade: the seller, and then the buyers by rank
	Keys         []Total       `json:"keys"`    // in the order of their first ids
	Paid         string        `json:"paid"`    // by all buyers
	Received     string        `json:"received"`
	Surplus      string        `json:"surplus"` // Paid less Received, which goes to no bidder
}

// A Due is what one winning entry pays or receives.
type Due struct {
	ID          string `json:"id"`
	Role        Role   `json:"role"`
	Key         Key    `json:"key,omitzero"`
	Description string `json:"description,omitempty"`
	Pool        string `json:"pool,omitempty"`
	Firm        string `json:"firm,omitempty"`
	Channel     string `json:"channel"` // its seller's id
	Pays        string `json:"pays,omitempty"`
	Receives    string `json:"receives,omitempty"`
	// ChannelDescription is that of its seller, or else of its pool.
	ChannelDescription string `json:"channel_description,omitempty"`
}

// A Total adds up the winning entries of one key.
type Total struct {
	Key      Key      `json:"key,omitzero"`
	Firm     string   `json:"firm,omitempty"`
	Entries  []string `json:"entries"` // in id order
	Pays     string   `json:"pays"`
	Receives string   `json:"receives"`
}

// Ranked is the public trades with their buyers in the order of their ranks,
// which is that of their ids.
func (o Outcome) Ranked() []Trade {
	ranked := o.AllTrades()
	for i := range ranked {
		ranked[i].Buyers = slices.Sorted(slices.Values(ranked[i].Buyers))
	}
	return ranked
}

// Settle applies [Terms.Part] to the trades of o, which are given with their
// buyers in rank order. The roster is in id order.
func (t Terms) Settle(o Outcome, roster []Participant, ranked []Trade) (*Settlement, error) {
	if o.ByPool()[0].Trades == nil {
		o = o.WithTrades(roster, ranked)
	}
	s := &Settlement{
		Version: SettlementVersion, Auction: o.Auction, Currency: t.Currency, Unit: t.Unit().String(),
		SellingPrice: o.SellingPrice, GroupPrice: o.GroupPrice, Trades: o.Trades, Pools: o.Pools, Entries: []Due{},
	}
	if len(o.Pools) > 0 {
		s.Version = PoolsSettlementVersion
	}
	sums := accounts{}
	for _, trade := range ranked {
		traders, err := findTraders(roster, trade)
		if err != nil {
			return nil, err
		}
		pool := o.Pool(traders[0].Pool)
		prices, err := pool.Prices(t)
		if err != nil {
			return nil, err
		}
		for i, p := range traders {
			due := Due{
				ID: p.ID, Role: p.Role, Key: p.Key, Description: p.Description, Pool: p.Pool, Firm: p.Firm,
				Channel: trade.Seller, ChannelDescription: pool.ChannelDescription(traders[0]),
			}
			if sum := sums.enter(p); i == 0 {
				due.Receives = addTo(&sum.receives, t.part(prices.Selling, 1, 0))
			} else {
				due.Pays = addTo(&sum.pays, t.part(prices.Group, len(trade.Buyers), i-1))
			}
			s.Entries = append(s.Entries, due)
		}
	}
	s.total(sums)
	return s, nil
}

// findTraders returns the seller, and then the buyers.
func findTraders(roster []Participant, trade Trade) (traders []Participant, _ error) {
	for _, id := range slices.Concat([]string{trade.Seller}, trade.Buyers) {
		p, listed := Find(roster, id)
		if !listed {
			return nil, fmt.Errorf("%.80q trades, and is not on the roster", id)
		}
		traders = append(traders, p)
	}
	return traders, nil
}

// ChannelDescription is that of one of the pool's sellers, or else the pool's own.
func (p PoolOutcome) ChannelDescription(seller Participant) string {
	return cmp.Or(seller.Description, p.Description)
}

// Traded is o with the trades that s settles, even if they are private.
func (s *Settlement) Traded(o Outcome) Outcome {
	o.Trades, o.Pools = s.Trades, s.Pools
	return o
}

// An account is a [Total] while it is added up.
type account struct {
	firm           string
	entries        []string
	pays, receives big.Int
}

type accounts map[Key]*account

func (as accounts) enter(p Participant) *account {
	if as[p.Key] == nil {
		as[p.Key] = &account{firm: p.Firm}
	}
	a := as[p.Key]
	a.entries = append(a.entries, p.ID)
	return a
}

// addTo returns the amount as a decimal.
func addTo(sum, amount *big.Int) string {
	sum.Add(sum, amount)
	return nanoDecimal(amount)
}

func (s *Settlement) total(sums accounts) {
	var paid, received big.Int
	s.Keys = make([]Total, 0, len(sums))
	for key, a := range sums {
		slices.Sort(a.entries)
		s.Keys = append(s.Keys, Total{key, a.firm, a.entries, addTo(&paid, &a.pays), addTo(&received, &a.receives)})
	}
	slices.SortFunc(s.Keys, func(a, b Total) int { return cmp.Compare(a.Entries[0], b.Entries[0]) })
	s.Paid, s.Received, s.Surplus = nanoDecimal(&paid), nanoDecimal(&received), nanoDecimal(new(big.Int).Sub(&paid, &received))
}
