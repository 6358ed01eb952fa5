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

	"auctioneer/ddsm"
	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/cli"
)

// priceFlags say where submit gets its prices.
type priceFlags struct {
	cli.TableFlags
	price, table string
	yes          bool

	inWords  []market.Clause // the terms, to show before asking
	prompted bool            // a person has been shown the terms
}

func (f *priceFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.price, "price", "", "the `amount`, in the auction's currency, if your key has one entry")
	cmd.Flags().StringVar(&f.table, "prices", "", "a table `file` with the columns id and price")
	cmd.Flags().BoolVar(&f.yes, "yes", false, "send the table of prices without showing it and asking")
	cmd.MarkFlagsMutuallyExclusive("price", "prices")
	f.Register(cmd)
}

// read takes prices as people write them. It returns one in ticks for each of the
// key's own entries, and 0 for one that stays out.
func (f *priceFlags) read(cmd *cobra.Command, terms market.Terms, own []market.Participant, replaces bool) ([]uint32, error) {
	switch {
	case cmd.Flags().Changed("prices"):
		prices, err := f.Reader(cmd).Prices(terms, own, f.table)
		if terminal, ok := cli.Terminal(cmd); ok && err == nil && !f.yes {
			f.prompted = true
			err = confirm(cmd, terminal, preview(terms, f.inWords, own, prices, replaces))
		}
		return prices, err
	case len(own) > 1:
		return nil, fmt.Errorf("this key has %s in %s, and each needs its own price: write them to a table with "+
			"ddsm-bidder entries --out prices.csv, fill that in, and submit it with --prices prices.csv", entries(len(own)), terms.ID)
	}
	price, err := f.readOne(cmd, terms, own[0])
	return []uint32{price}, err
}

func (f *priceFlags) readOne(cmd *cobra.Command, terms market.Terms, entry market.Participant) (uint32, error) {
	parse := func(text string) (uint32, error) { return marketfile.ParsePrice(terms, entry.Role, text) }
	if cmd.Flags().Changed("price") {
		return parse(f.price)
	}
	terminal, ok := cli.Terminal(cmd)
	if !ok {
		text, err := pipedPrice(cmd)
		if err != nil {
			return 0, err
		}
		return parse(text)
	}
	f.prompted = true
	if err := cli.Terms(cmd.ErrOrStderr(), terms.ID, f.inWords); err != nil {
		return 0, err
	}
	return askPrice(cmd, terminal, fmt.Sprintf("\nYour %s as %s %s, from %s to %s (not shown): ",
		priceNoun(entry.Role), entry.Role, cli.Safe(entry.ID), terms.Amount(1), cli.Safe(terms.Money(uint64(terms.MaxPrice(entry.Role))))), parse)
}

func priceNoun(role market.Role) string {
	if role == market.Seller {
		return "quote"
	}
	return "bid"
}

// preview is the terms, and the prices as they were understood.
func preview(terms market.Terms, inWords []market.Clause, own []market.Participant, prices []uint32, replaces bool) string {
	var text strings.Builder
	_ = cli.Terms(&text, terms.ID, inWords) // a Builder takes everything
	tw, standing := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0), 0
	fmt.Fprint(tw, "\nEntry\tRole\tWill be sealed\n")
	for i, entry := range own {
		sealed := "nothing: it stays out"
		if prices[i] != 0 {
			limit := map[market.Role]string{market.Buyer: "pay at most ", market.Seller: "receive at least "}[entry.Role]
			sealed, standing = limit+terms.Money(uint64(prices[i])), standing+1
		}
		fmt.Fprintf(tw, "%s\t%s\t%s\n", cli.Safe(entry.ID), entry.Role, cli.Safe(sealed))
	}
	_ = tw.Flush()
	lines := aboutSeveral(terms, standing)
	if replaces {
		lines = append(lines, "This replaces all the prices that you sent before.")
	}
	fmt.Fprintln(&text)
	_ = printLines(&text, lines...)
	fmt.Fprintf(&text, "Seal and send %s? [y/N] ", cli.Count(standing, "price"))
	return text.String()
}

// aboutSeveral says which promises are weaker for a key with so many standing entries.
func aboutSeveral(terms market.Terms, standing int) []string {
	if standing < 2 {
		return nil
	}
	together := terms.Epsilon * ddsm.Nano(standing)
	return []string{
		fmt.Sprintf("Privacy: ε = %v protects each of your %d prices on its own. For all of them together it is ε = %v.", terms.Epsilon, standing, together),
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
