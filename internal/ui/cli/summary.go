package cli

import (
	"fmt"
	"io"

	"auctioneer/client"
	"auctioneer/internal/market"
	"auctioneer/internal/market/describe"
	"auctioneer/internal/results"
	"auctioneer/internal/words"
)

// ShownPools is how many rows a table of pools has.
const ShownPools = 20

// Summary writes, for people, an outcome in which everyone on the list took part.
func Summary(w io.Writer, o market.Outcome, listing *market.Listing) error {
	view, err := results.New(listing, o)
	if err != nil {
		return err
	}
	return view.WriteSummary(w)
}

// A Clause is one of the terms in plain words, as commands print it.
type Clause = describe.Clause

// Clauses converts terms for printing.
func Clauses(terms client.Terms) (clauses []Clause) {
	for _, c := range terms.InWords {
		clauses = append(clauses, Clause{Topic: c.Topic, Text: c.Text})
	}
	return clauses
}

// Terms writes the terms in plain words.
func Terms(w io.Writer, id string, clauses []Clause) error {
	tw := words.Columns(w)
	fmt.Fprintf(tw, "Auction\t%s\n", words.Safe(id))
	for _, c := range clauses {
		words.Paragraph(tw, c.Topic, c.Text)
	}
	return tw.Flush()
}
