package board

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// A result is an outcome made ready to show. It never changes.
type result struct {
	id        string
	summary   summary
	roster    []string  // ids, in order
	winners   []*winner // by trade, the seller first
	ground    ground
	json, csv file
}

func newResult(o *protocol.Outcome) (*result, error) {
	r := &result{id: o.Auction, roster: make([]string, len(o.Roster))}
	for i, p := range o.Roster {
		r.roster[i] = p.ID
	}
	var spots []spot
	r.ground, spots = survey(o.Roster)
	add := func(w winner) {
		w.folded = strings.ToLower(w.ID)
		if i, listed := slices.BinarySearch(r.roster, w.ID); listed {
			w.at = spots[i]
		}
		r.winners = append(r.winners, &w)
	}
	for i, t := range o.Trades {
		add(winner{ID: t.Seller, Role: market.Seller, Channel: t.Seller, Receives: *o.SellingPrice, trade: i})
		for _, id := range t.Buyers {
			add(winner{ID: id, Role: market.Buyer, Channel: t.Seller, Pays: t.EachPays, trade: i})
		}
	}
	r.summary = summary{o.SellingPrice, o.GroupPrice, len(o.Groups), len(o.Trades), len(r.winners) - len(o.Trades), o.Notes, o.WhyNoTrade(o.Terms), o.Caveat()}

	encoded, err := json.Marshal(o)
	if err != nil {
		return nil, err
	}
	r.json = newFile(append(encoded, '\n'))
	r.csv, err = winnersCSV(r.winners, o.Currency)
	return r, err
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
func (r *result) size() int { return 2*len(r.json.data) + len(r.csv.data) + len(r.ground.Buyers) }

// A filter narrows the winners down. An empty field lets all pass.
type filter struct {
	Search  string // part of an id, in any letter case
	Channel string // a seller's id
}

func (r *result) find(f filter) []*winner {
	if f == (filter{}) {
		return r.winners
	}
	var found []*winner
	part := strings.ToLower(f.Search)
	for _, w := range r.winners {
		if (f.Channel == "" || f.Channel == w.Channel) && strings.Contains(w.folded, part) {
			found = append(found, w)
		}
	}
	return found
}

// lost reports whether id is exactly that of someone whose bid counted and did not win.
func (r *result) lost(id string) bool {
	_, counted := slices.BinarySearch(r.roster, id)
	return counted && !slices.ContainsFunc(r.winners, func(w *winner) bool { return w.ID == id })
}
