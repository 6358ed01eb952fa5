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

// Generate makes a market as in the paper's experiments: buyers spread evenly
// over a square of 2 km, and prices spread evenly over the terms' ranges. The
// same seed gives the same market. Ids are padded with zeros, so that id order
// is the order of their numbers. Under per-site, each pool's channels are numbered from 1.
func Generate(terms Terms, buyers, sellers int, seed uint64) (*Market, error) {
	return GeneratePools(terms, 0, buyers, sellers, seed)
}

// GeneratePools makes so many pools like that, on squares that lie apart, or with 0 a market
// without pools. The k-th buyer of every pool is the same firm's, and so is the k-th seller.
func GeneratePools(terms Terms, pools, buyers, sellers int, seed uint64) (*Market, error) {
	return generate(terms, grid{inRow: 100, pitch: 5 * paperSide}, pools, buyers, sellers, seed)
}

// GenerateBorders is [GeneratePools] with the squares side by side, in as many rows as columns.
func GenerateBorders(terms Terms, pools, buyers, sellers int, seed uint64) (*Market, error) {
	adjoining := grid{inRow: 1, pitch: paperSide}
	for adjoining.inRow*adjoining.inRow < min(pools, MaxPools) {
		adjoining.inRow++
	}
	return generate(terms, adjoining, pools, buyers, sellers, seed)
}

// A grid lays out the pools' squares.
type grid struct {
	inRow int
	pitch int64 // from one square's corner to the next
}

// place is a random one in a square, to the centimetre.
func (g grid) place(square int, random *rand.Rand) Place {
	const step = ddsm.Metre / 100
	x := int64(square%g.inRow)*g.pitch + step*random.Int64N(paperSide/step)
	y := int64(square/g.inRow)*g.pitch + step*random.Int64N(paperSide/step)
	return Place{On: Plane, X: x, Y: y}
}

func generate(terms Terms, g grid, pools, buyers, sellers int, seed uint64) (*Market, error) {
	if err := terms.Validate(); err != nil {
		return nil, err
	}
	squares := max(pools, 1)
	switch {
	case pools < 0 || pools > MaxPools:
		return nil, fmt.Errorf("%d pools: a market takes up to %d", pools, MaxPools)
	case min(buyers, sellers) < 0 || buyers+sellers < 1 || buyers+sellers > terms.MostEntries()/squares:
		return nil, fmt.Errorf("%d buyers and %d sellers: a market takes from 1 to %d participants",
			squares*buyers, squares*sellers, terms.MostEntries())
	case terms.PerSite() && sellers > MaxChannel:
		return nil, fmt.Errorf("%d sellers: channel numbers go up to %d", sellers, MaxChannel)
	}
	m := &Market{Listing: Listing{Terms: terms}}
	for stream, role := range []Role{Buyer, Seller} {
		random := rand.New(rand.NewPCG(seed, uint64(stream)))
		count := []int{buyers, sellers}[stream]
		for i := range squares * count {
			p := Participant{ID: numbered(string(role[0]), i, squares*count), Role: role}
			if pools > 0 {
				p.Pool = numbered("pool ", i/count, pools)
				p.Firm = numbered(string(role)+" ", i%count, count)
			}
			if role == Buyer {
				p.Place = g.place(i/count, random)
			} else if terms.PerSite() {
				p.Channel = 1 + i%count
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
