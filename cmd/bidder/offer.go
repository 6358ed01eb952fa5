package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"auctioneer/client"
	"auctioneer/internal/ui/cli"
)

// anyOffer is the value of a bare --accept-changes.
const anyOffer = "latest"

// offerFlags say which rows to take, if the organiser offers the key new ones.
type offerFlags struct {
	accept string
	keep   bool
}

func (f *offerFlags) register(cmd *cobra.Command, accepting string) {
	cmd.Flags().StringVar(&f.accept, "accept-changes", "",
		accepting+" the new rows that the organiser offers; with a `number`, only that admission's")
	cmd.Flags().Lookup("accept-changes").NoOptDefVal = anyOffer
}

func (f *offerFlags) registerWithKeep(cmd *cobra.Command) {
	f.register(cmd, "without being asked, bid on")
	cmd.Flags().BoolVar(&f.keep, "keep-rows", false,
		"without being asked, bid on your old rows although new ones are offered")
	cmd.MarkFlagsMutuallyExclusive("accept-changes", "keep-rows")
}

// named is the form on the rows that --accept-changes names. It is the given one without that flag.
func (f *offerFlags) named(form *client.Form) (*client.Form, error) {
	switch {
	case f.accept == "", f.accept == anyOffer && form.Offer == nil:
		return form, nil
	case f.accept == anyOffer:
		return form.On(form.Offer.Number)
	}
	number, err := strconv.Atoi(f.accept)
	if err != nil || number < 1 {
		return nil, errors.New("--accept-changes stands alone, " +
			"or takes an admission's number, as in --accept-changes=2")
	}
	return form.On(number)
}

// choose shows any offer, and gives the form to bid on. Only a flag of its own or a person's answer decides.
func (f *offerFlags) choose(cmd *cobra.Command, form *client.Form, mayAsk bool) (*client.Form, error) {
	terminal, isTerminal := cli.Terminal(cmd)
	undecided := form.Offer != nil && f.accept == "" && !f.keep
	if undecided && isTerminal && mayAsk {
		return askWhichRows(cmd, terminal, form)
	}
	if err := printOffer(cmd.ErrOrStderr(), form); err != nil {
		return nil, err
	}
	if undecided {
		return nil, fmt.Errorf("the organiser offers you new rows, so nothing was sent: "+
			"add --accept-changes=%d to bid on them, or --keep-rows to bid on the old ones", form.Offer.Number)
	}
	return f.named(form)
}

// forTable shows any offer, and gives the form to list. It asks nothing, since a table accepts nothing.
func (f *offerFlags) forTable(cmd *cobra.Command, form *client.Form) (*client.Form, error) {
	if err := printOffer(cmd.ErrOrStderr(), form); err != nil {
		return nil, err
	}
	listed, err := f.named(form)
	if err != nil || form.Offer == nil {
		return listed, err
	}
	note := "This table is for your old rows. Add --accept-changes to get one for the new."
	if listed.Offer == nil {
		note = fmt.Sprintf("This table is for the new rows. Submit it with --accept-changes=%d.", listed.Admission)
	}
	return listed, printLines(cmd.ErrOrStderr(), note)
}

func askWhichRows(cmd *cobra.Command, terminal *os.File, form *client.Form) (*client.Form, error) {
	var question strings.Builder // which takes everything
	_ = printOffer(&question, form)
	question.WriteString("Bid on the new rows? The old ones are then gone. [y/N] ")
	accepts, err := cli.Confirm(cmd, terminal, question.String())
	if err != nil {
		return nil, err
	}
	if accepts {
		return form.On(form.Offer.Number)
	}
	return form, confirm(cmd, terminal, "Bid on your old rows instead? [y/N] ")
}

// printOffer writes the old rows beside the new, if there are any.
func printOffer(w io.Writer, form *client.Form) error {
	if form.Offer == nil {
		return nil
	}
	title := fmt.Sprintf("The organiser offers you new rows in %s, as admission %d:", form.Auction, form.Offer.Number)
	lines := append([]string{title}, form.Offer.Lines()...)
	return printLines(w, append(lines, "Until you bid on them, any bid on your old rows stands.", "")...)
}
