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
	return GeneratePools(terms, 0, buyers, sellers, seed)
}

// GeneratePools makes so many pools like that, on squares that lie apart, or with 0 a market
// without pools. The k-th buyer of every pool is the same firm's, and so is the k-th seller.
func GeneratePools(terms Terms, pools, buyers, sellers int, seed uint64) (*Market, error) {
	if err := terms.Validate(); err != nil {
		return nil, err
	}
	squares := max(pools, 1)
	switch {
	case pools < 0 || pools > MaxPools:
		return nil, fmt.Errorf("%d pools: a market takes up to %d", pools, MaxPools)
	case min(buyers, sellers) < 0 || buyers+sellers < 1 || buyers+sellers > ddsm.MaxParticipants/squares:
		return nil, fmt.Errorf("%d buyers and %d sellers: a market takes from 1 to %d participants", squares*buyers, squares*sellers, ddsm.MaxParticipants)
	}
	m := &Market{Listing: Listing{Terms: terms}}
	for stream, role := range []Role{Buyer, Seller} {
		random, count := rand.New(rand.NewPCG(seed, uint64(stream))), []int{buyers, sellers}[stream]
		for i := range squares * count {
			p, square := Participant{ID: numbered(string(role[0]), i, squares*count), Role: role}, i/count
			if pools > 0 {
				p.Pool, p.Firm = numbered("pool ", square, pools), numbered(string(role)+" ", i%count, count)
			}
			if role == Buyer {
				const step, squaresInRow, pitch = ddsm.Metre / 100, 100, 5 * paperSide
				x, y := int64(square%squaresInRow)*pitch, int64(square/squaresInRow)*pitch
				p.Place = Place{On: Plane, X: x + step*random.Int64N(paperSide/step), Y: y + step*random.Int64N(paperSide/step)}
			}
			m.Participants = append(m.Participants, p)
			m.Prices = append(m.Prices, 1+random.Uint32N(terms.MaxPrice(role)))
		}
	}
	return m, nil
}

// numbered names the i-th of n, from 1.
func numbered(prefix string, i, n int) string {
	return fmt.Sprintf("%s%0*d", prefix, len(strconv.Itoa(n)), i+1)
}

// A Row is one participant of a market on a plane, with the columns of a market file.
type Row struct {
	ID    string `json:"id"`
	Role  Role   `json:"role"`
	Price string `json:"price"`
	X     string `json:"x,omitempty"`
	Y     string `json:"y,omitempty"`
	Pool  string `json:"pool,omitempty"`
	Firm  string `json:"firm,omitempty"`
}

// Rows lists a generated market.
func (m *Market) Rows() []Row {
	rows := make([]Row, len(m.Participants))
	for i, p := range m.Participants {
		rows[i] = Row{ID: p.ID, Role: p.Role, Price: m.Terms.Amount(uint64(m.Prices[i])), Pool: p.Pool, Firm: p.Firm}
		rows[i].X, rows[i].Y = p.Place.Coordinates()
	}
	return rows
}

// Only is one of m's pools, as a market of its own. It keeps its name, and so its groups.
func (m *Market) Only(pool string) (*Market, error) {
	only, index := &Market{Listing: Listing{Terms: m.Terms}}, map[uint32]uint32{}
	if own := findPool(m.PoolTerms, pool); own != (PoolTerms{Pool: pool}) {
		only.PoolTerms = []PoolTerms{own}
	}
	for i, p := range m.Participants {
		if p.Pool == pool {
			index[uint32(i)] = uint32(len(only.Prices))
			only.Participants, only.Prices = append(only.Participants, p), append(only.Prices, m.Prices[i])
		}
	}
	if len(only.Prices) == 0 {
		return nil, fmt.Errorf("the market has no pool %.100q", pool)
	}
	for _, c := range m.Conflicts {
		if a, inside := index[c.A]; inside {
			only.Conflicts = append(only.Conflicts, Conflict{A: a, B: index[c.B]})
		}
	}
	return only, nil
}
