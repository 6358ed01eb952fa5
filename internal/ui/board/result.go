package board

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// A result is an outcome made ready to show. It never changes.
type result struct {
	id                    string
	summary               summary
	roster                []string     // ids, in order
	keys                  []market.Key // of the roster
	winners               []*winner    // by trade, the seller first
	groups                [][]string   // only where they stand in for private winners
	baseMap               baseMap
	json, csv, settlement file
	geoJSON               file // empty unless the places are on the Earth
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
	r := &result{id: o.Auction, roster: o.RosterIDs()}
	for _, p := range o.Roster {
		r.keys = append(r.keys, p.Key)
	}
	settlement, err := o.Terms.Settle(o.Outcome, o.Roster, o.Ranked())
	if err != nil {
		return nil, err
	}
	owed := make(map[string]string, len(settlement.Entries))
	for _, due := range settlement.Entries {
		owed[due.ID] = cmp.Or(due.Pays, due.Receives)
	}
	var points []point
	r.baseMap, points = project(o.Roster)
	add := func(w winner) {
		w.folded, w.owed = strings.ToLower(w.ID), owed[w.ID]
		if i, listed := slices.BinarySearch(r.roster, w.ID); listed {
			w.key, w.at = r.keys[i], points[i]
		}
		r.winners = append(r.winners, &w)
	}
	for i, t := range o.Trades {
		add(winner{ID: t.Seller, Role: market.Seller, Channel: t.Seller, Receives: *o.SellingPrice, trade: i})
		for _, id := range t.Buyers {
			add(winner{ID: id, Role: market.Buyer, Channel: t.Seller, Pays: t.EachPays, trade: i})
		}
	}
	r.summary = summary{o.SellingPrice, o.GroupPrice, len(o.Groups), len(o.Trades), len(r.winners) - len(o.Trades), o.Notes, o.WhyNoTrade(o.Terms), o.Caveat(), ""}
	if o.HidesTrades() && o.GroupPrice != nil { // with an empty side, all know that nothing trades
		r.summary.WhyHidden, r.groups = market.WhyHidden, o.Groups
	}
	return r, r.writeFiles(o, settlement)
}

func (r *result) writeFiles(o *protocol.Outcome, settlement *market.Settlement) error {
	encoded, err := json.Marshal(o)
	if err != nil {
		return err
	}
	var dues, features bytes.Buffer
	if err := marketfile.WriteSettlement(&dues, o.Terms, settlement); err != nil {
		return err
	}
	if r.baseMap.OnEarth {
		if err := marketfile.WriteGeoJSON(&features, o.Outcome, o.Roster); err != nil {
			return err
		}
		r.geoJSON = newFile(features.Bytes())
	}
	r.json, r.settlement = newFile(append(encoded, '\n')), newFile(dues.Bytes())
	if r.summary.WhyHidden != "" {
		r.settlement = file{}
		return nil
	}
	r.csv, err = winnersCSV(r.winners, o.Currency)
	return err
}

func winnersCSV(winners []*winner, currency string) (file, error) {
	rows := [][]string{{"id", "role", "channel", "pays", "receives", "currency"}}
	for _, w := range winners {
		rows = append(rows, []string{w.ID, string(w.Role), w.Channel, w.Pays, w.Receives, currency})
	}
	var out bytes.Buffer
	err := textfile.WriteCSV(&out, rows)
	return newFile(out.Bytes()), err
}

// size estimates the memory that r takes.
func (r *result) size() int {
	return 2*len(r.json.data) + len(r.csv.data) + len(r.settlement.data) + len(r.geoJSON.data)
}

func (r *result) find(f filter) []*winner {
	if f == (filter{}) {
		return r.winners
	}
	var found []*winner
	matches := f.matcher()
	for _, w := range r.winners {
		if (f.Channel == "" || f.Channel == w.Channel) && matches(w.folded, w.key) {
			found = append(found, w)
		}
	}
	return found
}

// lost reports whether the search is exactly an id or a key whose bid counted and won nothing.
func (r *result) lost(search string) bool {
	if key, err := market.ParseKey(search); err == nil {
		return slices.Contains(r.keys, key) && !slices.ContainsFunc(r.winners, func(w *winner) bool { return w.key == key })
	}
	_, counted := slices.BinarySearch(r.roster, search)
	return counted && !slices.ContainsFunc(r.winners, func(w *winner) bool { return w.ID == search })
}
