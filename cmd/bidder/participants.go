package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"auctioneer/client"
	"auctioneer/internal/ui/cli"
	"auctioneer/internal/words"
)

// shownKey is how much of a key tells firms apart in a table.
const shownKey = 13

// A list is how participants prints a [client.List] as JSON.
type list struct {
	Auction     string       `json:"auction"`
	State       client.State `json:"state"`
	Description string       `json:"description,omitempty"`
	Fingerprint string       `json:"fingerprint"`
	counts
	Participants []listed     `json:"participants"`
	Conflicts    [][2]string  `json:"conflicts"`             // the pairs that the organiser keeps apart
	Separations  []separation `json:"separations,omitempty"` // those of the conflicts that are above 1
	Pools        []listedPool `json:"pools,omitempty"`
	ReplacedBy   string       `json:"replaced_by,omitempty"`

	Admissions []client.Change `json:"admissions,omitempty"`
}

type separation struct {
	A          string `json:"a"`
	B          string `json:"b"`
	Separation int    `json:"separation"`
}

type listedPool struct {
	Pool        string `json:"pool"`
	Description string `json:"description,omitempty"`
	MinPrice    string `json:"min_price,omitempty"`
	MaxPrice    string `json:"max_price,omitempty"`
	counts
}

type counts struct {
	Buyers  int `json:"buyers"`
	Sellers int `json:"sellers"`
	Bids    int `json:"bids"` // that stand
}

// with is c after one more entry.
func (c counts) with(p client.Participant) counts {
	if p.Role == client.Buyer {
		c.Buyers++
	} else {
		c.Sellers++
	}
	if p.Bid == client.BidStands {
		c.Bids++
	}
	return c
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
	Pool        string      `json:"pool,omitempty"`
	Firm        string      `json:"firm,omitempty"`
	Channel     int         `json:"channel,omitempty"`
	Site        string      `json:"site,omitempty"`
	Channels    string      `json:"channels,omitempty"`
	Least       int         `json:"least,omitempty"`
}

func newEntryJSON(p client.Participant) entryJSON {
	return entryJSON{
		p.ID, p.Role, p.Key, p.X, p.Y, p.Lat, p.Lon, p.Radius, p.Description, p.Pool, p.Firm,
		p.ChannelNumber, p.Site, p.Channels, p.Least,
	}
}

