package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"auctioneer/client"
	"auctioneer/internal/ui/cli"
)

// priceFlags say where submit gets its prices.
type priceFlags struct {
	cli.TableFlags
	price, table string
	yes          bool

	prompted bool // a person has been shown the terms
}

func (f *priceFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.price, "price", "", "the `amount`, in the auction's currency, if your key has one entry")
	cmd.Flags().StringVar(&f.table, "prices", "", "a table `file` with the columns id and price")
	cmd.Flags().BoolVar(&f.yes, "yes", false, "send the prices without showing them and asking")
	cmd.MarkFlagsMutuallyExclusive("price", "prices")
	f.Register(cmd)
}

// read takes prices as people write them. An entry that stays out has none.
func (f *priceFlags) read(cmd *cobra.Command, form *client.Form, past history) ([]client.Price, error) {
	switch {
	case cmd.Flags().Changed("prices"):
		return f.Files(cmd).LoadPrices(form, f.table)
	case len(form.Entries) > 1:
		return nil, fmt.Errorf("this key has %s in %s, and each needs its own price: write them to a table with "+
			"ddsm-bidder entries --out prices.csv, fill that in, and submit it with --prices prices.csv", entries(len(form.Entries)), form.Auction)
	}
	price, err := f.readOne(cmd, form, past)
	return []client.Price{price}, err
}

func (f *priceFlags) readOne(cmd *cobra.Command, form *client.Form, past history) (client.Price, error) {
	entry, terms := form.Entries[0], form.Terms
	parse := func(text string) (client.Price, error) { return form.ParsePrice(entry.ID, text) }
	if cmd.Flags().Changed("price") {
		return parse(f.price)
	}
	terminal, ok := cli.Terminal(cmd)
	if !ok {
		text, err := pipedPrice(cmd)
		if err != nil {
			return client.Price{}, err
		}
		return parse(text)
	}
	f.prompted = true
	if err := past.printTerms(cmd.ErrOrStderr(), form.Auction, terms); err != nil {
		return client.Price{}, err
	}
	most := terms.MaxBid
	if entry.Role == client.Seller {
		most = terms.MaxQuote
	}
	return askPrice(cmd, terminal, fmt.Sprintf("\nYour %s as %s %s, from %s to %s (not shown): ",
		priceNoun(entry.Role), entry.Role, cli.Safe(entry.ID), terms.Tick, cli.Safe(terms.Display(most))), parse)
}

func priceNoun(role client.Role) string {
	if role == client.Seller {
		return "quote"
	}
	return "bid"
}

func amountsByEntry(prices []client.Price) map[string]string {
	amounts := make(map[string]string, len(prices))
	for _, p := range prices {
		amounts[p.Entry] = p.Amount
	}
	return amounts
}
