package results

import (
	"cmp"
	"slices"

	"auctioneer/internal/market"
)

// The versions of the settlement's JSON form.
const (
	settlementVersion        = 1
	poolsSettlementVersion   = 2
	perSiteSettlementVersion = 3
)

// A Settlement says who owes what after an auction. Its amounts are whole multiples of Unit.
type Settlement struct {
	Version      int                  `json:"version"`
	Auction      string               `json:"auction"`
	Currency     string               `json:"currency,omitempty"`
	Unit         string               `json:"unit"`
	SellingPrice *string              `json:"selling_price"`
	GroupPrice   *string              `json:"group_price"`
	SitePrice    market.SitePrice     `json:"site_price,omitzero"`
	Trades       []market.Trade       `json:"trades"` // as in a public outcome, like the prices and Pools
	Pools        []market.PoolOutcome `json:"pools,omitempty"`
	Entries      []Due                `json:"entries"` // by trade: the seller, and then the buyers by rank
	Keys         []Account            `json:"keys"`
	Paid         string               `json:"paid"` // by all buyers
	Received     string               `json:"received"`
	Surplus      string               `json:"surplus"` // Paid less Received, which goes to no bidder
	Border
}

// A Due is what one winning entry pays or receives.
type Due struct {
	ID          string      `json:"id"`
	Role        market.Role `json:"role"`
	Key         market.Key  `json:"key,omitzero"`
	Description string      `json:"description,omitempty"`
	Pool        string      `json:"pool,omitempty"`
	Firm        string      `json:"firm,omitempty"`
	Channel     string      `json:"channel"` // its seller's id
	Pays        string      `json:"pays,omitempty"`
	Receives    string      `json:"receives,omitempty"`

	ChannelDescription string `json:"channel_description,omitempty"`
	Tuning
}

// A Tuning is where a winning entry stands in the frequency plan. It is empty but under per-site.
type Tuning struct {
	Site    string `json:"site,omitempty"`  // a buyer's
	Block   string `json:"block,omitempty"` // all that the site holds, like "1-4"
	Number  int    `json:"channel_number,omitempty"`
	LowMHz  string `json:"low_mhz,omitempty"` // of that one channel
	HighMHz string `json:"high_mhz,omitempty"`
}

// Tuning has only the site for an entry that did not win.
func (v *View) Tuning(e *Entry) Tuning {
	t := Tuning{Site: v.SiteID(e), Number: e.Number()}
	t.LowMHz, t.HighMHz = Megahertz(v.Terms, One(t.Number))
	if t.Site != "" && e.Won() {
		t.Block = e.At.Block().String()
	}
	return t
}

// An Account adds up the winning entries of one key.
type Account struct {
	Key     market.Key `json:"key,omitzero"`
	Firm    string     `json:"firm,omitempty"`
	Entries []string   `json:"entries"` // in id order
	Total

	Won []*Entry `json:"-"` // the same
}

// A Total is what some entries pay and receive together.
type Total struct {
	Pays     string `json:"pays"`
	Receives string `json:"receives"`
}

// TotalOf adds up entries of one view.
func TotalOf(entries []*Entry) Total {
	var pays, receives sum
	for _, e := range entries {
		pays.add(e.Pays)
		receives.add(e.Receives)
	}
	return Total{Pays: pays.String(), Receives: receives.String()}
}

// Accounts lists the keys that won, in the order of their first winning entries.
func (v *View) Accounts() []Account {
	accounts := []Account{}
	positions := map[market.Key]int{}
	for i := range v.Entries {
		e := &v.Entries[i]
		if !e.Won() {
			continue
		}
		k, known := positions[e.Key]
		if !known {
			k = len(accounts)
			positions[e.Key] = k
			accounts = append(accounts, Account{Key: e.Key, Firm: e.Firm})
		}
		accounts[k].Won = append(accounts[k].Won, e)
	}
	for k, a := range accounts {
		accounts[k].Entries = idsOf(a.Won)
		accounts[k].Total = TotalOf(a.Won)
	}
	return accounts
}

// Settlement takes a complete view.
func (v *View) Settlement() *Settlement {
	o := v.outcome
	total := TotalOf(v.Winners())
	s := &Settlement{
		Version: settlementVersion, Auction: o.Auction, Currency: v.Terms.Currency, Unit: v.Terms.Unit().String(),
		SellingPrice: o.SellingPrice, GroupPrice: o.GroupPrice, SitePrice: o.SitePrice,
		Trades: o.Trades, Pools: o.Pools,
		Entries: []Due{}, Keys: v.Accounts(), Border: v.Border(),
		Paid: total.Pays, Received: total.Receives, Surplus: total.Surplus(),
	}
	if v.Terms.PerSite() {
		s.Version = perSiteSettlementVersion
	} else if v.HasPools() {
		s.Version = poolsSettlementVersion
	}
	for _, t := range v.Trades {
		ranked := slices.Clone(t.Buyers)
		slices.SortFunc(ranked, func(a, b *Entry) int { return cmp.Compare(a.rank, b.rank) })
		for _, e := range slices.Insert(ranked, 0, t.Seller) {
			s.Entries = append(s.Entries, Due{
				ID: e.ID, Role: e.Role, Key: e.Key, Description: e.Description, Pool: e.Pool, Firm: e.Firm,
				Channel: t.Seller.ID, Pays: e.Pays, Receives: e.Receives,
				ChannelDescription: t.Description, Tuning: v.Tuning(e),
			})
		}
	}
	return s
}
