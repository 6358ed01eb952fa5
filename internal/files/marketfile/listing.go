package marketfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"auctioneer/ddsm"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// ReadMarket reads a table of participants with their prices, and the terms'
// conflicts file.
func ReadMarket(terms Terms, path string) (*market.Market, error) {
	prices := textfile.Column{Vague: []string{"amount", "value", "offer"}}
	for _, name := range []string{"price", "bid", "quote", "quotation", "ask", "bid price", "bid/quote"} {
		prices.Names = append(prices.Names, name, name+terms.Currency, name+currencySigns[strings.ToUpper(terms.Currency)])
	}
	table, err := textfile.ReadTable(path, peopleLayout(prices))
	if err != nil {
		return nil, err
	}
	return parseMarket(terms, table)
}

func parseMarket(terms Terms, table *textfile.Table) (*market.Market, error) {
	listing, rows, err := parseListing(terms, table)
	if err != nil {
		return nil, err
	}
	m, mark := &market.Market{Listing: *listing, Prices: make([]uint32, len(rows))}, table.ProvenMark(colOwn)
	for i, row := range rows {
		p := m.Participants[i]
		if m.Prices[i], err = parsePrice(terms.Terms, p.Role, row.Cells[colOwn], mark); err != nil {
			return nil, table.Errorf(row.Line, "%q: %w", p.ID, err)
		}
	}
	if err := m.CheckTable(); err != nil {
		return nil, err
	}
	return m, nil
}

// ReadListing reads a terms file, its conflicts file, and a table of
// participants with their keys. The result has passed [Listing.Validate].
func ReadListing(termsPath, participantsPath string) (*market.Listing, error) {
	terms, err := ReadTerms(termsPath)
	if err != nil {
		return nil, err
	}
	table, err := textfile.ReadTable(participantsPath, peopleLayout(textfile.Column{Names: []string{"key", "public key", "pubkey"}}))
	if err != nil {
		return nil, err
	}
	l, rows, err := parseListing(terms, table)
	if err != nil {
		return nil, err
	}
	lines := make(map[market.Key]int, len(rows))
	for i, row := range rows {
		p := &l.Participants[i]
		if p.Key, err = market.ParseKey(row.Cells[colOwn]); err != nil {
			return nil, table.Errorf(row.Line, "%q: %w", p.ID, err)
		}
		if other, taken := lines[p.Key]; taken {
			return nil, table.Errorf(max(row.Line, other), "the same key is on line %d: each participant needs its own", min(row.Line, other))
		}
		lines[p.Key] = row.Line
	}
	if err := l.Validate(); err != nil {
		return nil, fmt.Errorf("%s: %w", termsPath, err)
	}
	return l, nil
}

// The columns of peopleLayout.
const (
	colID = iota
	colRole
	colOwn // the price or the key
	colX
	colY
	colLon
	colLat
)

func peopleLayout(own textfile.Column) textfile.Layout {
	coordinate := func(units []string, names ...string) textfile.Column {
		c := textfile.Column{Names: names, Optional: true}
		for _, name := range names {
			for _, unit := range units {
				c.Names = append(c.Names, name+unit)
			}
		}
		return c
	}
	metres, degrees := []string{"m", "metres", "meters"}, []string{"deg", "degrees", "°"}
	return textfile.Layout{MaxRows: ddsm.MaxParticipants, Columns: []textfile.Column{
		colID:   {Names: []string{"id", "identifier", "participant id", "bidder id"}, Vague: []string{"name", "participant", "bidder"}},
		colRole: {Names: []string{"role"}, Vague: []string{"side", "type", "kind"}},
		colOwn:  own,
		colX:    coordinate(metres, "x", "easting"),
		colY:    coordinate(metres, "y", "northing"),
		colLon:  coordinate(degrees, "lon", "longitude", "long", "lng"),
		colLat:  coordinate(degrees, "lat", "latitude"),
	}}
}

