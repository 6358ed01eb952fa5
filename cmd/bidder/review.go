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
		clauses = slices.DeleteFunc(clauses, func(c cli.Clause) bool { return c.Topic != "Closes" })
		clauses = append(clauses, cli.Clause{Topic: "Terms", Text: "As before. ddsm-bidder auctions " + id + " shows them."})
	}
	return cli.Terms(w, id, clauses)
}

// review asks a person about a table, and about a price that was typed unseen and is
// marked. Where nobody is asked, it warns of the marks.
func (f *priceFlags) review(cmd *cobra.Command, form *client.Form, prices []client.Price, past history) error {
	review, err := form.Review(prices...)
	if err != nil {
		return err
	}
	terminal, ok := cli.Terminal(cmd)
	switch asks := ok && !f.yes; {
	case asks && cmd.Flags().Changed("prices"):
		f.prompted = true
		return confirm(cmd, terminal, preview(form, review, past))
	case review.Marks == 0:
	case asks && f.prompted:
		return confirm(cmd, terminal, fmt.Sprintf("Check this price: %s.\nSeal and send it? [y/N] ", cli.Safe(review.Entries[0].Mark)))
	default: // a log must not show even in which direction
		var ids []string
		for _, e := range review.Entries {
			if e.Mark != "" {
				ids = append(ids, e.ID)
			}
		}
		cli.Warn(cmd, fmt.Errorf("check the price of %s, which is far from your others or from the auction's range", cli.SomeOf(ids)))
	}
	return nil
}

// preview is the terms, and the prices as they were understood. Of many, the marked ones come first.
func preview(form *client.Form, review *client.Review, past history) string {
	terms, priced, reviewed := form.Terms, review.Bids+review.Quotes, review.Entries
	if len(reviewed) > shownRows {
		marked := func(e client.ReviewedEntry) bool { return e.Mark != "" }
		unmarked := func(e client.ReviewedEntry) bool { return e.Mark == "" }
		reviewed = append(slices.DeleteFunc(slices.Clone(reviewed), unmarked), slices.DeleteFunc(slices.Clone(reviewed), marked)...)
	}
	ranges := map[string]string{} // the terms in words have only the auction's range, which a pool may replace
	for _, pool := range form.Pools {
		ranges[pool.Name] = priceRange(terms, pool)
	}
	t := table{{"Entry", "Role", "Pool", "Pool's range", "Will be sealed", "Check"}}
	for _, e := range reviewed {
		t.add(e.ID, string(e.Role), e.Pool, ranges[e.Pool], toBeSealed(terms, e), e.Mark)
	}
	lines := []string{""}
	if !past.sawTerms {
		lines = append(lines, aboutSeveral(terms, priced)...)
	}
	if past.hasBid {
		lines = append(lines, "This replaces all the prices that you sent before.")
	}
	if out := len(reviewed) - priced; out > 0 {
		lines = append(lines, "Without a price, and so staying out: "+entries(out)+".")
	}
	if review.Marks > 0 {
		lines = append(lines, "Marked as a possible slip: "+cli.Count(review.Marks, "price")+".")
	}
	if review.Bids > 0 {
		lines = append(lines, "The most that you could owe is "+terms.Display(review.MostOwed)+" in all.")
	}
	var text strings.Builder // which takes everything
	_ = past.printTerms(&text, form.Auction, terms)
	_ = t.printFirst(&text, "ddsm-bidder page shows them all")
	_ = printLines(&text, lines...)
	fmt.Fprintf(&text, "Seal and send %s? [y/N] ", cli.Count(priced, "price"))
	return text.String()
}

// priceRange says where the price of a channel can be drawn. It is empty if the terms set no end.
func priceRange(terms client.Terms, pool client.Pool) string {
	switch {
	case pool.MinPrice != "" && pool.MaxPrice != "":
		return terms.Figure(pool.MinPrice) + " to " + terms.Figure(pool.MaxPrice)
	case pool.MinPrice != "":
		return "from " + terms.Figure(pool.MinPrice)
	case pool.MaxPrice != "":
		return "up to " + terms.Figure(pool.MaxPrice)
	}
	return ""
}

func toBeSealed(terms client.Terms, e client.ReviewedEntry) string {
	switch {
	case e.Amount == "":
		return "nothing: it stays out"
	case e.Role == client.Buyer:
		return "pay at most " + terms.Display(e.Amount)
	}
	return "receive at least " + terms.Display(e.Amount)
}

// aboutSeveral says which promises are weaker for a key with so many standing entries.
func aboutSeveral(terms client.Terms, standing int) []string {
	if standing < 2 {
		return nil
	}
	return []string{
		fmt.Sprintf("Privacy: ε = %s protects each of your %d prices on its own. For all of them together it is ε = %s.", terms.Epsilon, standing, terms.EpsilonTogether(standing)),
		"A larger ε hides less, so the outcome can say more about your prices as a whole than about any one.",
		"The case for naming your true value is made for one entry. An owner of several can gain by holding some back.",
	}
}

func confirm(cmd *cobra.Command, terminal *os.File, question string) error {
	yes, err := cli.Confirm(cmd, terminal, question)
	if err == nil && !yes {
		return errors.New("the answer was not yes, so nothing was sent")
	}
	return err
}
