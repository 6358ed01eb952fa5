package main

import (
	"crypto/ed25519"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/files/config"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/cli"
)

type openFlags struct {
	cli.Flags
	key, terms   string
	participants []string
	tables       cli.TableFlags
	dryRun       bool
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
terms would often give no trade on made-up prices. Terms cannot be changed once they are
announced, so try them with --dry-run first. That needs no key, and also says how long
the auction will take after its close.

If this is interrupted, the same command with the same files completes it.`,
		Args: cobra.NoArgs,
		RunE: flags.WithClient(flags.run),
	}
	flags.Register(cmd)
	cmd.Flags().StringVar(&flags.key, "key", "",
		"the organiser's key `file`, which a dry run does not need and never unlocks")
	cmd.Flags().StringVar(&flags.terms, "terms", "", "the terms `file` (TOML)")
	cmd.Flags().StringArrayVar(&flags.participants, "participants", nil,
		"a `file` of participants and their public keys (CSV, xlsx or GeoJSON); may be repeated")
	flags.tables.RegisterPublishing(cmd)
	cmd.Flags().BoolVar(&flags.dryRun, "dry-run", false, "check and show everything, and open nothing")
	cli.Require(cmd, "terms", "participants")
	return cmd
}

func (f *openFlags) run(cmd *cobra.Command, c *remote.Client, _ []string) error {
	key, err := f.readKey(cmd)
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
		fmt.Fprintln(cmd.ErrOrStderr(),
			`To change the terms or the list, run "ddsm-node auction cancel", and open again under a new id.`)
	}
	return err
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

// readKey is nil in a dry run, which only checks whose key is named, if one is.
func (f *openFlags) readKey(cmd *cobra.Command) (ed25519.PrivateKey, error) {
	switch {
	case f.key == "" && f.dryRun:
		return nil, nil
	case f.key == "":
		return nil, errors.New("opening takes the organiser's key: " +
			"name its file with --key or DDSM_KEY, or add --dry-run")
	case !f.dryRun:
		return cli.ReadKey(cmd, f.key)
	}
	public, _, err := config.PeekKey(f.key)
	if err == nil && public != f.Cluster.Organiser {
		err = protocol.ErrNotOrganiser
	}
	return nil, err
}

func (f *openFlags) print(cmd *cobra.Command, o opening) error {
	out := cmd.OutOrStdout()
	if f.JSON {
		return cli.JSON(out, o)
	}
	listed := cli.Count(o.Buyers, "buyer") + " and " + cli.Count(o.Sellers, "seller")
	if o.Plan != nil {
		listed = cli.Count(o.Plan.Sites, "site") + " and " + cli.Count(o.Sellers, "channel")
	}
	headline := "Auction %s is open to %s.\n\n"
	if o.DryRun {
		headline = "Auction %s would be open to %s. Nothing was opened.\n\n"
	}
	fmt.Fprintf(out, headline, o.Auction, listed)
	clauses := cli.InWords(o.Terms, f.Cluster.Fallback(), len(o.Pools))
	if err := cli.Terms(out, o.Auction, clauses); err != nil {
		return err
	}
	fmt.Fprintln(out)
	return o.Write(out)
}