// parseListing reads all but colOwn, and gives each participant's row too.
func parseListing(terms Terms, table *textfile.Table) (*market.Listing, []textfile.Row, error) {
	if len(table.Rows) == 0 {
		return nil, nil, table.Errorf(0, "there is nobody below the header")
	}
	people := peopleReader{terms: terms, metreMark: table.LikelyMark(colX, colY), lines: make(map[string]int, len(table.Rows))}
	participants, order := make([]market.Participant, len(table.Rows)), make([]int, len(table.Rows))
	for i, row := range table.Rows {
		p, err := people.read(row)
		if err != nil {
			return nil, nil, table.Errorf(row.Line, "%w", err)
		}
		participants[i], order[i] = p, i
	}
	slices.SortFunc(order, func(i, j int) int { return strings.Compare(participants[i].ID, participants[j].ID) })
	l, rows := &market.Listing{Terms: terms.Terms, Participants: make([]market.Participant, len(order))}, make([]textfile.Row, len(order))
	for to, from := range order {
		l.Participants[to], rows[to] = participants[from], table.Rows[from]
	}
	if terms.ConflictsPath != "" {
		if err := readConflicts(l, terms.ConflictsPath); err != nil {
			return nil, nil, err
		}
	}
	return l, rows, nil
}

type peopleReader struct {
	terms     Terms
	metreMark textfile.Marks
	lines     map[string]int // by id in lower case
	surface   market.Surface // of the places so far
}

func (r *peopleReader) read(row textfile.Row) (p market.Participant, err error) {
	p.ID = row.Cells[colID]
	switch role := row.Cells[colRole]; textfile.Keyword(role) {
	case "buyer", "buy":
		p.Role = market.Buyer
	case "seller", "sell":
		p.Role = market.Seller
	case "":
		return p, fmt.Errorf("the role is missing: write %q or %q, or remove the row if it holds totals or notes", market.Buyer, market.Seller)
	default:
		return p, fmt.Errorf("the role is %.20q: it must be %q or %q", role, market.Buyer, market.Seller)
	}
	if p.Place, err = r.place(p.Role, row.Cells); err != nil {
		return p, err
	}
	if other, taken := r.lines[strings.ToLower(p.ID)]; taken {
		return p, fmt.Errorf("duplicate id %q, already on line %d: ids must differ by more than letter case", p.ID, other)
	}
	r.lines[strings.ToLower(p.ID)] = row.Line
	return p, p.Validate()
}

func (r *peopleReader) place(role market.Role, cells []string) (market.Place, error) {
	plane, earth := cells[colX]+cells[colY] != "", cells[colLon]+cells[colLat] != ""
	place, names, pair, places, marks := market.Place{On: market.Plane}, [2]string{"x", "y"}, cells[colX:], market.MetrePlaces, r.metreMark
	if earth {
		place, names, pair, places, marks = market.Place{On: market.Earth}, [2]string{"lon", "lat"}, cells[colLon:], market.NanoPlaces, textfile.Point|textfile.Comma
	}
	switch {
	case (pair[0] == "") != (pair[1] == ""): // of a seller too: this is how a price of 1,000 without quotes shows
		return market.Place{}, fmt.Errorf("only one of %s and %s is given: give both or neither, and write numbers with no comma, which is ambiguous", names[0], names[1])
	case role == market.Seller, !plane && !earth && r.terms.ConflictsPath != "":
		return market.Place{}, nil
	case !plane && !earth:
		return market.Place{}, errors.New("the buyer has no place: give columns x,y in metres or lat,lon in degrees, or name a conflicts file in the terms")
	case plane && earth, r.surface != market.Nowhere && r.surface != place.On:
		return market.Place{}, errors.New("places are given both as x,y and as lat,lon: keep one kind")
	}
	r.surface = place.On
	for i, into := range []*int64{&place.X, &place.Y} {
		v, err := textfile.Number(strings.TrimSuffix(pair[i], unitOf(place.On)), marks)
		if err != nil {
			return market.Place{}, fmt.Errorf("%s %.20q %w", names[i], pair[i], err)
		}
		*into = rounded(v, places)
	}
	return place, nil
}

func unitOf(s market.Surface) string {
	if s == market.Earth {
		return "°"
	}
	return "m"
}
