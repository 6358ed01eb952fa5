package market

import (
	"fmt"
	"math/rand/v2"
	"strconv"

	"auctioneer/ddsm"
)

// The size of the paper's market.
const (
	PaperBuyers  = 800
	PaperSellers = 200
	paperSide    = 2000 * ddsm.Metre
)

// A Market is a listing with everyone's price in the clear, for study and for
// the demo's bidders. Its participants have no keys.
type Market struct {
	Listing
	Prices []uint32 // in ticks, one for each participant
}

// Generate makes a market as in the paper's experiments: buyers spread evenly
// over a square of 2 km, and prices spread evenly over the terms' ranges. The
// same seed gives the same market. Ids are padded with zeros, so that id order
// is the order of their numbers.
func Generate(terms Terms, buyers, sellers int, seed uint64) (*Market, error) {
	if err := terms.Validate(); err != nil {
		return nil, err
	}
	if min(buyers, sellers) < 0 || buyers+sellers < 1 || buyers+sellers > ddsm.MaxParticipants {
		return nil, fmt.Errorf("%d buyers and %d sellers: a market takes from 1 to %d participants", buyers, sellers, ddsm.MaxParticipants)
	}
	m := &Market{Listing: Listing{Terms: terms}}
	for stream, role := range []Role{Buyer, Seller} {
		random, count := rand.New(rand.NewPCG(seed, uint64(stream))), []int{buyers, sellers}[stream]
		for i := range count {
			p := Participant{ID: fmt.Sprintf("%c%0*d", role[0], len(strconv.Itoa(count)), i+1), Role: role}
			if role == Buyer {
				const step = ddsm.Metre / 100
				p.Place = Place{On: Plane, X: step * random.Int64N(paperSide/step), Y: step * random.Int64N(paperSide/step)}
			}
			m.Participants = append(m.Participants, p)
			m.Prices = append(m.Prices, 1+random.Uint32N(terms.MaxPrice(role)))
		}
	}
	return m, nil
}

// A Row is one participant of a market on a plane, with the columns of a market file.
type Row struct {
	ID    string `json:"id"`
	Role  Role   `json:"role"`
	Price string `json:"price"`
	X     string `json:"x,omitempty"`
	Y     string `json:"y,omitempty"`
}

// Rows lists a generated market.
func (m *Market) Rows() []Row {
	rows := make([]Row, len(m.Participants))
	for i, p := range m.Participants {
		rows[i] = Row{ID: p.ID, Role: p.Role, Price: m.Terms.Amount(uint64(m.Prices[i]))}
		rows[i].X, rows[i].Y = p.Place.Coordinates()
	}
	return rows
}
