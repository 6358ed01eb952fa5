package market

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"slices"
)

// SettlementVersion is the version of the settlement's JSON form.
const SettlementVersion = 1

// A Settlement says who owes what after an auction. Its amounts are exact
// decimals, and whole multiples of Unit.
type Settlement struct {
	Version      int     `json:"version"`
	Auction      string  `json:"auction"`
	Currency     string  `json:"currency,omitempty"`
	Unit         string  `json:"unit"`
	SellingPrice *string `json:"selling_price"`
	GroupPrice   *string `json:"group_price"`
	Trades       []Trade `json:"trades"`  // as in a public outcome
	Entries      []Due   `json:"entries"` // by trade: the seller, and then the buyers by rank
	Keys         []Total `json:"keys"`    // in the order of their first ids
	Paid         string  `json:"paid"`    // by all buyers
	Received     string  `json:"received"`
	Surplus      string  `json:"surplus"` // Paid less Received, which goes to no bidder
}

// A Due is what one winning entry pays or receives.
type Due struct {
	ID          string `json:"id"`
	Role        Role   `json:"role"`
	Key         Key    `json:"key,omitzero"`
	Description string `json:"description,omitempty"`
	Channel     string `json:"channel"` // its seller's id
	Pays        string `json:"pays,omitempty"`
	Receives    string `json:"receives,omitempty"`
}

// A Total adds up the winning entries of one key.
type Total struct {
	Key      Key      `json:"key,omitzero"`
	Entries  []string `json:"entries"` // in id order
	Pays     string   `json:"pays"`
	Receives string   `json:"receives"`
}

// Ranked is the public trades with their buyers in the order of their ranks,
// which is that of their ids.
func (o Outcome) Ranked() []Trade {
	ranked := slices.Clone(o.Trades)
	for i := range ranked {
		ranked[i].Buyers = slices.Sorted(slices.Values(ranked[i].Buyers))
	}
	return ranked
}

// Settle applies [Terms.Part] to the trades of o, which are given with their
// buyers in rank order. The roster is in id order.
func (t Terms) Settle(o Outcome, roster []Participant, ranked []Trade) (*Settlement, error) {
	s := &Settlement{
		Version: SettlementVersion, Auction: o.Auction, Currency: t.Currency, Unit: t.Unit().String(),
		SellingPrice: o.SellingPrice, GroupPrice: o.GroupPrice, Trades: o.Trades, Entries: []Due{},
	}
	if s.Trades == nil {
		s.Trades = append([]Trade{}, Outcome{Trades: ranked}.Ranked()...)
	}
	selling, group, err := t.prices(o)
	if err != nil && len(ranked) > 0 {
		return nil, err
	}
	sums := accounts{}
	for _, trade := range ranked {
		for i, id := range slices.Concat([]string{trade.Seller}, trade.Buyers) {
			at, listed := slices.BinarySearchFunc(roster, id, func(p Participant, id string) int { return cmp.Compare(p.ID, id) })
			if !listed {
				return nil, fmt.Errorf("%.80q trades, and is not on the roster", id)
			}
			p := roster[at]
			due, sum := Due{ID: id, Role: p.Role, Key: p.Key, Description: p.Description, Channel: trade.Seller}, sums.enter(p)
			if i == 0 {
				due.Receives = addTo(&sum.receives, t.part(selling, 1, 0))
			} else {
				due.Pays = addTo(&sum.pays, t.part(group, len(trade.Buyers), i-1))
			}
			s.Entries = append(s.Entries, due)
		}
	}
	s.total(sums)
	return s, nil
}

func (t Terms) prices(o Outcome) (selling, group uint64, err error) {
	if o.SellingPrice == nil || o.GroupPrice == nil {
		return 0, 0, errors.New("the outcome has no prices")
	}
	if selling, err = t.Ticks(*o.SellingPrice); err == nil {
		group, err = t.Ticks(*o.GroupPrice)
	}
	return selling, group, err
}

// An account is a [Total] while it is added up.
type account struct {
	entries        []string
	pays, receives big.Int
}

type accounts map[Key]*account

func (as accounts) enter(p Participant) *account {
	if as[p.Key] == nil {
		as[p.Key] = new(account)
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
		s.Keys = append(s.Keys, Total{key, a.entries, addTo(&paid, &a.pays), addTo(&received, &a.receives)})
	}
	slices.SortFunc(s.Keys, func(a, b Total) int { return cmp.Compare(a.Entries[0], b.Entries[0]) })
	s.Paid, s.Received, s.Surplus = nanoDecimal(&paid), nanoDecimal(&received), nanoDecimal(new(big.Int).Sub(&paid, &received))
}
