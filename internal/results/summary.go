package results

import (
	"fmt"
	"io"
	"strconv"

	"auctioneer/internal/market/describe"
	"auctioneer/internal/words"
)

// A summary fits one screen; the JSON form has the rest.
const (
	shownTrades = 10
	shownLeases = 20
	shownPools  = 20
)

// WriteSummary writes the view for a terminal.
func (v *View) WriteSummary(w io.Writer) error {
	columns := words.Columns(w)
	fmt.Fprintf(columns, "Auction\t%s\n", words.Safe(v.Auction()))
	if !v.ClosedAt.IsZero() {
		fmt.Fprintf(columns, "Closed\t%s, by the organiser\n", describe.Instant(v.ClosedAt))
	}
	if v.Terms.PerSite() {
		v.writePlanFigures(columns)
	} else {
		v.writeGroupFigures(columns)
	}
	if v.WhyNoTrade != "" {
		words.Paragraph(columns, "No trade", v.WhyNoTrade)
	}
	if c := v.outcome.Cost; c != nil {
		fmt.Fprintf(columns, "Cost\t%.2f s, %d rounds, %d AND gates, %s sent by the busiest node\n",
			c.Seconds, c.Rounds, c.AndGates, words.Bytes(c.BytesSent))
	}
	for _, note := range v.Notes() {
		words.Paragraph(columns, "Note", note)
	}
	if v.Terms.PerSite() {
		v.writePlanTables(columns)
	} else {
		v.writeGroupTables(columns)
	}
	return columns.Flush()
}

func (v *View) writePlanFigures(w io.Writer) {
	switch {
	case v.HasPools():
		fmt.Fprintf(w, "Pools\t%d, each with its own price\n", len(v.Pools))
	case v.Drawn():
		fmt.Fprintf(w, "Price\t%s for one channel at one site\n", v.money(v.Site))
	default:
		fmt.Fprint(w, "Price\tnone was drawn\n")
	}
	fmt.Fprintf(w, "Sites\t%d, asking for %s\n", v.Figures.Sites, words.Count(v.Buyers, "channel"))
	if v.Hidden {
		words.Paragraph(w, "Leases", WhyHidden)
		return
	}
	fmt.Fprintf(w, "Leases\t%d, with %s in all\n", v.WinningSites, words.Count(v.WinningBuyers, "channel"))
	fmt.Fprintf(w, "On offer\t%s, %d leased\n", words.Count(v.Sellers, "channel"), v.Leased)
}

func (v *View) writePlanTables(w io.Writer) {
	header := []string{"Pool", "Price", "Sites", "Leases", "Channels", "Leased"}
	words.Table(w, header, v.namedPools(), shownPools, "--json", func(p *Pool) []string {
		sites, channels := strconv.Itoa(p.Sites), strconv.Itoa(p.Sellers)
		return []string{p.Name, v.priceOrNone(p.Site), sites, v.ifKnown(p.WinningSites), channels, v.ifKnown(p.Leased)}
	})
	header = []string{"Site", "Firm", "Pool", "Channels", "Frequencies", "Pays"}
	words.Table(w, header, v.Leaseholders(), shownLeases, "--json", func(s *Site) []string {
		pays := v.Terms.Display(TotalOf(s.Won).Pays)
		return []string{s.ID, s.Row().Firm, s.In.Name, s.Block().String(), Frequencies(v.Terms, s.Block()), pays}
	})
}

// Leaseholders lists the sites that hold a channel.
func (v *View) Leaseholders() (sites []*Site) {
	for _, site := range v.Sites {
		if len(site.Won) > 0 {
			sites = append(sites, site)
		}
	}
	return sites
}

func (v *View) writeGroupFigures(w io.Writer) {
	switch {
	case v.HasPools():
		fmt.Fprintf(w, "Pools\t%d, each with its own prices\n", len(v.Pools))
	case v.Drawn():
		fmt.Fprintf(w, "Selling price\t%s, paid to each winning seller\n", v.money(v.Selling))
		fmt.Fprintf(w, "Group price\t%s, shared by the buyers of each channel\n", v.money(v.Group))
	default:
		fmt.Fprint(w, "Prices\tnone: there was no buyer or no seller\n")
	}
	fmt.Fprintf(w, "Groups\t%d, of %s\n", v.Groups, words.Count(v.Buyers, "buyer"))
	if v.Hidden {
		words.Paragraph(w, "Trades", WhyHidden)
		return
	}
	fmt.Fprintf(w, "Trades\t%d, serving %s\n", v.Leased, words.Count(v.WinningBuyers, "buyer"))
}

func (v *View) writeGroupTables(w io.Writer) {
	header := []string{"Pool", "Selling price", "Group price", "Groups", "Trades"}
	words.Table(w, header, v.namedPools(), shownPools, "--json", func(p *Pool) []string {
		selling, group := v.priceOrNone(p.Selling), v.priceOrNone(p.Group)
		return []string{p.Name, selling, group, strconv.Itoa(p.Groups), v.ifKnown(p.Leased)}
	})
	header = []string{"Pool", "Seller", "Firm", "Channel", "Each pays", "Buyers"}
	words.Table(w, header, v.Trades, shownTrades, "--json", func(t *Trade) []string {
		each := v.Terms.Display(t.MostPays)
		if t.LeastPays != t.MostPays {
			each = v.Terms.Figure(t.LeastPays) + " or " + each
		}
		return []string{t.Seller.Pool, t.Seller.ID, t.Seller.Firm, t.Description, each, words.SomeOf(t.BuyerIDs())}
	})
}

func (v *View) namedPools() []*Pool {
	if !v.HasPools() {
		return nil
	}
	return v.Pools
}

func (v *View) money(amount string) string { return words.Safe(v.Terms.Display(amount)) }

func (v *View) priceOrNone(price string) string {
	if price == "" {
		return "none"
	}
	return v.Terms.Display(price)
}

func (v *View) ifKnown(count int) string {
	if !v.Complete {
		return ""
	}
	return strconv.Itoa(count)
}
