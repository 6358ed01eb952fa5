package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"
	"golang.org/x/term"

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
	cmd.Flags().BoolVar(&f.yes, "yes", false, "send the table of prices without showing it and asking")
	cmd.MarkFlagsMutuallyExclusive("price", "prices")
	f.Register(cmd)
}

// read takes prices as people write them. An entry that stays out has none.
func (f *priceFlags) read(cmd *cobra.Command, form *client.Form, replaces bool) ([]client.Price, error) {
	switch {
	case cmd.Flags().Changed("prices"):
		prices, err := f.Files(cmd).LoadPrices(form, f.table)
		if terminal, ok := cli.Terminal(cmd); ok && err == nil && !f.yes {
			f.prompted = true
			err = confirm(cmd, terminal, preview(form, prices, replaces))
		}
		return prices, err
	case len(form.Entries) > 1:
		return nil, fmt.Errorf("this key has %s in %s, and each needs its own price: write them to a table with "+
			"ddsm-bidder entries --out prices.csv, fill that in, and submit it with --prices prices.csv", entries(len(form.Entries)), form.Auction)
	}
	price, err := f.readOne(cmd, form)
	return []client.Price{price}, err
}

func (f *priceFlags) readOne(cmd *cobra.Command, form *client.Form) (client.Price, error) {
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
	if err := cli.Terms(cmd.ErrOrStderr(), form.Auction, cli.Clauses(terms)); err != nil {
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

// preview is the terms, and the prices as they were understood.
func preview(form *client.Form, prices []client.Price, replaces bool) string {
	var text strings.Builder
	_ = cli.Terms(&text, form.Auction, cli.Clauses(form.Terms)) // a Builder takes everything
	tw, amounts := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0), amountsByEntry(prices)
	fmt.Fprint(tw, "\nEntry\tRole\tWill be sealed\n")
	for _, entry := range form.Entries {
		sealed := "nothing: it stays out"
		if amount, priced := amounts[entry.ID]; priced {
			sealed = map[client.Role]string{client.Buyer: "pay at most ", client.Seller: "receive at least "}[entry.Role] + form.Terms.Display(amount)
		}
		fmt.Fprintf(tw, "%s\t%s\t%s\n", cli.Safe(entry.ID), entry.Role, cli.Safe(sealed))
	}
	_ = tw.Flush()
	lines := aboutSeveral(form.Terms, len(prices))
	if replaces {
		lines = append(lines, "This replaces all the prices that you sent before.")
	}
	fmt.Fprintln(&text)
	_ = printLines(&text, lines...)
	fmt.Fprintf(&text, "Seal and send %s? [y/N] ", cli.Count(len(prices), "price"))
	return text.String()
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

// confirm asks on the terminal. The question holds prices, so it never goes to a
// standard error that is being logged.
func confirm(cmd *cobra.Command, terminal *os.File, question string) error {
	screen := terminal
	if f, ok := cmd.ErrOrStderr().(*os.File); ok && term.IsTerminal(int(f.Fd())) {
		screen = f
	}
	if _, err := io.WriteString(screen, question); err != nil {
		return fmt.Errorf("cannot show the prices on the terminal; --yes sends them unseen: %w", err)
	}
	answer, err := cli.AwaitInput(cmd.Context(), func() ([]byte, error) { return bufio.NewReader(terminal).ReadBytes('\n') })
	if err == nil && !slices.Contains([]string{"y", "yes"}, strings.ToLower(strings.TrimSpace(string(answer)))) {
		return errors.New("the answer was not yes, so nothing was sent")
	}
	return err
}
