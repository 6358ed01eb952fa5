package ddsm

import (
	"errors"
	"fmt"
	"slices"
)

// A SiteGraph is a valid [SiteMarket], with every pair of rivals listed. Do not change it.
type SiteGraph struct {
	SiteMarket
	Rivals [][]Rival // of each site, by rising index

	members  [][]int      // each pool's sites, rising
	runs     [][]Block    // each pool's channels, cut at every gap and at every end of a band
	bandEnds map[int]bool // the numbers n such that no block holds both n and n + 1
}

// NewSiteGraph checks a market, and works out which of its sites are rivals.
func NewSiteGraph(m SiteMarket) (*SiteGraph, error) {
	g := &SiteGraph{SiteMarket: m, members: make([][]int, len(m.Pools)), bandEnds: map[int]bool{}}
	for _, band := range m.Bands {
		g.bandEnds[band.First-1] = true
		g.bandEnds[band.Last] = true
	}
	g.Sites = slices.Clone(m.Sites)
	for i, site := range m.Sites {
		if err := site.check(len(m.Pools)); err != nil {
			return nil, fmt.Errorf("site %.80q: %w", site.ID, err)
		}
		g.Sites[i].Usable = joined(site.Usable)
		g.members[site.Pool] = append(g.members[site.Pool], i)
	}
	for i, pool := range m.Pools {
		if err := g.checkPool(i); err != nil {
			return nil, inPool(i, len(m.Pools), err)
		}
		g.runs = append(g.runs, g.runsOf(pool.Channels))
	}
	for _, step := range []func() error{g.checkChoices, g.checkLeast, g.checkSeparations, g.listRivals} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return g, nil
}

func (r Request) check(pools int) error {
	switch {
	case r.Pool < 0 || r.Pool >= pools:
		return errors.New("its pool does not exist")
	case len(r.Entries) == 0 || !slices.IsSorted(r.Entries):
		return errors.New("it has no entries, or they are out of order")
	case r.Least < 0 || r.Least > MaxParticipants:
		return errors.New("its least block is out of range")
	}
	last := -1
	for _, b := range r.Usable {
		if b.First <= last || b.Last < b.First || b.Last > maxChannel {
			return errors.New("its channels are out of range or out of order")
		}
		last = b.Last
	}
	return nil
}

func (g *SiteGraph) checkPool(i int) error {
	pool := g.Pools[i]
	if pool.Rules.Mechanism != PerSite {
		return &RuleError{"mechanism", `must be "per-site" in a market of sites`}
	}
	if err := pool.Rules.Validate(); err != nil {
		return err
	}
	channels := slices.Sorted(slices.Values(pool.Channels))
	for k, channel := range channels {
		switch {
		case channel < 0 || channel > maxChannel:
			return fmt.Errorf("the channel number %d is out of range", channel)
		case k > 0 && channels[k-1] == channel:
			return fmt.Errorf("channel %d is offered twice", channel)
		}
	}
	entries := make([][]int, len(g.members[i]))
	for k, site := range g.members[i] {
		entries[k] = g.Sites[site].Entries
	}
	return checkPartition(len(channels), entries)
}

func (g *SiteGraph) checkChoices() error {
	choices := 0
	for i, pool := range g.Pools {
		choices += len(g.members[i]) * len(pool.Channels)
	}
	if choices > maxChoices {
		return fmt.Errorf("the sites times the channels of their pools come to %d, and the limit is %d: "+
			`use smaller pools, or mechanism = "single" for channels that are alike`, choices, maxChoices)
	}
	return nil
}

// checkLeast allows a least block only where no channel that is taken can go unleased.
func (g *SiteGraph) checkLeast() error {
	i := slices.IndexFunc(g.Sites, func(site Request) bool { return site.Least > 1 })
	if i < 0 {
		return nil
	}
	for _, pool := range g.Pools {
		if uint64(pool.Rules.MaxQuote) > max(1, pool.Rules.ListMin) {
			return fmt.Errorf("site %.80q names a least block, which needs a sale at a public reserve: "+
				"max_quote must be at most every pool's min_price", g.Sites[i].ID)
		}
	}
	return nil
}

func (g *SiteGraph) checkSeparations() error {
	isSite := func(i int) bool { return i >= 0 && i < len(g.Sites) }
	for _, s := range g.Separations {
		if !isSite(s.A) || !isSite(s.B) || s.Channels < 1 || s.Channels > MaxSeparation {
			return fmt.Errorf("a separation must be from 1 to %d, and between two sites of the market", MaxSeparation)
		}
	}
	if g.AdjacentDistance < 0 || g.AdjacentDistance > MaxCoordinate {
		return errors.New("the adjacent distance is out of range")
	}
	return nil
}

func (g *SiteGraph) runsOf(channels []int) []Block {
	var runs []Block
	for _, channel := range slices.Sorted(slices.Values(channels)) {
		if len(runs) > 0 && g.adjoin(runs[len(runs)-1].Last, channel) {
			runs[len(runs)-1].Last = channel
		} else {
			runs = append(runs, Block{channel, channel})
		}
	}
	return runs
}

// adjoin reports whether two numbers are neighbours in one band.
func (g *SiteGraph) adjoin(a, b int) bool { return max(a, b)-min(a, b) == 1 && !g.bandEnds[min(a, b)] }

// suits reports whether all of a block is on a site's list, offered in its pool, and in one band.
func (g *SiteGraph) suits(site int, block Block) bool {
	request := &g.Sites[site]
	return block.within(request.Usable) && block.within(g.runs[request.Pool])
}

// MayHold reports whether a channel is on a site's list, and offered in its pool.
func (g *SiteGraph) MayHold(site, channel int) bool { return g.suits(site, Block{channel, channel}) }
