package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"auctioneer/client"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/files/receipts"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/ui/inner"
)

// A sending is one run of submit or withdraw.
type sending struct {
	clientFlags
	price string

	prompted bool
	report   sendReport
}

type sendReport struct {
	Auction     string             `json:"auction"`
	Kind        receipts.Kind      `json:"kind"`
	Status      client.Status      `json:"status"`
	Error       string             `json:"error,omitempty"`
	Participant string             `json:"participant,omitempty"`
	Role        market.Role        `json:"role,omitempty"`
	Receipts    []protocol.Receipt `json:"receipts"`
	Problems    string             `json:"problems,omitempty"`
	File        string             `json:"file,omitempty"`
	Terms       *market.Terms      `json:"terms,omitempty"`
	InWords     []market.Clause    `json:"terms_in_words,omitempty"`
	budget
}

func submitCommand() *cobra.Command {
	s := new(sending)
	cmd := s.command(receipts.Bid, &cobra.Command{
		Use:        "submit --cluster FILE --key FILE [--price AMOUNT] ID",
		Short:      "Seal a bid or a quote and send it; again to revise it",
		SuggestFor: []string{"bid", "quote"},
		Long: `Seal a buyer's bid or a seller's quote, and send it to every node. It counts once
a majority of them has signed a receipt. Submit again to revise it.

Without --price the price is typed twice without echo, or read from standard
input. That keeps it out of your shell's history and the list of processes.`,
	})
	cmd.Flags().StringVar(&s.price, "price", "", "the `amount`, in the auction's currency")
	return cmd
}

func withdrawCommand() *cobra.Command {
	return new(sending).command(receipts.Withdrawal, &cobra.Command{
		Use:   "withdraw --cluster FILE --key FILE ID",
		Short: "Take your bid back while the auction is open",
	})
}

func (s *sending) command(kind receipts.Kind, cmd *cobra.Command) *cobra.Command {
	s.report = sendReport{Kind: kind, Status: client.CannotCount, Receipts: []protocol.Receipt{}}
	cmd.Args, cmd.RunE = cli.AuctionID, s.withClient(s.run)
	s.Register(cmd)
	s.registerKey(cmd)
	cli.Require(cmd, "key")
	return cmd
}

func (s *sending) run(cmd *cobra.Command, c *client.Client, args []string) error {
	bidder, err := s.bidder(cmd, c)
	if err != nil {
		return err
	}
	r := &s.report
	r.Auction = args[0]
	hadBid := bidder.HasBid(r.Auction)
	form, err := bidder.Enter(cmd.Context(), r.Auction)
	if err == nil {
		err = s.send(cmd, form)
	}
	spent := bidder.Spent()
	r.budget = budgetOf(spent)
	if err != nil {
		// A folder that cannot be used does not show whether there was a bid.
		mayHaveBid := hadBid || spent.Incomplete || errors.Is(err, client.ErrReceipts)
		err = r.explain(err, mayHaveBid && !errors.Is(err, client.ErrCancelled))
		r.Error = err.Error()
	}
	switch out := cmd.OutOrStdout(); {
	case s.JSON:
		return errors.Join(err, cli.JSON(out, r))
	case err != nil:
		return err
	default:
		return s.print(out, hadBid)
	}
}

func (s *sending) send(cmd *cobra.Command, form *client.Form) (err error) {
	r, terms, entry := &s.report, inner.Of(form.Terms), form.Entries[0]
	r.Participant, r.Role, r.Terms, r.InWords = entry.ID, market.Role(entry.Role), &terms, terms.Describe()
	var d client.Delivery
	if r.Kind == receipts.Withdrawal {
		d, err = form.Withdraw(cmd.Context())
	} else {
		var ticks uint32
		if ticks, err = s.readPrice(cmd); err != nil {
			return err
		}
		d, err = form.Submit(cmd.Context(), client.Price{Entry: entry.ID, Amount: terms.Amount(uint64(ticks))})
	}
	r.Status, r.Receipts, r.Problems, r.File = d.Status, append(r.Receipts, inner.Of(d).Receipts...), d.Note, d.File
	if errors.Is(err, client.ErrReceipts) {
		return fmt.Errorf("%w; name a folder that you can write to with --receipts", err)
	}
	return err
}

