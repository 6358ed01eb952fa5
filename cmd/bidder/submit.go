package main

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"auctioneer/client"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/ui/priceform"
	"auctioneer/internal/words"
)

// A sending is one run of submit or withdraw.
type sending struct {
	clientFlags
	prices priceFlags
	offer  offerFlags
	past   history
	review *client.Review // of a bid
	report sendReport

	accepts bool // the bid is on rows that were only offered
}

type sendReport struct {
	Auction     string           `json:"auction"`
	Kind        envelopeKind     `json:"kind"`
	Status      client.Status    `json:"status"`
	Error       string           `json:"error,omitempty"`
	Participant string           `json:"participant,omitempty"` // with Role: of a key that has one entry
	Role        client.Role      `json:"role,omitempty"`
	Entries     []string         `json:"entries,omitempty"`     // those with a price
	StayOut     []string         `json:"staying_out,omitempty"` // the key's others
	Receipts    []client.Receipt `json:"receipts"`
	Problems    string           `json:"problems,omitempty"`
	File        string           `json:"file,omitempty"`
	Terms       *client.Terms    `json:"terms,omitempty"`
	InWords     []cli.Clause     `json:"terms_in_words,omitempty"`
	ClosesAt    time.Time        `json:"closes_at,omitzero"`  // after any extensions
	Admission   int              `json:"admission,omitempty"` // that of the rows
	Offer       *client.Change   `json:"offer,omitempty"`     // newer rows, which this does not accept
	budget
}

func submitCommand() *cobra.Command {
	s := new(sending)
	cmd := s.command(bid, &cobra.Command{
		Use:        "submit --cluster FILE --key FILE [--price AMOUNT | --prices FILE] ID",
		Short:      "Seal your prices and send them; again to revise them",
		SuggestFor: []string{"bid", "quote"},
		Long: `Seal your prices, and send them to every node. They count once a majority of the
nodes has signed a receipt, together or not at all. Submit again to replace them all.

On a terminal you are asked for one price for each site. For lower prices of further
channels, write 900; 400. A seller may name one price for all its channels. The prices
are then shown, with the most that you could owe, and a mark on any that looks like
a slip. The price of a lone channel is typed twice instead, and never shown.

For many sites, fill in the table that the entries command writes, and name it with
--prices. An empty price stays out.

A key with one site, or one that only sells, may pipe its price in. Unlike --price,
that keeps it out of your shell's history and the list of processes.

If the organiser offers you new rows, you see them beside the old, and choose. With
--yes or from a script, nothing is sent until --accept-changes or --keep-rows chooses.`,
	})
	s.prices.register(cmd)
	s.offer.registerWithKeep(cmd)
	return cmd
}

func withdrawCommand() *cobra.Command {
	return new(sending).command(withdrawal, &cobra.Command{
		Use:   "withdraw --cluster FILE --key FILE ID",
		Short: "Take your bid back, with all its prices, while the auction is open",
	})
}

func (s *sending) command(kind envelopeKind, cmd *cobra.Command) *cobra.Command {
	s.report = sendReport{Kind: kind, Status: client.CannotCount, Receipts: []client.Receipt{}}
	cmd.Args, cmd.RunE = cli.AuctionID, s.withClient(s.run)
	s.Register(cmd)
	s.registerKey(cmd)
	cli.Require(cmd, "key")
	return cmd
}

func (s *sending) run(cmd *cobra.Command, c *client.Client, args []string) error {
	bidder, err := s.unlockedBidder(cmd, c)
	if err != nil {
		return err
	}
	r := &s.report
	r.Auction = args[0]
	s.past = historyOf(bidder, r.Auction)
	form, err := bidder.Enter(cmd.Context(), r.Auction)
	if err == nil {
		err = s.send(cmd, form)
	}
	spent := bidder.Spent()
	r.budget = budgetOf(spent)
	if err != nil {
		// A folder that cannot be used does not show whether there was a bid.
		mayHaveBid := s.past.hasBid || spent.Incomplete || errors.Is(err, client.ErrReceipts)
		err = r.explain(err, mayHaveBid && !errors.Is(err, client.ErrCancelled))
		r.Error = err.Error()
	}
	switch out := cmd.OutOrStdout(); {
	case s.JSON:
		return errors.Join(err, cli.JSON(out, r))
	case err != nil:
		return err
	default:
		return s.print(out)
	}
}

