package main

import (
	"cmp"
	"crypto/ed25519"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/files/receipts"
	"auctioneer/internal/ui/cli"
)

// keyFlags name a bidder's key and the folder of its receipts.
type keyFlags struct{ key, receipts string }

func (f *keyFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.key, "key", "", "your key `file`")
	cmd.Flags().StringVar(&f.receipts, "receipts", "", "the `folder` of your receipts (default: the key file's name plus .receipts)")
}

func (f *keyFlags) open(cmd *cobra.Command, cluster protocol.Cluster) (ed25519.PrivateKey, *receipts.Book, error) {
	key, err := cli.ReadKey(cmd, f.key)
	if err != nil {
		return nil, nil, err
	}
	book := receipts.Open(cmp.Or(f.receipts, f.key+".receipts"), cluster, protocol.KeyOf(key))
	for _, err := range book.Unread {
		cli.Warn(cmd, fmt.Errorf("left out of the total ε: %w", err))
	}
	return key, book, nil
}

// A budget is the privacy spent with a key.
type budget struct {
	Epsilon  string `json:"epsilon_spent"`
	Auctions int    `json:"auctions_entered"`
}

func budgetOf(book *receipts.Book) budget {
	epsilon, auctions := book.Spent()
	return budget{epsilon.String(), auctions}
}

func (b budget) sentence() string {
	return fmt.Sprintf("Total privacy spent with this key: ε = %s, in %s.", b.Epsilon, cli.Count(b.Auctions, "auction"))
}

// A keptEnvelope is an entry of the book, with its receipts checked again.
type keptEnvelope struct {
	Auction  string        `json:"auction"`
	Kind     receipts.Kind `json:"kind"`
	Sequence uint64        `json:"sequence"`
	Status   remote.Fate   `json:"status"`
	SignedBy []string      `json:"signed_by"`
	File     string        `json:"file"`
}

// Statuses that only the book as a whole can give.
const (
	replaced remote.Fate = "replaced"
	notDrawn remote.Fate = "not drawn"
	unproven remote.Fate = "receipts do not verify"
)

func receiptsCommand() *cobra.Command {
	var flags cli.Flags
	var mine keyFlags
	cmd := &cobra.Command{
		Use:   "receipts --cluster FILE --key FILE",
		Short: "Check the receipts that you hold, and show the total ε spent, offline",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := flags.Load(); err != nil {
				return err
			}
			_, book, err := mine.open(cmd, flags.Cluster)
			if err != nil {
				return err
			}
			kept := keptEnvelopes(book, flags.Cluster)
			if flags.JSON {
				return cli.JSON(cmd.OutOrStdout(), struct {
					Envelopes []keptEnvelope `json:"envelopes"`
					budget
				}{kept, budgetOf(book)})
			}
			return printKept(cmd.OutOrStdout(), kept, budgetOf(book))
		},
	}
	flags.RegisterOffline(cmd)
	mine.register(cmd)
	cli.Require(cmd, "key")
	return cmd
}

func keptEnvelopes(book *receipts.Book, cluster protocol.Cluster) []keptEnvelope {
	kept, digest, decided := []keptEnvelope{}, cluster.Digest(), map[string]bool{}
	for _, e := range slices.Backward(book.Entries) {
		if e.Cluster != digest || e.Fate == "" {
			continue
		}
		k := keptEnvelope{e.Auction, e.Kind, e.Sequence, e.Fate, book.Signers(e), e.Path}
		switch {
		case e.Fate == remote.Counts && len(k.SignedBy) < cluster.Majority():
			k.Status = unproven
		case decided[e.Auction]:
			k.Status = replaced
		case e.Kind == receipts.Bid && e.Fate != remote.CannotCount && book.EndedUndrawn(e.Auction):
			k.Status = notDrawn
		}
		if e.Fate == remote.Counts && k.Status != unproven {
			decided[e.Auction] = true
		}
		kept = append(kept, k)
	}
	slices.Reverse(kept)
	return kept
}

func printKept(w io.Writer, kept []keptEnvelope, spent budget) error {
	tw := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if len(kept) == 0 {
		fmt.Fprintln(tw, "You hold no receipts from this cluster.")
	} else {
		fmt.Fprint(tw, "Auction\tKind\tStatus\tSigned by\tFile\n")
	}
	for _, k := range kept {
		fmt.Fprintf(tw, "%s\t%s\t%s\t%s\t%s\n", cli.Safe(k.Auction), k.Kind, cli.Safe(string(k.Status)), cli.Safe(strings.Join(k.SignedBy, ", ")), cli.Safe(k.File))
	}
	fmt.Fprintln(tw, spent.sentence())
	return tw.Flush()
}
