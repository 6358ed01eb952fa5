package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"auctioneer/client"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/ui/priceform"
	"auctioneer/internal/words"
)

// A history is what a key has done in an auction before.
type history struct {
	hasBid   bool // one counts, or may
	sawTerms bool
}

func historyOf(bidder *client.Bidder, id string) history {
	received := func(d client.Delivery) bool { return d.Auction == id && !d.Withdrawal && len(d.SignedBy) > 0 }
	return history{bidder.HasBid(id), slices.ContainsFunc(bidder.Deliveries(), received)}
}

// printTerms writes them in full the first time, and after that the deadline.
func (h history) printTerms(w io.Writer, id string, terms client.Terms) error {
	clauses := cli.Clauses(terms)
	if h.sawTerms {
		ofDeadline := []string{"Closes", "Extended", "Latest close"}
		clauses = slices.DeleteFunc(clauses, func(c cli.Clause) bool { return !slices.Contains(ofDeadline, c.Topic) })
		clauses = append(clauses, cli.Clause{Topic: "Terms", Text: "As before. ddsm-bidder auctions " + id + " shows them."})
	}
	return cli.Terms(w, id, clauses)
}

// review asks a person about a table or the prices of several entries, and about a price that
// was typed unseen and is marked. Where nobody is asked, it warns of the marks.
func (f *priceFlags) review(cmd *cobra.Command, form *client.Form, review *client.Review, past history) error {
	terminal, ok := cli.Terminal(cmd)
	asks := ok && !f.yes
	switch {
	case asks && (cmd.Flags().Changed("prices") || len(form.Entries) > 1):
		var text strings.Builder // which takes everything
		if !f.prompted {
			_ = past.printTerms(&text, form.Auction, form.Terms)
		}
		f.prompted, f.previewed = true, true
		return confirm(cmd, terminal, text.String()+preview(form, review, past))
	case review.Marks == 0:
	case asks && f.prompted:
		mark := words.Safe(review.Entries[0].Mark)
		return confirm(cmd, terminal, fmt.Sprintf("Check this price: %s.\nSeal and send it? [y/N] ", mark))
	default: // a log must not show even in which direction
		var ids []string
		for _, e := range review.Entries {
			if e.Mark != "" {
				ids = append(ids, e.ID)
			}
		}
		cli.Warn(cmd, fmt.Errorf("check the price of %s, which is far from your others or from the auction's range",
			words.SomeOf(ids)))
	}
	return nil
}

// preview is the prices as they were understood. Of many, the marked ones come first.
func preview(form *client.Form, review *client.Review, past history) string {
	terms, lines := form.Terms, priceform.Lines(form, review)
	if len(lines) > shownRows {
		lines = priceform.MarkedFirst(lines)
	}
	t := table{{"Entry", "Role", "Pool", "Pool's range", "Will be sealed", "Check"}}
	if terms.PerSite {
		t[0][0] = "For"
	}
	pools := priceform.Pools(form) // the terms in words have only the auction's range, which a pool may replace
	prices, marks := 0, 0
	for _, l := range lines {
		t.add(l.Name, string(l.Role), l.Pool, priceform.Range(terms, pools[l.Pool]), l.Sealed(terms.Display), l.Mark)
		if l.Amount != "" {
			prices++
		}
		if l.Mark != "" {
			marks++
		}
	}
	notes := []string{""}
	if !past.sawTerms {
		notes = append(notes, cautions(review, terms)...)
	}
	if past.hasBid {
		notes = append(notes, "This replaces all the prices that you sent before.")
	}
	out := len(review.Entries) - review.Bids - review.Quotes
	if out > 0 {
		notes = append(notes, "Without a price, and so staying out: "+priceform.Entries(terms, out)+".")
	}
	if marks > 0 {
		notes = append(notes, "Marked as a possible slip: "+words.Count(marks, "price")+".")
	}
	if review.Bids > 0 {
		notes = append(notes, "The most that you could owe is "+terms.Display(review.MostOwed)+" in all.")
	}
	var text strings.Builder // which takes everything
	_ = t.printFirst(&text, "ddsm-bidder page shows them all")
	_ = printLines(&text, notes...)
	fmt.Fprintf(&text, "Seal and send %s? [y/N] ", words.Count(prices, "price"))
	return text.String()
}

// cautions say which promises are weaker for a key with several prices. They follow the terms,
// and repeat no sentence of those.
func cautions(review *client.Review, terms client.Terms) (lines []string) {
	if review.Bids+review.Quotes < 2 {
		return nil
	}
	clauses := cli.Clauses(terms)
	inTerms := func(sentence string) bool {
		return slices.ContainsFunc(clauses, func(c cli.Clause) bool { return strings.Contains(c.Text, sentence) })
	}
	for _, line := range review.Privacy {
		sentences := strings.SplitAfter(line, ". ")
		sentences = slices.DeleteFunc(sentences, func(s string) bool { return inTerms(strings.TrimSpace(s)) })
		lines = append(lines, strings.Join(sentences, ""))
	}
	return append(lines, "The case for naming your true value is made for one channel. "+
		"An owner of several can gain by holding some back.")
}

func confirm(cmd *cobra.Command, terminal *os.File, question string) error {
	yes, err := cli.Confirm(cmd, terminal, question)
	if err == nil && !yes {
		return errors.New("the answer was not yes, so nothing was sent")
	}
	return err
}
