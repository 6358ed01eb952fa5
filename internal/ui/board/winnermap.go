package board

import (
	"math/rand/v2"

	"auctioneer/internal/market"
)

// maxMarks bounds the winners on a map, and so too the markers beneath them.
const maxMarks = 1500

// The numbers of colours in board.css and of shapes in outcome.html. They have
// no common factor, so every pairing is used before one comes again.
const (
	colours = 8
	shapes  = 7
	styles  = colours * shapes
)

// A style tells a channel from the others, by shape as well as by colour.
type style struct{ Colour, Shape int }

func styleOf(trade int) style { return style{trade % colours, trade % shapes} }

// A winnerMap is the map of some of a result's winners.
type winnerMap struct {
	baseMap
	Layers       []layer
	Drawn, Found int       // winners with a place
	Legend       []*winner // the first sellers, as far as their styles differ
}

// A layer is one channel on the map.
type layer struct {
	style
	Channel string
	Symbols []symbol
}

type symbol struct {
	point
	ID string
}

func (r *result) winnerMap(found []*winner) winnerMap {
	var placed []*winner
	for _, w := range found {
		if w.at != (point{}) {
			placed = append(placed, w)
		}
	}
	drawn := sample(placed, maxMarks)
	c := winnerMap{baseMap: r.baseMap, Drawn: len(drawn), Found: len(placed)}
	for i, w := range drawn {
		if i == 0 || w.trade != drawn[i-1].trade {
			c.Layers = append(c.Layers, layer{style: w.Style(), Channel: w.Channel})
		}
		last := &c.Layers[len(c.Layers)-1]
		last.Symbols = append(last.Symbols, symbol{w.at, w.ID})
	}
	for _, w := range r.winners {
		if w.trade == styles {
			break
		}
		if w.Role == market.Seller {
			c.Legend = append(c.Legend, w)
		}
	}
	return c
}

// sample takes at most limit items, in order, and always the same ones. Even steps
// would beat against the cycle of colours.
func sample[T any](items []T, limit int) []T {
	if len(items) <= limit {
		return items
	}
	taken, jitter := make([]T, limit), rand.New(rand.NewPCG(0, 0))
	for i := range taken {
		from, to := i*len(items)/limit, (i+1)*len(items)/limit
		taken[i] = items[from+jitter.IntN(to-from)]
	}
	return taken
}
