package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"auctioneer/client"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/words"
)

// A budget is the privacy spent with a key.
type budget struct {
	Epsilon  string `json:"epsilon_spent"`
	Auctions int    `json:"auctions_entered"`
	Together string `json:"epsilon_spent_together"`

	inWords []string
}

func budgetOf(spent client.Spent) budget {
	return budget{spent.Epsilon, spent.Auctions, spent.EpsilonTogether, spent.InWords()}
}

func (b budget) sentence() string { return strings.Join(b.inWords, " ") }

// inFigures is the total of a key's only auction, for a reader who has just been told what it means.
func (b budget) inFigures() []string {
	total := "Privacy spent with this key, in 1 auction: ε = " + b.Epsilon + " for one channel"
	if b.Together != b.Epsilon {
		total += ", and ε = " + b.Together + " for all your prices together"
	}
	return append([]string{total + "."}, b.inWords[1:]...)
}

type envelopeKind string

const (
	bid        envelopeKind = "bid"
	withdrawal envelopeKind = "withdrawal"
)

func kindOf(d client.Delivery) envelopeKind {
	if d.Withdrawal {
		return withdrawal
	}
	return bid
}

// A keptEnvelope is a delivery in JSON.
type keptEnvelope struct {
	Auction  string        `json:"auction"`
	Kind     envelopeKind  `json:"kind"`
	Sequence uint64        `json:"sequence"`
	Detail   string        `json:"status"` // the note in place of the status, if there is one
	Status   client.Status `json:"bid_status"`
	SignedBy []string      `json:"signed_by"`
	File     string        `json:"file"`
	Entries  []string      `json:"entries,omitempty"` // of a key's several, those with a price
}

func receiptsCommand() *cobra.Command {
	var flags clientFlags
	cmd := &cobra.Command{
		Use:   "receipts --cluster FILE --key FILE",
		Short: "Check the receipts that you hold, and show the privacy spent, offline",
		Args:  cobra.NoArgs,
		RunE: flags.withClient(func(cmd *cobra.Command, c *client.Client, _ []string) error {
			bidder, err := flags.bidder(cmd, c)
			if err != nil {
				return err
			}
			deliveries, spent := bidder.Deliveries(), budgetOf(bidder.Spent())
			if !flags.JSON {
				return printDeliveries(cmd.OutOrStdout(), deliveries, spent)
			}
			kept := []keptEnvelope{}
			for _, d := range deliveries {
				kept = append(kept, keptEnvelope{d.Auction, kindOf(d), d.Sequence, cmp.Or(d.Note, string(d.Status)), d.Status, d.SignedBy, d.File, d.Entries})
			}
			return cli.JSON(cmd.OutOrStdout(), struct {
				Envelopes []keptEnvelope `json:"envelopes"`
				budget
			}{kept, spent})
		}),
	}
	flags.RegisterOffline(cmd)
	flags.registerKey(cmd)
	cli.Require(cmd, "key")
	return cmd
}

func printDeliveries(w io.Writer, deliveries []client.Delivery, spent budget) error {
	tw := words.Columns(w)
	if len(deliveries) == 0 {
		fmt.Fprintln(tw, "You hold no receipts from this cluster.")
	} else {
		fmt.Fprint(tw, "Auction\tKind\tStatus\tSigned by\tFile\n")
	}
	for _, d := range deliveries {
		status := string(d.Status)
		if d.Note != "" {
			status += " (" + d.Note + ")"
		}
		fmt.Fprintf(tw, "%s\t%s\t%s\t%s\t%s\n",
			words.Safe(d.Auction), kindOf(d), status, words.Safe(strings.Join(d.SignedBy, ", ")), words.Safe(d.File))
	}
	for _, d := range deliveries {
		if len(d.Entries) > 0 && d.Status != client.CannotCount {
			fmt.Fprintf(tw, "The bid in %s that %s is for %s: %s.\n",
				words.Safe(d.Auction), d.Status, words.Count(len(d.Entries), "channel"), words.SomeOf(d.Entries))
		}
	}
	fmt.Fprintln(tw, strings.Join(spent.inWords, "\n"))
	return tw.Flush()
}
