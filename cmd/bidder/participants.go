package main

import (
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"auctioneer/client"
	"auctioneer/internal/ui/cli"
)

// shownKey is how much of a key tells firms apart in a table.
const shownKey = 13

// A list is how participants prints a [client.List] as JSON.
type list struct {
	Auction      string       `json:"auction"`
	State        client.State `json:"state"`
	Description  string       `json:"description,omitempty"`
	Fingerprint  string       `json:"fingerprint"`
	Buyers       int          `json:"buyers"`
	Sellers      int          `json:"sellers"`
	Bids         int          `json:"bids"`
	Participants []listed     `json:"participants"`
	Conflicts    [][2]string  `json:"conflicts"` // the pairs that the organiser keeps apart
}

type listed struct {
	entryJSON
	HasBid *bool `json:"has_bid"` // nil if unconfirmed
}

// An entryJSON has the columns of a table of participants.
type entryJSON struct {
	ID          string      `json:"id"`
	Role        client.Role `json:"role"`
	Key         string      `json:"key"`
	X           string      `json:"x,omitempty"`
	Y           string      `json:"y,omitempty"`
	Lat         string      `json:"lat,omitempty"`
	Lon         string      `json:"lon,omitempty"`
	Radius      string      `json:"radius,omitempty"`
	Description string      `json:"description,omitempty"`
}

func newEntryJSON(p client.Participant) entryJSON {
	return entryJSON{p.ID, p.Role, p.Key, p.X, p.Y, p.Lat, p.Lon, p.Radius, p.Description}
}

func participantsCommand() *cobra.Command {
	var flags clientFlags
	cmd := &cobra.Command{
		Use:   "participants --cluster FILE ID",
		Short: "Show an auction's list: the channels on offer, the buyers, and who has bid",
		Long: `Show an auction's list: the channels on offer, the buyers, and who has bid.

The list is checked against the announcement that the organiser and every node
signed. Who has a standing bid is the word of a majority of the nodes, and
"unconfirmed" without one. --json has whole keys and the listed conflicts too.`,
		Args: cli.AuctionID,
		RunE: flags.withClient(func(cmd *cobra.Command, c *client.Client, args []string) error {
			found, err := c.Participants(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			l := listOf(found, flags.cluster)
			if flags.JSON {
				return cli.JSON(cmd.OutOrStdout(), l)
			}
			return l.print(cmd.OutOrStdout(), found.Participants)
		}),
	}
	flags.Register(cmd)
	return cmd
}

func listOf(found *client.List, cluster *client.Cluster) list {
	a := found.Auction
	l := list{
		Auction: a.ID, State: a.State, Description: a.Terms.Description, Fingerprint: cluster.Fingerprint(),
		Buyers: a.Buyers, Sellers: a.Sellers, Conflicts: append([][2]string{}, found.Conflicts...),
	}
	for _, p := range found.Participants {
		entry := listed{entryJSON: newEntryJSON(p)}
		if p.Bid != client.Unconfirmed {
			entry.HasBid = new(p.Bid == client.BidStands)
		}
		if p.Bid == client.BidStands {
			l.Bids++
		}
		l.Participants = append(l.Participants, entry)
	}
	return l
}

func (l list) print(w io.Writer, participants []client.Participant) error {
	tw := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(tw, "Auction\t%s, %s\n", l.Auction, l.State)
	if l.Description != "" {
		fmt.Fprintf(tw, "On offer\t%s\n", cli.Safe(l.Description))
	}
	fmt.Fprintf(tw, "Listed\t%s and %s, %d with a standing bid\n", cli.Count(l.Buyers, "buyer"), cli.Count(l.Sellers, "seller"), l.Bids)
	if len(l.Conflicts) > 0 {
		fmt.Fprintf(tw, "Kept apart\t%s of buyers, which --json lists\n", cli.Count(len(l.Conflicts), "pair"))
	}
	fmt.Fprintf(tw, "Cluster\t%s\n", l.Fingerprint)
	for _, role := range []client.Role{client.Seller, client.Buyer} {
		heading := "\nChannel\tHas bid\tKey\tDescription\n"
		if role == client.Buyer {
			heading = "\nBuyer\tHas bid\tKey\tPlace\tDescription\n"
		}
		for _, p := range participants {
			if p.Role != role {
				continue
			}
			fmt.Fprintf(tw, "%s%s\t%s\t%s…\t", heading, cli.Safe(p.ID), p.Bid, p.Key[:shownKey])
			if heading = ""; role == client.Buyer {
				fmt.Fprintf(tw, "%s\t", placeOf(p))
			}
			fmt.Fprintln(tw, cli.Safe(p.Description))
		}
	}
	return tw.Flush()
}

func placeOf(p client.Participant) (place string) {
	if p.Lat != "" {
		place = fmt.Sprintf("lat %s, lon %s", p.Lat, p.Lon)
	} else if p.X != "" {
		place = fmt.Sprintf("x %s, y %s", p.X, p.Y)
	}
	if p.Radius != "" {
		place += ", radius " + p.Radius + " m"
	}
	return place
}
