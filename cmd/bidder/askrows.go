package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"auctioneer/client"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/ui/priceform"
	"auctioneer/internal/words"
)

const howToAnswer = `
Name a price for one channel: the most that you would pay, or the least that you
would take. Enter alone stays out. To price further channels lower, write
900; 400. The last price holds for the rest.
`

// A dialogue asks for the prices of a key with several entries. They are typed in
// plain view, since the review shows them anyway.
type dialogue struct {
	form     *client.Form
	keyboard *bufio.Reader
	screen   io.Writer
}

// ask takes one price for all that the key offers, or else one for each row.
func (d dialogue) ask(ctx context.Context) (prices []client.Price, err error) {
	channels, offers := priceform.Offered(d.form)
	if len(d.form.Rows)-offers > shownRows {
		return nil, needsTable(d.form)
	}
	if offers > 1 {
		question := fmt.Sprintf("\nOne price for each of the %d channels that you offer, "+
			"or Enter to price them row by row", channels)
		prices, err = d.untilUnderstood(ctx, question, func(text string) ([]client.Price, error) {
			return offersAt(d.form, text)
		})
		if err != nil {
			return nil, err
		}
	}
	offersPriced := len(prices) > 0
	var rows []client.Row
	for _, row := range d.form.Rows {
		if !offersPriced || row.Entries[0].Role == client.Buyer {
			rows = append(rows, row)
		}
	}
	if len(rows) > shownRows {
		return nil, needsTable(d.form)
	}
	more, err := d.askRows(ctx, rows)
	return append(prices, more...), err
}

func (d dialogue) askRows(ctx context.Context, rows []client.Row) (prices []client.Price, _ error) {
	if len(rows) > 0 {
		fmt.Fprint(d.screen, howToAnswer)
	}
	pools := priceform.Pools(d.form)
	for _, row := range rows {
		question := "\n" + rowInWords(d.form.Terms, row, pools[row.Entries[0].Pool]) + "\nPrice"
		own, err := d.untilUnderstood(ctx, question, func(text string) ([]client.Price, error) {
			return rowAt(d.form, row, text)
		})
		if err != nil {
			return nil, err
		}
		prices = append(prices, own...)
	}
	return prices, nil
}

// untilUnderstood asks again after a slip, so that the earlier answers are not lost. An empty answer has no prices.
func (d dialogue) untilUnderstood(
	ctx context.Context, question string, parse func(string) ([]client.Price, error),
) ([]client.Price, error) {
	if d.form.Terms.Currency != "" {
		question += " (" + words.Safe(d.form.Terms.Currency) + ")"
	}
	for {
		fmt.Fprint(d.screen, question, ": ")
		line, err := cli.AwaitInput(ctx, func() ([]byte, error) { return d.keyboard.ReadBytes('\n') })
		if err != nil {
			return nil, err
		}
		text, ended := strings.CutSuffix(string(line), "\n")
		if !ended {
			return nil, errors.New("the input ended before the last price, so nothing was sent")
		}
		if strings.TrimSpace(text) == "" {
			return nil, nil
		}
		prices, err := parse(text)
		if err == nil {
			return prices, nil
		}
		fmt.Fprintf(d.screen, "Try again: %s.\n", words.Safe(err.Error()))
	}
}

// rowInWords has a line for the row and, if it is in one, for its pool.
func rowInWords(terms client.Terms, row client.Row, pool client.Pool) string {
	channels := strings.Join(priceform.Channels(terms, row), ". ")
	text := words.Safe(described(row.ID, row.Entries[0].Description) + ". " + channels + ".")
	if pool.Name == "" {
		return text
	}
	text += "\n" + words.Safe("In "+described(pool.Name, pool.Description))
	costs := priceform.Range(terms, pool)
	if costs != "" {
		text += ", where a channel costs " + costs
	}
	return text + "."
}

func described(name, description string) string {
	if description == "" {
		return name
	}
	return name + " (" + description + ")"
}

// rowAt reads a row's prices, between semicolons. The last holds for the rest, and an empty one stays out.
func rowAt(form *client.Form, row client.Row, text string) (prices []client.Price, _ error) {
	parts := strings.Split(text, ";")
	if len(parts) > len(row.Entries) {
		return nil, fmt.Errorf("that is %d prices for %s", len(parts), words.Count(len(row.Entries), "channel"))
	}
	if len(parts) > 1 && row.Entries[0].Least > 0 {
		return nil, fmt.Errorf("this site takes no fewer than %d channels, so it names one price", row.Entries[0].Least)
	}
	for i, entry := range row.Entries {
		part := strings.TrimSpace(parts[min(i, len(parts)-1)])
		if part == "" {
			continue
		}
		price, err := form.ParsePrice(entry.ID, part)
		if err != nil {
			return nil, err
		}
		prices = append(prices, price)
	}
	return prices, nil
}

// offersAt gives one price to all that the key offers.
func offersAt(form *client.Form, text string) (prices []client.Price, _ error) {
	for _, row := range form.Rows {
		if row.Entries[0].Role != client.Seller {
			continue
		}
		price, err := form.ParsePrice(row.ID, text)
		if err != nil {
			return nil, err
		}
		prices = append(prices, price)
	}
	return prices, nil
}
