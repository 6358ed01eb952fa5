package cli

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"unicode/utf8"

	"auctioneer/client"
	"auctioneer/internal/market"
)

// A summary fits one screen; the JSON form has the rest.
const (
	shownTrades = 10
	shownIDs    = 5
	textWidth   = 68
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
func Summary(w io.Writer, o market.Outcome, terms market.Terms) error {
	shown := &client.Outcome{Auction: o.Auction, Groups: o.Groups, WhyNoTrade: o.WhyNoTrade(terms), Notes: o.Notes}
	if o.SellingPrice != nil && o.GroupPrice != nil {
		shown.SellingPrice, shown.GroupPrice = *o.SellingPrice, *o.GroupPrice
	}
	for _, t := range o.Trades {
		price, err := terms.Ticks(shown.GroupPrice)
		if err != nil {
			return err
		}
		j := len(t.Buyers)
		shown.Trades = append(shown.Trades, client.Trade{Seller: t.Seller, Buyers: t.Buyers, LeastPays: terms.Part(price, j, j-1), MostPays: terms.Part(price, j, 0)})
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
	if s.GroupPrice == "" {
		fmt.Fprint(tw, "Prices\tnone: there was no buyer or no seller\n")
	} else {
		fmt.Fprintf(tw, "Selling price\t%s, paid to each winning seller\n", Safe(s.Display(s.SellingPrice)))
		fmt.Fprintf(tw, "Group price\t%s, shared by the buyers of each channel\n", Safe(s.Display(s.GroupPrice)))
	}
	fmt.Fprintf(tw, "Groups\t%d, of %s\n", len(s.Groups), Count(buyers, "buyer"))
	if s.hidesTrades && s.GroupPrice != "" {
		paragraph(tw, "Trades", market.WhyHidden)
	} else {
		fmt.Fprintf(tw, "Trades\t%d, serving %s\n", len(s.Trades), Count(served, "buyer"))
	}
	if s.WhyNoTrade != "" {
		paragraph(tw, "No trade", s.WhyNoTrade)
	}
	if c := s.cost; c != nil {
		fmt.Fprintf(tw, "Cost\t%.2f s, %d rounds, %d AND gates, %s sent by the busiest node\n", c.Seconds, c.Rounds, c.AndGates, Bytes(c.BytesSent))
	}
	for _, note := range s.Notes {
		paragraph(tw, "Note", note)
	}
	if len(s.Trades) > 0 {
		fmt.Fprint(tw, "\nSeller\tEach pays\tBuyers\n")
	}
	for _, t := range s.Trades[:min(len(s.Trades), shownTrades)] {
		fmt.Fprintf(tw, "%s\t%s\t%s\n", Safe(t.Seller), Safe(s.eachOwes(t)), SomeOf(t.Buyers))
	}
	if more := len(s.Trades) - shownTrades; more > 0 {
		fmt.Fprintf(tw, "and %d more; --json lists them all\n", more)
	}
	return tw.Flush()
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
		paragraph(tw, c.Topic, c.Text)
	}
	return tw.Flush()
}

// paragraph writes a topic and, in the next column, its wrapped text.
func paragraph(w io.Writer, topic, text string) {
	line := ""
	for word := range strings.FieldsSeq(Safe(text)) {
		if line != "" && utf8.RuneCountInString(line+word) >= textWidth {
			fmt.Fprintf(w, "%s\t%s\n", topic, line)
			topic, line = "", ""
		}
		line = strings.TrimSpace(line + " " + word)
	}
	fmt.Fprintf(w, "%s\t%s\n", topic, line)
}

// SomeOf lists ids, or the first few of many.
func SomeOf(ids []string) string {
	text := Safe(strings.Join(ids[:min(len(ids), shownIDs)], ", "))
	if more := len(ids) - shownIDs; more > 0 {
		text += fmt.Sprintf(" and %d more", more)
	}
	return text
}
