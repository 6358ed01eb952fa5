package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/files/receipts"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/cli"
)

// A sending is one run of submit or withdraw.
type sending struct {
	cli.Flags
	keyFlags
	price string

	prompted bool
	report   sendReport
}

type sendReport struct {
	Auction     string             `json:"auction"`
	Kind        receipts.Kind      `json:"kind"`
	Status      remote.Fate        `json:"status"`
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

Without --price the price is asked for without echo, or read from standard input.
That keeps it out of your shell's history and the list of processes.`,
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
	s.report = sendReport{Kind: kind, Status: remote.CannotCount, Receipts: []protocol.Receipt{}}
	cmd.Args, cmd.RunE = cli.AuctionID, s.WithClient(s.run)
	s.Register(cmd)
	s.register(cmd)
	cli.Require(cmd, "key")
	return cmd
}

func (s *sending) run(cmd *cobra.Command, c *remote.Client, args []string) error {
	key, book, err := s.open(cmd, s.Cluster)
	if err != nil {
		return err
	}
	r := &s.report
	r.Auction = args[0]
	hadBid := book.Standing(r.Auction)
	bidder, err := c.Enter(cmd.Context(), r.Auction, key)
	if err == nil {
		err = s.send(cmd, bidder, book)
	}
	r.budget = budgetOf(book)
	if err != nil {
		// A folder that cannot be used does not show whether there was a bid.
		mayHaveBid := hadBid || len(book.Unread) > 0 || errors.Is(err, receipts.ErrNotKept)
		err = r.explain(err, mayHaveBid && !errors.Is(err, protocol.ErrCancelled))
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

func (s *sending) send(cmd *cobra.Command, bidder *remote.Bidder, book *receipts.Book) error {
	r, terms := &s.report, bidder.Announcement.Proposal.Terms
	r.Participant, r.Role, r.Terms, r.InWords = bidder.Participant.ID, bidder.Participant.Role, &terms, terms.Describe()
	deliver := func() (remote.Delivery, error) { return bidder.Withdraw(cmd.Context()) }
	if r.Kind == receipts.Bid {
		text, err := s.priceText(cmd)
		if err != nil {
			return err
		}
		ticks, err := marketfile.ParsePrice(terms, r.Role, text)
		if err != nil {
			return err
		}
		deliver = func() (remote.Delivery, error) { return bidder.Submit(cmd.Context(), ticks) }
	}
	entry, delivery, err := book.Record(bidder, r.Kind, deliver, func(err error) {
		cli.Warn(cmd, fmt.Errorf("the receipts could not be saved: %w", err))
	})
	r.Status, r.Receipts, r.Problems, r.File = delivery.Fate, append(r.Receipts, delivery.Receipts...), delivery.Problems, entry.Path
	if errors.Is(err, receipts.ErrNotKept) {
		return fmt.Errorf("%w; name a folder that you can write to with --receipts", err)
	}
	return err
}

func (s *sending) priceText(cmd *cobra.Command) (string, error) {
	if cmd.Flags().Changed("price") {
		return s.price, nil
	}
	fd, ok := terminal(cmd)
	if !ok {
		return pipedPrice(cmd)
	}
	r := s.report
	s.prompted = true
	if err := cli.Terms(cmd.ErrOrStderr(), *r.Terms); err != nil {
		return "", err
	}
	return askPrice(cmd, fd, fmt.Sprintf("\nYour %s as %s %s, from %s to %s (not shown): ",
		r.noun(), r.Role, cli.Safe(r.Participant), r.Terms.Amount(1), cli.Safe(r.Terms.Money(uint64(r.Terms.MaxPrice(r.Role))))))
}

func (r sendReport) noun() string {
	if r.Kind == receipts.Bid && r.Role == market.Seller {
		return "quote"
	}
	return string(r.Kind)
}

// explain adds to a failure what it means for this envelope and an earlier bid.
func (r sendReport) explain(err error, hadBid bool) error {
	meaning := fmt.Sprintf("This %s does not count.", r.noun())
	switch {
	case r.Status != remote.MayCount && hadBid:
		meaning += " What you sent earlier is unchanged."
	case r.Status != remote.MayCount:
	case errors.Is(err, remote.ErrLate) && hadBid:
		meaning = fmt.Sprintf("This %s has no majority of receipts, but it may still count if a node took it in time. If not, what you sent earlier stands. Be ready to be held to either.", r.noun())
	case errors.Is(err, remote.ErrLate):
		meaning = fmt.Sprintf("This %s has no majority of receipts, but it may still count if a node took it in time. The outcome will show whether you took part.", r.noun())
	default:
		meaning = fmt.Sprintf("This %s has no majority of receipts, but it may still count, as a node may hold it. To be sure either way, submit or withdraw again until one succeeds.", r.noun())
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
	lines = append(lines, fmt.Sprintf("%d of %d nodes gave a receipt (%s), kept in %s.", len(nodes), len(s.Cluster.Members), strings.Join(nodes, ", "), r.File))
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
