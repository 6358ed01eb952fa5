package board

import (
	"cmp"
	"slices"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/turnout"
)

// A result is an outcome made ready to show. It never changes.
type result struct {
	terms   market.Terms
	summary summary
	pools   map[string]*summary
	roster  []market.Participant
	ids     []string  // of the roster
	folded  []string  // by entry of the roster: its id, pool and firm
	winners []*winner // by trade, the seller first
	totals  map[turnout.Owner]total
	groups  []group // only where they stand in for private winners
	files   resultFiles
}

// A winner is a seller who leases a channel, or a buyer who gets to use one.
type winner struct {
	ID                 string      `json:"id"`
	Role               market.Role `json:"role"`
	Firm               string      `json:"firm,omitempty"`
	Pool               string      `json:"pool,omitempty"`
	Channel            string      `json:"channel"` // its seller's id
	ChannelDescription string      `json:"channel_description,omitempty"`
	Pays               string      `json:"pays,omitempty"` // the trade's each_pays
	Receives           string      `json:"receives,omitempty"`

	Invoiced string `json:"-"`
	Trade    int    `json:"-"` // counted through all pools
	entry    int    // its position on the roster
}

func (b *board) makeResult(id string) (*result, error) {
	outcome, err := b.source.Outcome(id)
	if err != nil {
		return nil, err
	}
	if outcome == nil {
		return nil, errNoOutcome
	}
	return newResult(outcome)
}

func newResult(o *protocol.Outcome) (*result, error) {
	r := &result{terms: o.Terms, roster: o.Roster, ids: o.RosterIDs()}
	for _, p := range o.Roster {
		r.folded = append(r.folded, fold(p.ID, p.Pool, p.Firm))
	}
	settlement, err := o.Terms.Settle(o.Outcome, o.Roster, o.Ranked())
	if err != nil {
		return nil, err
	}
	if r.totals, err = totalsOf(o.Roster, settlement); err != nil {
		return nil, err
	}
	r.addWinners(o.AllTrades(), settlement)
	if r.summary, r.pools = summarise(o); r.summary.WhyHidden != "" {
		r.addGroups(o.ByPool())
	}
	return r, r.writeFiles(o, settlement)
}

// addWinners keeps the outcome's order of buyers, which need not be the settlement's.
func (r *result) addWinners(trades []market.Trade, settlement *market.Settlement) {
	dues := make(map[string]*market.Due, len(settlement.Entries))
	for i, due := range settlement.Entries {
		dues[due.ID] = &settlement.Entries[i]
	}
	for i, trade := range trades {
		for _, id := range slices.Concat([]string{trade.Seller}, trade.Buyers) {
			due := dues[id]
			w := &winner{
				ID: id, Role: market.Seller, Firm: due.Firm, Pool: due.Pool, Channel: due.Channel, ChannelDescription: due.ChannelDescription,
				Receives: due.Receives, Invoiced: cmp.Or(due.Pays, due.Receives), Trade: i,
			}
			if w.entry, _ = slices.BinarySearch(r.ids, id); id != trade.Seller {
				w.Role, w.Pays = market.Buyer, trade.EachPays
			}
			r.winners = append(r.winners, w)
		}
	}
}

// size estimates the memory that r takes.
func (r *result) size() int {
	f := r.files
	return bytesPerEntry*(len(r.roster)+len(r.winners)) + 2*len(f.outcome.data) + len(f.winners.data) + len(f.settlement.data) + len(f.pools.data) + len(f.geoJSON.data)
}

func (r *result) find(f filter) []*winner {
	if !f.Narrows() {
		return r.winners
	}
	var found []*winner
	matches := f.matcher()
	for _, w := range r.winners {
		if allows(f.Channel, w.Channel) && matches(&r.roster[w.entry], r.folded[w.entry]) {
			found = append(found, w)
		}
	}
	return found
}

// lost reports whether the search is exactly an id or a key whose bid counted and won nothing.
func (r *result) lost(search string) bool {
	key, notKey := market.ParseKey(search)
	named := func(p market.Participant) bool { return p.ID == search || notKey == nil && p.Key == key }
	return search != "" && slices.ContainsFunc(r.roster, named) && !slices.ContainsFunc(r.winners, func(w *winner) bool { return named(r.roster[w.entry]) })
}
