package main

import (
	"bufio"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"auctioneer/client"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/ui/priceform"
	"auctioneer/internal/words"
)

// priceFlags say where submit gets its prices.
type priceFlags struct {
	cli.TableFlags
	price, table string
	yes          bool

	prompted  bool // a person has been shown the terms
	previewed bool // and the prices, with what they can reveal
}

func (f *priceFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.price, "price", "",
		"the `amount` for one channel, in the auction's currency, if your key has one site or only sells")
	cmd.Flags().StringVar(&f.table, "prices", "", "a table `file` with the columns id and price")
	cmd.Flags().BoolVar(&f.yes, "yes", false, "send the prices without showing them and asking")
	cmd.MarkFlagsMutuallyExclusive("price", "prices")
	f.Register(cmd)
}

// read takes prices as people write them. An entry that stays out has none.
func (f *priceFlags) read(cmd *cobra.Command, form *client.Form, past history) ([]client.Price, error) {
	if cmd.Flags().Changed("prices") {
		return f.Files(cmd).LoadPrices(form, f.table)
	}
	terminal, ok := cli.Terminal(cmd)
	if ok && !cmd.Flags().Changed("price") {
		return f.ask(cmd, terminal, form, past)
	}
	_, offers := priceform.Offered(form)
	onlySells := offers == len(form.Rows)
	if len(form.Rows) > 1 && !onlySells {
		return nil, needsTable(form)
	}
	text := f.price
	if !cmd.Flags().Changed("price") {
		var err error
		text, err = pipedPrice(cmd)
		if err != nil {
			return nil, err
		}
	}
	if onlySells {
		return offersAt(form, text)
	}
	price, err := form.ParsePrice(form.Rows[0].ID, text)
	return []client.Price{price}, err
}

func needsTable(form *client.Form) error {
	return fmt.Errorf("this key has %s in %s, which need a table of prices: write one with "+
		"ddsm-bidder entries --out prices.csv, fill that in, and submit it with --prices prices.csv",
		priceform.Entries(form.Terms, len(form.Entries)), form.Auction)
}

// ask shows a person the terms, and has the prices typed.
func (f *priceFlags) ask(
	cmd *cobra.Command, terminal *os.File, form *client.Form, past history,
) ([]client.Price, error) {
	f.prompted = true
	err := past.printTerms(cmd.ErrOrStderr(), form.Auction, form.Terms)
	if err != nil {
		return nil, err
	}
	if len(form.Entries) > 1 {
		return dialogue{form, bufio.NewReader(terminal), cli.Screen(cmd, terminal)}.ask(cmd.Context())
	}
	entry, terms := form.Entries[0], form.Terms
	most := terms.MaxBid
	if entry.Role == client.Seller {
		most = terms.MaxQuote
	}
	what := fmt.Sprintf("Your %s as %s %s", priceNoun(entry.Role), entry.Role, words.Safe(entry.ID))
	if terms.PerSite {
		what = rowInWords(terms, form.Rows[0], priceform.Pools(form)[entry.Pool]) + "\nYour price"
	}
	question := fmt.Sprintf("\n%s, from %s to %s (not shown): ", what, terms.Tick, words.Safe(terms.Display(most)))
	price, err := askPrice(cmd, terminal, question, func(text string) (client.Price, error) {
		return form.ParsePrice(entry.ID, text)
	})
	return []client.Price{price}, err
}

func priceNoun(role client.Role) string {
	if role == client.Seller {
		return "quote"
	}
	return "bid"
}
