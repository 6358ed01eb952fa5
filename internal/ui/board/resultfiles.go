package board

import (
	"bytes"
	"encoding/json"
	"slices"
	"strconv"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// resultFiles are a result's downloads. Those that it does not have are empty.
type resultFiles struct {
	outcome             file
	winners, settlement file // unless the winners are private
	pools               file // if the auction has pools
	geoJSON             file // if the places are on the Earth
}

func (r *result) writeFiles(o *protocol.Outcome, settlement *market.Settlement) error {
	encoded, err := json.Marshal(o)
	if err != nil {
		return err
	}
	r.files.outcome = newFile(append(encoded, '\n'))
	public := r.summary.WhyHidden == ""
	onEarth := slices.ContainsFunc(o.Roster, func(p market.Participant) bool { return p.Place.On == market.Earth })
	for _, download := range []struct {
		file   *file
		exists bool
		write  func(*bytes.Buffer) error
	}{
		{&r.files.winners, public, func(w *bytes.Buffer) error { return textfile.WriteCSV(w, winnerRows(o, r.winners)) }},
		{&r.files.settlement, public, func(w *bytes.Buffer) error { return marketfile.WriteSettlement(w, o.Terms, settlement) }},
		{&r.files.pools, len(o.Pools) > 0, func(w *bytes.Buffer) error { return textfile.WriteCSV(w, priceRows(o, r.pools)) }},
		{&r.files.geoJSON, onEarth, func(w *bytes.Buffer) error { return marketfile.WriteGeoJSON(w, o.Outcome, o.Roster) }},
	} {
		if !download.exists {
			continue
		}
		var data bytes.Buffer
		if err := download.write(&data); err != nil {
			return err
		}
		*download.file = newFile(data.Bytes())
	}
	return nil
}

// winnerRows has the last two columns only where the list names pools or firms.
func winnerRows(o *protocol.Outcome, winners []*winner) [][]string {
	rows := [][]string{{"id", "role", "channel", "pays", "receives", "currency", "pool", "firm"}}
	for _, w := range winners {
		rows = append(rows, []string{w.ID, string(w.Role), w.Channel, w.Pays, w.Receives, o.Currency, w.Pool, w.Firm})
	}
	if len(o.Pools) == 0 && !slices.ContainsFunc(o.Roster, func(p market.Participant) bool { return p.Firm != "" }) {
		for i, row := range rows {
			rows[i] = row[:len(row)-2]
		}
	}
	return rows
}

// priceRows leaves blank the prices that were not drawn, and the counts that are private.
func priceRows(o *protocol.Outcome, summaries map[string]*summary) [][]string {
	rows := [][]string{{"pool", "description", "selling_price", "group_price", "currency", "groups", "trades", "winning_buyers"}}
	for _, p := range o.Pools {
		s := summaries[p.Pool]
		var selling, group, trades, buyers string
		if p.SellingPrice != nil && p.GroupPrice != nil {
			selling, group = o.Terms.Figure(*p.SellingPrice), o.Terms.Figure(*p.GroupPrice)
		}
		if s.WhyHidden == "" {
			trades, buyers = strconv.Itoa(s.Trades), strconv.Itoa(s.WinningBuyers)
		}
		rows = append(rows, []string{p.Pool, p.Description, selling, group, o.Currency, strconv.Itoa(s.Groups), trades, buyers})
	}
	return rows
}
