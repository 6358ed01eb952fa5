package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/market"
	"auctioneer/internal/market/describe"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/words"
)

type openFlags struct {
	listFlags
	terms string
}

// An opening is what the open command reports.
type opening struct {
	Auction      string          `json:"auction"`
	State        protocol.State  `json:"state,omitempty"`
	DryRun       bool            `json:"dry_run,omitempty"`
	Buyers       int             `json:"buyers"`
	Sellers      int             `json:"sellers"`
	Announcement protocol.Digest `json:"announcement,omitzero"`
	Terms        market.Terms    `json:"terms"`
	FileWarnings []string        `json:"file_warnings,omitempty"`
	cli.Preview
}

func openCommand() *cobra.Command {
	var flags openFlags
	cmd := &cobra.Command{
		Use:   "open --cluster FILE [--key FILE] --terms FILE --participants FILE",
		Short: "Announce an auction and start taking bids",
		Long: `Announce an auction and start taking bids. Every node must be up, or three of four.

It shows the pools, and the nearest sites that may share a channel. It warns if the
terms would often give no trade on made-up prices. Try them with --dry-run first. That
needs no key, and also says how long the auction will take after its close.

Once it is open, "auction admit" can add or correct buyers if the terms have amendable =
true, and "auction extend" can move the deadline if they have latest_close. All else is fixed.

If this is interrupted, the same command with the same files completes it.`,
		Args: cobra.NoArgs,
		RunE: flags.WithClient(flags.run),
	}
	flags.register(cmd, "open")
	cmd.Flags().StringVar(&flags.terms, "terms", "", "the terms `file` (TOML)")
	flags.tables.RegisterPublishing(cmd)
	cli.Require(cmd, "terms")
	return cmd
}

func (f *openFlags) run(cmd *cobra.Command, c *remote.Client, _ []string) error {
	key, err := f.readKey(cmd, "opening")
	if err != nil {
		return err
	}
	listing, err := f.tables.Reader(cmd).Listing(f.terms, f.participants...)
	if err != nil {
		return err
	}
	o := opening{Auction: listing.Terms.ID, Terms: listing.Terms, DryRun: f.dryRun, FileWarnings: f.tables.Warnings}
	if o.Preview, err = cli.NewPreview(listing); err != nil {
		return err
	}
	if err := o.checkSize(listing, f.Cluster.Fallback()); err != nil {
		return err
	}
	var proposal protocol.Proposal
	if f.dryRun {
		if err := o.estimateDuration(); err != nil {
			return err
		}
		rehearsal, err := c.RehearseOpening(cmd.Context(), listing)
		if err != nil {
			return err
		}
		if proposal = rehearsal.Proposal; rehearsal.Doubt != nil {
			o.Warnings = append(o.Warnings, rehearsal.Doubt.Error())
		}
	} else {
		announcement, err := c.OpenAuction(cmd.Context(), key, listing)
		if err != nil {
			return err
		}
		proposal, o.State, o.Announcement = announcement.Proposal, protocol.Open, announcement.Digest()
	}
	o.Buyers, o.Sellers = proposal.Buyers, proposal.Sellers
	err = f.print(cmd, o)
	for _, warning := range o.Warnings {
		cli.Warn(cmd, errors.New(warning))
	}
	if len(o.Warnings)+len(o.FileWarnings) > 0 && !f.dryRun {
		fmt.Fprintln(cmd.ErrOrStderr(), howToCorrect(o.Terms))
	}
	return err
}

func howToCorrect(terms market.Terms) string {
	const anew = `run "ddsm-node auction cancel", and open again under a new id.`
	if terms.Amendable {
		return `To correct a buyer's rows, run "ddsm-node auction admit". To change anything else, ` + anew
	}
	return "To change the terms or the list, " + anew
}

func (o *opening) estimateDuration() error {
	estimate, err := secure.NewEstimate(o.Terms.Engine, o.Plans, o.Terms.Disclosure == market.Private)
	o.Duration = &cli.Duration{
		Seconds: estimate.Duration(cli.RoundTrip).Seconds(), RoundTripMS: cli.RoundTrip.Milliseconds(),
		Rounds: estimate.Rounds, AndGates: estimate.Ands,
	}
	return err
}

// checkSize refuses what the nodes would, and warns if the lattice engine could not recover the auction.
func (o *opening) checkSize(listing *market.Listing, fallback market.Fallback) error {
	err := secure.CheckListing(listing)
	if err != nil || listing.Terms.Engine == market.Lattice || fallback != market.Recovery {
		return err
	}
	err = secure.CheckOnLattice(listing)
	if err != nil {
		const risk = "if a node is lost, the other two may be unable to recover this auction, which is "
		o.Warnings = append(o.Warnings, risk+err.Error())
	}
	return nil
}

func (f *openFlags) print(cmd *cobra.Command, o opening) error {
	out := cmd.OutOrStdout()
	if f.JSON {
		return cli.JSON(out, o)
	}
	listed := words.Count(o.Buyers, "buyer") + " and " + words.Count(o.Sellers, "seller")
	if o.Plan != nil {
		listed = words.Count(o.Plan.Sites, "site") + " and " + words.Count(o.Sellers, "channel")
	}
	headline := "Auction %s is open to %s.\n\n"
	if o.DryRun {
		headline = "Auction %s would be open to %s. Nothing was opened.\n\n"
	}
	fmt.Fprintf(out, headline, o.Auction, listed)
	clauses := describe.Terms(o.Terms, f.Cluster.Fallback(), len(o.Pools))
	if err := cli.Terms(out, o.Auction, clauses); err != nil {
		return err
	}
	fmt.Fprintln(out)
	return o.Write(out)
}
