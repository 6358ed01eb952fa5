package priceform

import (
	"fmt"
	"slices"

	"auctioneer/client"
)

// A Line of a review stands for entries that have the same price and mark.
type Line struct {
	Name, Pool string
	Role       client.Role
	Entries    int
	Amount     string // empty if they stay out
	Mark       string
}

// Lines account for each entry of a review once. A row with one price is one line, and so
// are all of a seller's rows, if they have one price and no mark.
func Lines(form *client.Form, review *client.Review) (lines []Line) {
	lineOf := make(map[string]Line, len(review.Entries))
	for _, e := range review.Entries {
		lineOf[e.ID] = Line{Name: e.ID, Pool: e.Pool, Role: e.Role, Entries: 1, Amount: e.Amount, Mark: e.Mark}
	}
	var offers []Line
	for _, row := range form.Rows {
		var own []Line
		for _, e := range row.Entries {
			own = append(own, lineOf[e.ID])
		}
		if alike(own) {
			own = []Line{merged(row.ID, own)}
		}
		if own[0].Role == client.Seller {
			offers = append(offers, own...)
		} else {
			lines = append(lines, own...)
		}
	}
	if len(offers) > 1 && alike(offers) && offers[0].Mark == "" {
		offers = []Line{merged("All that you offer", offers)}
	}
	return append(lines, offers...)
}

func alike(lines []Line) bool {
	differs := func(l Line) bool { return l.Amount != lines[0].Amount || l.Mark != lines[0].Mark }
	return !slices.ContainsFunc(lines, differs)
}

func merged(name string, lines []Line) Line {
	all := lines[0]
	all.Name = name
	for _, l := range lines[1:] {
		all.Entries += l.Entries
		if l.Pool != all.Pool {
			all.Pool = ""
		}
	}
	return all
}

// Sealed says what the line's price commits the bidder to. Money writes an amount.
func (l Line) Sealed(money func(amount string) string) string {
	if l.Amount == "" {
		return "nothing: it stays out"
	}
	text := "pay at most " + money(l.Amount)
	if l.Role == client.Seller {
		text = "receive at least " + money(l.Amount)
	}
	if l.Entries > 1 {
		text += fmt.Sprintf(" for each of %d channels", l.Entries)
	}
	return text
}

// MarkedFirst keeps the order among the marked lines, and among the others.
func MarkedFirst(lines []Line) []Line {
	var marked, others []Line
	for _, l := range lines {
		if l.Mark != "" {
			marked = append(marked, l)
		} else {
			others = append(others, l)
		}
	}
	return append(marked, others...)
}