// readPrice takes a price as people write it, and returns it in ticks.
func (s *sending) readPrice(cmd *cobra.Command) (uint32, error) {
	r := s.report
	parse := func(text string) (uint32, error) { return marketfile.ParsePrice(*r.Terms, r.Role, text) }
	if cmd.Flags().Changed("price") {
		return parse(s.price)
	}
	terminal, ok := cli.Terminal(cmd)
	if !ok {
		text, err := pipedPrice(cmd)
		if err != nil {
			return 0, err
		}
		return parse(text)
	}
	s.prompted = true
	if err := cli.Terms(cmd.ErrOrStderr(), *r.Terms); err != nil {
		return 0, err
	}
	return askPrice(cmd, terminal, fmt.Sprintf("\nYour %s as %s %s, from %s to %s (not shown): ",
		r.noun(), r.Role, cli.Safe(r.Participant), r.Terms.Amount(1), cli.Safe(r.Terms.Money(uint64(r.Terms.MaxPrice(r.Role))))), parse)
}

func (r sendReport) noun() string {
	if r.Kind == receipts.Bid && r.Role == market.Seller {
		return "quote"
	}
	return string(r.Kind)
}

// explain adds to a failure what it means for this envelope and an earlier bid.
func (r sendReport) explain(err error, hadBid bool) error {
	meaning := fmt.Sprintf("This %s cannot count.", r.noun())
	switch {
	case r.Status != client.MayCount && hadBid:
		meaning += " What you sent earlier is unchanged."
	case r.Status != client.MayCount:
	case errors.Is(err, client.ErrLate) && hadBid:
		meaning = fmt.Sprintf("This %s has no majority of receipts, but it may count if a node took it in time. If not, what you sent earlier stands. Be ready to be held to either.", r.noun())
	case errors.Is(err, client.ErrLate):
		meaning = fmt.Sprintf("This %s has no majority of receipts, but it may count if a node took it in time. The outcome will show whether you took part.", r.noun())
	default:
		meaning = fmt.Sprintf("This %s has no majority of receipts, but it may count, as a node may hold it. To be sure either way, submit or withdraw again until one succeeds.", r.noun())
	}
	return fmt.Errorf("%w\n%s", err, meaning)
}

func (s *sending) print(w io.Writer, hadBid bool) error {
	r := s.report
	if r.Kind == receipts.Bid && !s.prompted {
		if err := cli.Terms(w, *r.Terms); err != nil {
			return err
		}
		fmt.Fprintln(w)
	}
	var nodes []string
	for _, receipt := range r.Receipts {
		nodes = append(nodes, receipt.Node)
	}
	lines := []string{fmt.Sprintf("Your %s as %s %s in %s counts.", r.noun(), r.Role, r.Participant, r.Auction)}
	if r.Kind == receipts.Withdrawal {
		lines[0] += " You take no part unless you submit again."
	} else if hadBid {
		lines[0] += " It replaces your earlier one."
	}
	lines = append(lines, fmt.Sprintf("%d of %d nodes gave a receipt (%s), kept in %s.", len(nodes), len(s.cluster.Nodes()), strings.Join(nodes, ", "), r.File))
	if r.Problems != "" {
		lines = append(lines, "That is a majority, so this does no harm: "+r.Problems+".")
	}
	return printLines(w, append(lines, r.sentence())...)
}

func printLines(w io.Writer, lines ...string) error {
	for _, line := range lines {
		if _, err := fmt.Fprintln(w, cli.Safe(line)); err != nil {
			return err
		}
	}
	return nil
}
