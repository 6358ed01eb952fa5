package planmap

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"auctioneer/internal/market"
	"auctioneer/internal/results"
	"auctioneer/internal/ui/sitemap"
)

// The most that a chart shows at once.
const (
	maxColumns = 40
	maxRows    = 60
)

// A chart has a column for each channel on offer, and a row for each holder.
type chart struct {
	Columns       []column
	Lower, Higher string // links to the channels beyond the columns, if there are any
	Total         *row   // of all holders, or of the reader's sales if the others are private
	Rows          []row
	OfFirms       bool
	More          int // rows that are left out
}

type column struct {
	Number, Symbol int
	Low, High      string // megahertz
	Link           string
	Chosen         bool
	Apart          bool // from the column before, in number or in frequency
}

// Colour is that of the column's symbol.
func (c column) Colour() int { return c.Symbol % sitemap.Colours }

type row struct {
	Name, Link string
	Firm, Pool string
	Note       string
	Own        bool
	Cells      []cell
	Instead    string // of cells, for a site that is not known to hold any
	Span       int    // the columns that Instead takes
}

type cell struct {
	*column
	Held  bool
	Sites int // that hold it, in a row of several
}

func (p *picture) drawChart() {
	if p.Blind() && p.Site == nil {
		return
	}
	p.addColumns()
	switch {
	case p.Site != nil:
		p.addSiteRows(p.Found)
	case len(p.Holders) > maxRows && slices.ContainsFunc(p.Holders, hasFirm):
		p.addFirmRows()
	default:
		p.addSiteRows(p.Holders)
	}
	if !p.View.Complete {
		p.addSales()
	} else if p.Site == nil && len(p.Found) > 1 {
		p.Chart.Total = &row{Name: "All holders", Cells: p.Chart.counted(p.Found)}
	}
}

func hasFirm(s *results.Site) bool { return s.Row().Firm != "" }

// offered lists the channel numbers in the pools of the sites that were found.
func (p *picture) offered() []int {
	pools := poolsOf(p.Found)
	numbers := map[int]bool{}
	for i := range p.View.Entries {
		e := &p.View.Entries[i]
		if e.Role == market.Seller && pools[e.In] {
			numbers[e.Channel] = true
		}
	}
	return slices.Sorted(maps.Keys(numbers))
}

// addColumns takes the channels around the chosen one, or else around the first lease.
func (p *picture) addColumns() {
	numbers := p.offered()
	around := p.Number
	if around == 0 && len(p.Holders) > 0 {
		around = p.Holders[0].Block().First
	}
	middle, _ := slices.BinarySearch(numbers, around)
	from := max(0, min(middle-maxColumns/2, len(numbers)-maxColumns))
	to := min(from+maxColumns, len(numbers))
	if from > 0 {
		p.Chart.Lower = p.linkTo(numbers[from-1])
	}
	if to < len(numbers) {
		p.Chart.Higher = p.linkTo(numbers[to])
	}
	var before column
	for i, number := range numbers[from:to] {
		c := column{Number: number, Symbol: Symbol(number), Link: p.linkTo(number), Chosen: number == p.Number}
		c.Low, c.High = results.Megahertz(p.View.Terms, results.One(number))
		c.Apart = i > 0 && (number != before.Number+1 || c.Low != before.High)
		p.Chart.Columns = append(p.Chart.Columns, c)
		before = c
	}
}

// linkTo chooses a channel, or lets go of it if it is chosen.
func (p *picture) linkTo(number int) string {
	choice := p.Choice
	choice.Number = number
	if number == p.Number {
		choice.Number = 0
	}
	return choice.link()
}

// precedence puts the chosen site first, then the reader's own, and then the holders up the band.
func (p *picture) precedence(s *results.Site) int {
	first := cmp.Or(s.Block().First, market.MaxChannel+1)
	switch {
	case s == p.Site:
		return 0
	case p.owns(s.Row().Key):
		return first
	}
	return market.MaxChannel + 1 + first
}

func (p *picture) addSiteRows(sites []*results.Site) {
	sorted := slices.Clone(sites)
	slices.SortStableFunc(sorted, func(a, b *results.Site) int { return p.precedence(a) - p.precedence(b) })
	p.Chart.More = max(0, len(sorted)-maxRows)
	for _, s := range sorted[:len(sorted)-p.Chart.More] {
		p.Chart.Rows = append(p.Chart.Rows, p.siteRow(s))
	}
}

func (p *picture) siteRow(s *results.Site) row {
	r := row{Name: s.ID, Link: Choice{Search: s.ID}.link(), Firm: s.Row().Firm, Own: p.owns(s.Row().Key)}
	r.Span = len(p.Chart.Columns)
	if s.In.Name != p.Pool {
		r.Pool = s.In.Name
	}
	if p.Rivals[s] > 1 {
		r.Note = fmt.Sprintf("at least %d numbers away", p.Rivals[s])
	}
	switch {
	case !p.knows(s):
		r.Instead = "private"
	case len(s.Won) == 0:
		r.Instead = "no channel"
	default:
		r.Cells = p.Chart.marked(s.Block().Has)
	}
	return r
}

// addFirmRows puts the reader's own first, and then those with the most sites.
func (p *picture) addFirmRows() {
	sites := map[string][]*results.Site{}
	weight := map[string]int{}
	for _, s := range p.Holders {
		firm := s.Row().Firm
		sites[firm] = append(sites[firm], s)
		weight[firm]++
		if p.owns(s.Row().Key) {
			weight[firm] += len(p.Holders)
		}
	}
	firms := slices.Sorted(maps.Keys(sites))
	slices.SortStableFunc(firms, func(a, b string) int { return weight[b] - weight[a] })
	p.Chart.OfFirms = true
	p.Chart.More = max(0, len(firms)-maxRows)
	for _, firm := range firms[:len(firms)-p.Chart.More] {
		choice := p.Choice
		choice.Firm = firm
		r := row{Name: firm, Link: choice.link(), Cells: p.Chart.counted(sites[firm])}
		if firm == "" {
			r.Name, r.Link = "Sites of no firm", ""
		}
		r.Own = weight[firm] > len(p.Holders)
		p.Chart.Rows = append(p.Chart.Rows, r)
	}
}

// addSales is for a seller under private results, who knows which of its channels are leased, but not to whom.
func (p *picture) addSales() {
	pools := poolsOf(p.Found)
	leased := map[int]bool{}
	for _, t := range p.View.Trades {
		if p.owns(t.Seller.Key) && pools[t.Seller.In] {
			leased[t.Seller.Channel] = true
		}
	}
	if len(leased) > 0 {
		p.Chart.Total = &row{Name: "You lease out", Cells: p.Chart.marked(func(n int) bool { return leased[n] })}
	}
}

func (c *chart) marked(held func(number int) bool) []cell {
	cells := make([]cell, len(c.Columns))
	for i := range cells {
		cells[i] = cell{column: &c.Columns[i], Held: held(c.Columns[i].Number)}
	}
	return cells
}

func (c *chart) counted(sites []*results.Site) []cell {
	holders := map[int]int{}
	for _, s := range sites {
		for _, e := range s.Won {
			holders[e.Number()]++
		}
	}
	cells := c.marked(func(number int) bool { return holders[number] > 0 })
	for i := range cells {
		cells[i].Sites = holders[cells[i].Number]
	}
	return cells
}