func (s *sending) send(cmd *cobra.Command, form *client.Form) (err error) {
	r := &s.report
	r.Terms, r.InWords, r.ClosesAt = &form.Terms, cli.Clauses(form.Terms), form.Terms.ClosesAt
	r.Offer = form.Offer
	if r.Kind == bid {
		form, err = s.offer.choose(cmd, form, !s.prices.yes)
		if err != nil {
			return err
		}
	}
	s.accepts = r.Offer != nil && form.Offer == nil
	r.Admission, r.Offer = form.Admission, form.Offer
	if len(form.Entries) == 1 {
		r.Participant, r.Role = form.Entries[0].ID, form.Entries[0].Role
	}
	var prices []client.Price
	if r.Kind == bid {
		prices, err = s.reviewedPrices(cmd, form)
		if err != nil {
			return err
		}
	}
	for i, entry := range form.Entries {
		if r.Kind == bid && s.review.Entries[i].Amount != "" {
			r.Entries = append(r.Entries, entry.ID)
		} else {
			r.StayOut = append(r.StayOut, entry.ID)
		}
	}
	var d client.Delivery
	if r.Kind == withdrawal {
		d, err = form.Withdraw(cmd.Context())
	} else {
		d, err = form.Submit(cmd.Context(), prices...)
	}
	r.Status, r.Receipts, r.Problems, r.File = d.Status, append(r.Receipts, d.Receipts...), d.Note, d.File
	if errors.Is(err, client.ErrReceipts) {
		return fmt.Errorf("%w; name a folder that you can write to with --receipts", err)
	}
	return err
}

func (s *sending) reviewedPrices(cmd *cobra.Command, form *client.Form) ([]client.Price, error) {
	prices, err := s.prices.read(cmd, form, s.past)
	if err != nil {
		return nil, err
	}
	s.review, err = form.Review(prices...)
	if err != nil {
		return nil, err
	}
	return prices, s.prices.review(cmd, form, s.review, s.past)
}

func (r sendReport) noun() string {
	if r.Kind == bid && r.Terms != nil && !r.Terms.PerSite {
		return priceNoun(r.Role)
	}
	return string(r.Kind)
}

// whose says what the envelope is for.
func (r sendReport) whose() string {
	all := priceform.Entries(*r.Terms, len(r.Entries)+len(r.StayOut))
	switch {
	case r.Participant != "":
		return fmt.Sprintf("as %s %s", r.Role, r.Participant)
	case len(r.Entries) > 0 && len(r.StayOut) > 0:
		return fmt.Sprintf("for %d of your %s", len(r.Entries), all)
	}
	return "for all your " + all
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

func (s *sending) print(w io.Writer) error {
	r := s.report
	if r.Kind == bid && !s.prices.prompted {
		if err := s.past.printTerms(w, r.Auction, *r.Terms); err != nil {
			return err
		}
		fmt.Fprintln(w)
	}
	var nodes []string
	for _, receipt := range r.Receipts {
		nodes = append(nodes, receipt.Node)
	}
	lines := []string{fmt.Sprintf("Your %s %s in %s counts.", r.noun(), r.whose(), r.Auction)}
	if r.Kind == withdrawal {
		lines[0] += " You take no part unless you submit again."
	} else if s.past.hasBid {
		lines[0] += " It replaces your earlier one."
	}
	if s.accepts {
		lines = append(lines, fmt.Sprintf("You have accepted the rows of admission %d.", r.Admission))
	} else if r.Offer != nil {
		lines = append(lines, fmt.Sprintf("You have not accepted the new rows of admission %d.", r.Offer.Number))
	}
	if r.Kind == bid && len(r.StayOut) > 0 {
		lines = append(lines, "Staying out: "+words.SomeOf(r.StayOut)+".")
	}
	lines = append(lines, fmt.Sprintf("%d of %d nodes gave a receipt (%s), kept in %s.", len(nodes), len(s.cluster.Nodes()), strings.Join(nodes, ", "), r.File))
	if r.Problems != "" {
		lines = append(lines, "That is a majority, so this does no harm: "+r.Problems+".")
	}
	if r.Kind == bid && !s.prices.previewed && !s.past.sawTerms {
		lines = append(lines, cautions(s.review, *r.Terms)...)
	}
	spent := r.inWords
	if s.explainedPrivacy() && r.Auctions == 1 {
		spent = r.inFigures()
	}
	return printLines(w, append(lines, spent...)...)
}

// explainedPrivacy reports whether this run has said what ε means, in per-site's terms or in the cautions.
func (s *sending) explainedPrivacy() bool {
	r := s.report
	return r.Kind == bid && !s.past.sawTerms && (r.Terms.PerSite || len(cautions(s.review, *r.Terms)) > 0)
}

func printLines(w io.Writer, lines ...string) error {
	for _, line := range lines {
		if _, err := fmt.Fprintln(w, words.Safe(line)); err != nil {
			return err
		}
	}
	return nil
}
