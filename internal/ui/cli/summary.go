package cli

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"unicode/utf8"

	"auctioneer/internal/market"
)

// A summary fits one screen; the JSON form has the rest.
const (
	shownTrades = 10
	shownBuyers = 5
	textWidth   = 68
)

// Summary writes an outcome for people to read.
func Summary(w io.Writer, o market.Outcome, terms market.Terms) error {
	buyers, served := 0, 0
	for _, g := range o.Groups {
		buyers += len(g)
	}
	for _, t := range o.Trades {
		served += len(t.Buyers)
	}
	tw := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(tw, "Auction\t%s\n", Safe(o.Auction))
	if o.SellingPrice == nil || o.GroupPrice == nil {
		fmt.Fprint(tw, "Prices\tnone: there was no buyer or no seller\n")
	} else {
		fmt.Fprintf(tw, "Selling price\t%s, paid to each winning seller\n", Safe(terms.Display(*o.SellingPrice)))
		fmt.Fprintf(tw, "Group price\t%s, shared by the buyers of each channel\n", Safe(terms.Display(*o.GroupPrice)))
	}
	fmt.Fprintf(tw, "Groups\t%d, of %s\n", len(o.Groups), Count(buyers, "buyer"))
	if o.HidesTrades() && o.GroupPrice != nil {
		paragraph(tw, "Trades", market.WhyHidden)
	} else {
		fmt.Fprintf(tw, "Trades\t%d, serving %s\n", len(o.Trades), Count(served, "buyer"))
	}
	if why := o.WhyNoTrade(terms); why != "" {
		paragraph(tw, "No trade", why)
	}
	if c := o.Cost; c != nil {
		fmt.Fprintf(tw, "Cost\t%.2f s, %d rounds, %d AND gates, %s sent by the busiest node\n", c.Seconds, c.Rounds, c.AndGates, Bytes(c.BytesSent))
	}
	for _, note := range o.Notes {
		paragraph(tw, "Note", note)
	}
	if len(o.Trades) > 0 {
		fmt.Fprint(tw, "\nSeller\tEach pays\tBuyers\n")
	}
	for _, t := range o.Trades[:min(len(o.Trades), shownTrades)] {
		fmt.Fprintf(tw, "%s\t%s\t%s\n", Safe(t.Seller), Safe(eachOwes(terms, o, t)), someOf(t.Buyers))
	}
	if more := len(o.Trades) - shownTrades; more > 0 {
		fmt.Fprintf(tw, "and %d more; --json lists them all\n", more)
	}
	return tw.Flush()
}

// Terms writes the terms in plain words.
func Terms(w io.Writer, id string, clauses []market.Clause) error {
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

// eachOwes is what a trade's buyers are invoiced, which may differ by one minor unit.
func eachOwes(terms market.Terms, o market.Outcome, t market.Trade) string {
	j := len(t.Buyers)
	if o.GroupPrice != nil && j > 0 {
		if price, err := terms.Ticks(*o.GroupPrice); err == nil {
			least, most := terms.Part(price, j, j-1), terms.Part(price, j, 0)
			if least == most {
				return terms.Display(most)
			}
			return terms.Figure(least) + " or " + terms.Display(most)
		}
	}
	return terms.Display(t.EachPays)
}

func someOf(ids []string) string {
	text := Safe(strings.Join(ids[:min(len(ids), shownBuyers)], ", "))
	if more := len(ids) - shownBuyers; more > 0 {
		text += fmt.Sprintf(" and %d more", more)
	}
	return text
}
