package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/files/receipts"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/cli"
)

// A reading is one run of result or verify.
type reading struct {
	cli.Flags
	keyFlags
	wait bool

	bidder market.Key
	book   *receipts.Book // nil without --key
}

func resultCommand() *cobra.Command {
	r := new(reading)
	cmd := &cobra.Command{
		Use:   "result --cluster FILE [--key FILE] [--wait] ID",
		Short: "Fetch an auction's outcome, verify it, and say what you won",
		Long: `Fetch an auction's outcome, verify it, and with --key say what you won.

--json prints the certified outcome alone, ready for verify. What it means for
--key then goes to standard error; verify --key --json gives that as JSON.`,
		Args: cli.AuctionID,
		RunE: r.WithClient(r.result),
	}
	r.Register(cmd)
	r.register(cmd)
	cmd.Flags().BoolVar(&r.wait, "wait", false, "wait until the auction is over")
	return cmd
}

func verifyCommand() *cobra.Command {
	r := new(reading)
	cmd := &cobra.Command{
		Use:   "verify --cluster FILE [--key FILE] OUTCOME.json",
		Short: "Check a saved outcome against the cluster file, offline",
		Args:  cobra.ExactArgs(1),
		RunE:  r.verify,
	}
	r.RegisterOffline(cmd)
	r.register(cmd)
	return cmd
}

func (r *reading) openKey(cmd *cobra.Command) error {
	if !cmd.Flags().Changed("key") {
		return nil
	}
	key, book, err := r.open(cmd, r.Cluster)
	if err == nil {
		r.bidder, r.book = protocol.KeyOf(key), book
	}
	return err
}

func (r *reading) result(cmd *cobra.Command, c *remote.Client, args []string) (err error) {
	if err := r.openKey(cmd); err != nil {
		return err
	}
	var outcome *protocol.Outcome
	if r.wait {
		outcome, err = c.Await(cmd.Context(), args[0], func(reason string) {
			fmt.Fprintf(cmd.ErrOrStderr(), "Waiting: %s\n", cli.Safe(reason))
		})
	} else if outcome, err = c.Result(cmd.Context(), args[0]); errors.Is(err, remote.ErrPending) {
		err = fmt.Errorf("%w (--wait waits for it)", err)
	}
	if errors.Is(err, protocol.ErrCancelled) {
		r.settle(cmd, args[0], nil)
	}
	if err != nil {
		return err
	}
	r.settle(cmd, args[0], outcome)
	if !r.JSON {
		return r.print(cmd.OutOrStdout(), outcome)
	}
	if you := r.lotIn(outcome); you != nil {
		_ = printLines(cmd.ErrOrStderr(), you.Text, you.sentence())
	}
	return cli.JSON(cmd.OutOrStdout(), outcome)
}

func (r *reading) verify(cmd *cobra.Command, args []string) error {
	if err := r.Load(); err != nil {
		return err
	}
	if err := r.openKey(cmd); err != nil {
		return err
	}
	text, err := textfile.Read(args[0], protocol.MaxOutcomeJSONBytes)
	if err != nil {
		return err
	}
	if !strings.HasPrefix(strings.TrimSpace(text), "{") {
		return fmt.Errorf("%s is not an outcome in JSON: save one with ddsm-bidder result --json", args[0])
	}
	outcome, err := protocol.ParseOutcome([]byte(text))
	if err == nil {
		err = outcome.Verify(r.Cluster)
	}
	if err != nil {
		return fmt.Errorf("%s does not verify: %w", args[0], err)
	}
	if outcome.Cost != nil {
		cli.Warn(cmd, errors.New(`"cost" is a report of the demo, and no certificate covers it`))
		outcome.Cost = nil
	}
	r.settle(cmd, outcome.Auction, outcome)
	if !r.JSON {
		return r.print(cmd.OutOrStdout(), outcome)
	}
	return cli.JSON(cmd.OutOrStdout(), struct {
		Auction  string `json:"auction"`
		Verified bool   `json:"verified"`
		You      *lot   `json:"you,omitempty"`
	}{outcome.Auction, true, r.lotIn(outcome)})
}

func (r *reading) settle(cmd *cobra.Command, auction string, outcome *protocol.Outcome) {
	if r.book == nil {
		return
	}
	if err := r.book.Settle(auction, outcome); err != nil {
		cli.Warn(cmd, fmt.Errorf("the total ε could not be saved: %w", err))
	}
}

func (r *reading) print(w io.Writer, o *protocol.Outcome) error {
	if err := cli.Summary(w, o.Outcome, o.Terms); err != nil {
		return err
	}
	lines := []string{"", "Verified: certified by the cluster of " + strings.Join(r.Cluster.Names(), ", ") + "."}
	if you := r.lotIn(o); you != nil {
		lines = append(lines, you.Text, you.sentence())
	}
	return printLines(w, lines...)
}

// A lot is what an outcome means for one key.
type lot struct {
	TookPart    bool        `json:"took_part"`
	Participant string      `json:"participant,omitempty"`
	Role        market.Role `json:"role,omitempty"`
	Won         bool        `json:"won"`
	Channel     string      `json:"channel,omitempty"` // its seller's id
	Pays        string      `json:"pays,omitempty"`
	Receives    string      `json:"receives,omitempty"`
	Text        string      `json:"text"`
	budget
}

func (r *reading) lotIn(o *protocol.Outcome) *lot {
	if r.book == nil {
		return nil
	}
	p, tookPart := o.Participant(r.bidder)
	you := &lot{TookPart: tookPart, Participant: p.ID, Role: p.Role, budget: budgetOf(r.book)}
	i := slices.IndexFunc(o.Trades, func(t market.Trade) bool { return t.Seller == p.ID || slices.Contains(t.Buyers, p.ID) })
	switch {
	case !tookPart:
		you.Text = "You did not win: this key had no standing bid at the close. If you did bid, check that --key names the key that you used."
	case i < 0:
		you.Text = fmt.Sprintf("You did not win. You took part as %s %s, and no money changes hands.", p.Role, p.ID)
	case p.Role == market.Buyer:
		you.Won, you.Channel, you.Pays = true, o.Trades[i].Seller, o.Trades[i].EachPays
		you.Text = fmt.Sprintf("You won channel %s and pay %s.", you.Channel, o.Terms.Display(you.Pays))
	default:
		you.Won, you.Channel, you.Receives = true, p.ID, *o.SellingPrice
		you.Text = fmt.Sprintf("You won: your channel %s goes to %s, and you receive %s.", p.ID, cli.Count(len(o.Trades[i].Buyers), "buyer"), o.Terms.Display(you.Receives))
	}
	return you
}
