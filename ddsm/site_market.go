package ddsm

import "slices"

// Limits of PerSite.
const (
	MaxSeparation = 8
	maxChannel    = 1 << 30
	// maxChoices bounds sites × channels, summed over the pools.
	maxChoices = 1 << 25
)

// A SiteMarket is all that is public about an auction under PerSite.
type SiteMarket struct {
	Pools []Pool
	Sites []Request // of all pools

	// Two sites have the largest separation that any of the next three gives them,
	// whether or not they are in one pool.

	Conflicts        Conflicts    // its buyers are indices in Sites; a conflict is a separation of 1
	AdjacentDistance int64        // unless 0, sites at most this far apart have a separation of 2
	Separations      []Separation // a pair may be listed more than once

	Bands  []Block // no site's block crosses the end of one
	Packed bool    // whether the order comes from [Packed] or from [FirstFit]
}

// A Pool is channels and sites that share a price.
type Pool struct {
	Rules    Rules
	Channels []int // the number of each seller's channel
}

// A Request is what one site asks for.
type Request struct {
	ID      string // its lot comes from this
	Pool    int
	Entries []int   // its buyers in the pool, rising: one for each channel that it wants
	Usable  []Block // the channels that it can use, rising; see [AnyChannel]
	Least   int     // the smallest block worth having, if above 1
}

// A Separation says by how much the channel numbers of two sites must differ.
type Separation struct{ A, B, Channels int }

// A Block is the channel numbers from First to Last.
type Block struct{ First, Last int }

// AnyChannel is the list of a site that can use every channel.
func AnyChannel() []Block { return []Block{{0, maxChannel}} }

func (b Block) size() int { return b.Last - b.First + 1 }

// within reports whether one of the rising blocks holds all of b.
func (b Block) within(blocks []Block) bool {
	i, _ := slices.BinarySearchFunc(blocks, b.First, func(other Block, first int) int { return other.Last - first })
	return i < len(blocks) && blocks[i].First <= b.First && b.Last <= blocks[i].Last
}

// joined makes one block of those that touch.
func joined(blocks []Block) []Block {
	var all []Block
	for _, b := range blocks {
		if len(all) > 0 && all[len(all)-1].Last+1 == b.First {
			all[len(all)-1].Last = b.Last
		} else {
			all = append(all, b)
		}
	}
	return all
}
