package cli

import (
	"fmt"
	"io"
	"strconv"
	"text/tabwriter"

	"auctioneer/client"
	"auctioneer/internal/market"
	"auctioneer/internal/words"
)

// A summary fits one screen; the JSON form has the rest.
const (
	shownTrades = 10
	// ShownPools is how many rows a table of pools has.
	ShownPools = 20
)

// money writes amounts for people.
type money interface {
	Display(amount string) string
	Figure(amount string) string
}

// Outcome writes a verified outcome for people to read.
func Outcome(w io.Writer, o *client.Outcome) error {
	return summary{o, o.Terms, o.Terms.Private, nil}.print(w)
}

// Summary is [Outcome] for one that was worked out on this machine.
func Summary(w io.Writer, o market.Outcome, listing *market.Listing) error {
	terms := listing.Terms
	shown := &client.Outcome{Auction: o.Auction, WhyNoTrade: o.WhyNoTrade(terms), Notes: o.Notes}
	for _, p := range o.ByPool() {
		pool := client.PoolOutcome{Pool: p.Pool, Groups: p.Groups}
		if p.SellingPrice != nil && p.GroupPrice != nil {
			pool.SellingPrice, pool.GroupPrice = *p.SellingPrice, *p.GroupPrice
		}
		for _, t := range p.Trades {
			price, err := terms.Ticks(pool.GroupPrice)
			if err != nil {
				return err
			}
			seller, _ := market.Find(listing.Participants, t.Seller)
			j := len(t.Buyers)
			pool.Trades = append(pool.Trades, client.Trade{
				Seller: t.Seller, Buyers: t.Buyers, LeastPays: terms.Part(price, j, j-1), MostPays: terms.Part(price, j, 0),
				Pool: p.Pool, Description: p.ChannelDescription(seller), Firm: seller.Firm,
			})
		}
		shown.Groups, shown.Trades = append(shown.Groups, pool.Groups...), append(shown.Trades, pool.Trades...)
		if p.Pool == "" {
			shown.SellingPrice, shown.GroupPrice = pool.SellingPrice, pool.GroupPrice
		} else {
			shown.Pools = append(shown.Pools, pool)
		}
	}
	return summary{shown, terms, o.HidesTrades(), o.Cost}.print(w)
}

type summary struct {
	*client.Outcome
	money
	hidesTrades bool
	cost        *market.Cost
}

func (s summary) print(w io.Writer) error {
	buyers, served := 0, 0
	for _, g := range s.Groups {
		buyers += len(g)
	}
	for _, t := range s.Trades {
		served += len(t.Buyers)
	}
	tw := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(tw, "Auction\t%s\n", Safe(s.Auction))
	switch {
	case len(s.Pools) > 0:
		fmt.Fprintf(tw, "Pools\t%d, each with its own prices\n", len(s.Pools))
	case s.GroupPrice == "":
		fmt.Fprint(tw, "Prices\tnone: there was no buyer or no seller\n")
	default:
		fmt.Fprintf(tw, "Selling price\t%s, paid to each winning seller\n", Safe(s.Display(s.SellingPrice)))
		fmt.Fprintf(tw, "Group price\t%s, shared by the buyers of each channel\n", Safe(s.Display(s.GroupPrice)))
	}
	fmt.Fprintf(tw, "Groups\t%d, of %s\n", len(s.Groups), Count(buyers, "buyer"))
	if s.hidesTrades && s.WhyNoTrade == "" {
		words.Paragraph(tw, "Trades", market.WhyHidden)
	} else {
		fmt.Fprintf(tw, "Trades\t%d, serving %s\n", len(s.Trades), Count(served, "buyer"))
	}
	if s.WhyNoTrade != "" {
		words.Paragraph(tw, "No trade", s.WhyNoTrade)
	}
	if c := s.cost; c != nil {
		fmt.Fprintf(tw, "Cost\t%.2f s, %d rounds, %d AND gates, %s sent by the busiest node\n", c.Seconds, c.Rounds, c.AndGates, Bytes(c.BytesSent))
	}
	for _, note := range s.Notes {
		words.Paragraph(tw, "Note", note)
	}
	words.Table(tw, []string{"Pool", "Selling price", "Group price", "Groups", "Trades"}, s.Pools, ShownPools, "--json", s.poolRow)
	words.Table(tw, []string{"Pool", "Seller", "Firm", "Channel", "Each pays", "Buyers"}, s.Trades, shownTrades, "--json", func(t client.Trade) []string {
		return []string{t.Pool, t.Seller, t.Firm, t.Description, s.eachOwes(t), SomeOf(t.Buyers)}
	})
	return tw.Flush()
}

func (s summary) poolRow(p client.PoolOutcome) []string {
	selling, group, trades := "none", "none", ""
	if p.GroupPrice != "" {
		selling, group = s.Display(p.SellingPrice), s.Display(p.GroupPrice)
	}
	if !s.hidesTrades {
		trades = strconv.Itoa(len(p.Trades))
	}
	return []string{p.Pool, selling, group, strconv.Itoa(len(p.Groups)), trades}
}

func (s summary) eachOwes(t client.Trade) string {
	if t.LeastPays == t.MostPays {
		return s.Display(t.MostPays)
	}
	return s.Figure(t.LeastPays) + " or " + s.Display(t.MostPays)
}

// A Clause is one of the terms in plain words, as commands print it.
type Clause = market.Clause

// Clauses converts terms for printing.
func Clauses(terms client.Terms) (clauses []Clause) {
	for _, c := range terms.InWords {
		clauses = append(clauses, Clause{Topic: c.Topic, Text: c.Text})
	}
	return clauses
}

// Terms writes the terms in plain words.
func Terms(w io.Writer, id string, clauses []Clause) error {
	tw := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(tw, "Auction\t%s\n", Safe(id))
	for _, c := range clauses {
		words.Paragraph(tw, c.Topic, c.Text)
	}
	return tw.Flush()
}
