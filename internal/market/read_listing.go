package market

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"auctioneer/ddsm"
	"auctioneer/internal/textfile"
)

// A Market is a listing with everyone's price in the clear, for study and for
// the demo's bidders. Its participants have no keys.
type Market struct {
	Listing
	Prices []uint32 // in ticks, one for each participant
}

// ReadMarket reads a table of participants with their prices, and the terms'
// conflicts file.
func ReadMarket(terms TermsFile, path string) (*Market, error) {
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

func parseMarket(terms TermsFile, table *textfile.Table) (*Market, error) {
	listing, rows, err := parseListing(terms, table)
	if err != nil {
		return nil, err
	}
	m, mark := &Market{Listing: *listing, Prices: make([]uint32, len(rows))}, table.ProvenMark(colOwn)
	for i, row := range rows {
		p := m.Participants[i]
		if m.Prices[i], err = terms.parsePrice(p.Role, row.Cells[colOwn], mark); err != nil {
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
func ReadListing(termsPath, participantsPath string) (*Listing, error) {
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
	lines := make(map[Key]int, len(rows))
	for i, row := range rows {
		p := &l.Participants[i]
		if p.Key, err = ParseKey(row.Cells[colOwn]); err != nil {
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
func parseListing(terms TermsFile, table *textfile.Table) (*Listing, []textfile.Row, error) {
	if len(table.Rows) == 0 {
		return nil, nil, table.Errorf(0, "there is nobody below the header")
	}
	people := peopleReader{terms: terms, metreMark: table.LikelyMark(colX, colY), lines: make(map[string]int, len(table.Rows))}
	participants, order := make([]Participant, len(table.Rows)), make([]int, len(table.Rows))
	for i, row := range table.Rows {
		p, err := people.read(row)
		if err != nil {
			return nil, nil, table.Errorf(row.Line, "%w", err)
		}
		participants[i], order[i] = p, i
	}
	slices.SortFunc(order, func(i, j int) int { return strings.Compare(participants[i].ID, participants[j].ID) })
	l, rows := &Listing{Terms: terms.Terms, Participants: make([]Participant, len(order))}, make([]textfile.Row, len(order))
	for to, from := range order {
		l.Participants[to], rows[to] = participants[from], table.Rows[from]
	}
	if terms.ConflictsPath != "" {
		if err := l.readConflicts(terms.ConflictsPath); err != nil {
			return nil, nil, err
		}
	}
	return l, rows, nil
}

type peopleReader struct {
	terms     TermsFile
	metreMark textfile.Marks
	lines     map[string]int // by id in lower case
	surface   Surface        // of the places so far
}

func (r *peopleReader) read(row textfile.Row) (p Participant, err error) {
	p.ID = row.Cells[colID]
	switch role := row.Cells[colRole]; textfile.Keyword(role) {
	case "buyer", "buy":
		p.Role = Buyer
	case "seller", "sell":
		p.Role = Seller
	case "":
		return p, fmt.Errorf("the role is missing: write %q or %q, or remove the row if it holds totals or notes", Buyer, Seller)
	default:
		return p, fmt.Errorf("the role is %.20q: it must be %q or %q", role, Buyer, Seller)
	}
	if p.Place, err = r.place(p.Role, row.Cells); err != nil {
		return p, err
	}
	if other, taken := r.lines[strings.ToLower(p.ID)]; taken {
		return p, fmt.Errorf("duplicate id %q, already on line %d: ids must differ by more than letter case", p.ID, other)
	}
	r.lines[strings.ToLower(p.ID)] = row.Line
	return p, p.validate()
}

func (r *peopleReader) place(role Role, cells []string) (Place, error) {
	plane, earth := cells[colX]+cells[colY] != "", cells[colLon]+cells[colLat] != ""
	place, names, pair, places, marks := Place{On: Plane}, [2]string{"x", "y"}, cells[colX:], metrePlaces, r.metreMark
	if earth {
		place, names, pair, places, marks = Place{On: Earth}, [2]string{"lon", "lat"}, cells[colLon:], nanoPlaces, textfile.Point|textfile.Comma
	}
	switch {
	case (pair[0] == "") != (pair[1] == ""): // of a seller too: this is how a price of 1,000 without quotes shows
		return Place{}, fmt.Errorf("only one of %s and %s is given: give both or neither, and write numbers with no comma, which is ambiguous", names[0], names[1])
	case role == Seller, !plane && !earth && r.terms.ConflictsPath != "":
		return Place{}, nil
	case !plane && !earth:
		return Place{}, errors.New("the buyer has no place: give columns x,y in metres or lat,lon in degrees, or name a conflicts file in the terms")
	case plane && earth, r.surface != Nowhere && r.surface != place.On:
		return Place{}, errors.New("places are given both as x,y and as lat,lon: keep one kind")
	}
	r.surface = place.On
	for i, into := range []*int64{&place.X, &place.Y} {
		v, err := textfile.Number(strings.TrimSuffix(pair[i], unitOf(place.On)), marks)
		if err != nil {
			return Place{}, fmt.Errorf("%s %.20q %w", names[i], pair[i], err)
		}
		*into = rounded(v, places)
	}
	return place, nil
}

func unitOf(s Surface) string {
	if s == Earth {
		return "°"
	}
	return "m"
}