func participantsCommand() *cobra.Command {
	var flags clientFlags
	var pool, out string
	cmd := &cobra.Command{
		Use:   "participants --cluster FILE [--pool NAME | --out FILE] ID",
		Short: "Show an auction's list: the channels on offer, the buyers, and who has bid",
		Long: `Show an auction's list: the channels on offer, the buyers, and who has bid.

The list is checked against the announcement that the organiser and every node
signed. Who has a standing bid is the word of a majority of the nodes, and
"unconfirmed" without one. --json has whole keys and the listed conflicts too.

Each admission is shown with what it changes, and whether its firm has accepted it. A key
is listed with the rows of its standing bid, or else the latest that it was offered.

Of a large auction with pools it shows the pools alone, and --pool the entries of one.

--out writes the whole list as a table that "ddsm-node auction open" reads again.`,
		Args: cli.AuctionID,
		RunE: flags.withClient(func(cmd *cobra.Command, c *client.Client, args []string) error {
			found, err := c.Participants(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			if out != "" {
				return saveList(cmd.OutOrStdout(), found, out)
			}
			if cmd.Flags().Changed("pool") {
				if err := keepPool(found, pool); err != nil {
					return err
				}
			}
			l := listOf(found, flags.cluster)
			if flags.JSON {
				return cli.JSON(cmd.OutOrStdout(), l)
			}
			return l.print(cmd.OutOrStdout(), found)
		}),
	}
	flags.Register(cmd)
	cmd.Flags().StringVar(&pool, "pool", "", "show only the pool of this `name`")
	cmd.Flags().StringVar(&out, "out", "",
		"write the list to a new `file`: a workbook if its name ends in .xlsx, GeoJSON if in .geojson, and otherwise CSV")
	cmd.MarkFlagsMutuallyExclusive("out", "pool")
	cmd.MarkFlagsMutuallyExclusive("out", "json")
	return cmd
}

func saveList(w io.Writer, l *client.List, path string) error {
	conflicts, err := l.Save(path)
	if errors.Is(err, os.ErrExist) {
		return fmt.Errorf("%w: name another file, or remove it", err)
	}
	if err != nil {
		return err
	}
	lines := []string{fmt.Sprintf("Wrote %s, with %s.", path, words.Count(len(l.Participants), "entry"))}
	if conflicts != "" {
		lines = append(lines, fmt.Sprintf("Its conflicts are in %s: name that file under conflicts in the terms.", conflicts))
	}
	return printLines(w, lines...)
}

// keepPool takes all other pools off the list.
func keepPool(l *client.List, name string) error {
	if l.Pools = slices.DeleteFunc(l.Pools, func(p client.Pool) bool { return p.Name != name }); len(l.Pools) == 0 {
		return fmt.Errorf("the auction has no pool %q: leave --pool out to see which it has", name)
	}
	l.Participants = slices.DeleteFunc(l.Participants, func(p client.Participant) bool { return p.Pool != name })
	kept := map[string]bool{}
	for _, p := range l.Participants {
		kept[p.ID] = true
	}
	l.Conflicts = slices.DeleteFunc(l.Conflicts, func(pair [2]string) bool { return !kept[pair[0]] && !kept[pair[1]] })
	l.Separations = slices.DeleteFunc(l.Separations, func(s client.Separation) bool { return !kept[s.A] && !kept[s.B] })
	return nil
}

func listOf(found *client.List, cluster *client.Cluster) list {
	a := found.Auction
	l := list{
		Auction: a.ID, State: a.State, Description: a.Terms.Description, Fingerprint: cluster.Fingerprint(),
		Conflicts: append([][2]string{}, found.Conflicts...), ReplacedBy: a.ReplacedBy, Admissions: found.Changes,
	}
	for _, s := range found.Separations {
		l.Separations = append(l.Separations, separation{s.A, s.B, s.Channels})
	}
	byPool := map[string]counts{}
	for _, p := range found.Participants {
		entry := listed{entryJSON: newEntryJSON(p)}
		if p.Bid != client.Unconfirmed {
			entry.HasBid = new(p.Bid == client.BidStands)
		}
		l.Participants = append(l.Participants, entry)
		l.counts, byPool[p.Pool] = l.with(p), byPool[p.Pool].with(p)
	}
	for _, p := range found.Pools {
		l.Pools = append(l.Pools, listedPool{p.Name, p.Description, p.MinPrice, p.MaxPrice, byPool[p.Name]})
	}
	return l
}

func (l list) print(w io.Writer, found *client.List) error {
	tw := words.Columns(w)
	fmt.Fprintf(tw, "Auction\t%s, %s\n", l.Auction, l.State)
	if l.ReplacedBy != "" {
		fmt.Fprintf(tw, "Replaced by\t%s\n", l.ReplacedBy)
	}
	if l.Description != "" {
		fmt.Fprintf(tw, "On offer\t%s\n", words.Safe(l.Description))
	}
	terms := found.Auction.Terms
	if terms.PerSite {
		fmt.Fprintf(tw, "Listed\t%s wanted and %d offered, %d with a price\n",
			words.Count(l.Buyers, "channel"), l.Sellers, l.Bids)
	} else {
		fmt.Fprintf(tw, "Listed\t%s and %s, %d with a standing bid\n",
			words.Count(l.Buyers, "buyer"), words.Count(l.Sellers, "seller"), l.Bids)
	}
	if len(l.Conflicts) > 0 {
		fmt.Fprintf(tw, "Kept apart\t%s of buyers, which --json lists\n", words.Count(len(l.Conflicts), "pair"))
	}
	fmt.Fprintf(tw, "Cluster\t%s\n", l.Fingerprint)
	pools := table{{"Pool", "Channels", "Buyers", "Bids", "Lowest price", "Highest price", "Description"}}
	if terms.PerSite {
		copy(pools[0], []string{"Pool", "Offered", "Wanted", "Priced"})
	}
	for _, p := range l.Pools {
		pools.add(p.Pool, strconv.Itoa(p.Sellers), strconv.Itoa(p.Buyers), strconv.Itoa(p.Bids), terms.Figure(p.MinPrice), terms.Figure(p.MaxPrice), p.Description)
	}
	if err := errors.Join(tw.Flush(), pools.printFirst(w, "--json lists them all")); err != nil {
		return err
	}
	if err := printAdmissions(w, l.Admissions); err != nil {
		return err
	}
	if len(l.Pools) > 1 && len(found.Participants) > shownRows {
		return printLines(w, "", "--pool NAME shows who is in one pool.")
	}
	sellers := table{{"Channel", "Number", "Pool", "Has bid", "Key", "Firm", "Description"}}
	buyers := table{{"Buyer", "Pool", "Has bid", "Key", "Firm", "Place", "Can use", "Description"}}
	for _, p := range found.Participants {
		if p.Role == client.Seller {
			sellers.add(p.ID, channelsOf(p), p.Pool, string(p.Bid), shortKey(p), p.Firm, p.Description)
		} else {
			buyers.add(p.ID, p.Pool, string(p.Bid), shortKey(p), p.Firm, placeOf(p), channelsOf(p), p.Description)
		}
	}
	if terms.PerSite {
		buyers = sitesTable(found.Participants)
	}
	return errors.Join(sellers.print(w), buyers.print(w))
}

// printAdmissions says of each whether it is accepted, and shows the first of its changes.
func printAdmissions(w io.Writer, admissions []client.Change) error {
	const shownLines = 10
	var lines []string
	for _, a := range admissions {
		changed := a.Lines()
		lines = append(lines, "", a.Title+" ("+a.Status+"):")
		lines = append(lines, changed[:min(len(changed), shownLines)]...)
		if len(changed) > shownLines {
			lines = append(lines, "  and more, which --json lists")
		}
	}
	return printLines(w, lines...)
}

// sitesTable has a row for each site of a frequency plan.
func sitesTable(participants []client.Participant) table {
	var firsts []client.Participant
	bySite := map[string]counts{}
	for _, p := range participants {
		if p.Role != client.Buyer {
			continue
		}
		if bySite[p.SiteID()].Buyers == 0 {
			firsts = append(firsts, p)
		}
		bySite[p.SiteID()] = bySite[p.SiteID()].with(p)
	}
	t := table{{"Site", "Pool", "Wants", "Has bid", "Key", "Firm", "Place", "Can use", "Description"}}
	for _, p := range firsts {
		site, hasBid := bySite[p.SiteID()], string(p.Bid)
		if 0 < site.Bids && site.Bids < site.Buyers {
			hasBid = fmt.Sprintf("for %d", site.Bids)
		}
		t.add(p.SiteID(), p.Pool, strconv.Itoa(site.Buyers), hasBid, shortKey(p), p.Firm,
			placeOf(p), channelsOf(p), p.Description)
	}
	return t
}

func shortKey(p client.Participant) string {
	if p.Key == "" {
		return ""
	}
	return p.Key[:shownKey] + "…"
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

// channelsOf is a seller's number, or what a buyer can use. It is empty if the list says nothing of it.
func channelsOf(p client.Participant) string {
	switch {
	case p.ChannelNumber != 0:
		return strconv.Itoa(p.ChannelNumber)
	case p.Least != 0:
		return fmt.Sprintf("%s, at least %d", cmp.Or(p.Channels, "any"), p.Least)
	}
	return p.Channels
}
