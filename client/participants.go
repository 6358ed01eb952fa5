package client

import (
	"context"
	"io"

	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/market"
	"auctioneer/internal/market/borders"
)

// A List is an auction's entries as the organiser signed them, and who has bid. After admissions, each key
// has the rows of its standing bid in it, or else the latest that it was offered.
type List struct {
	_            extensible
	Auction      Auction
	Participants []Participant // in id order
	Conflicts    [][2]string   // the ids of buyers whom the organiser keeps apart, whatever their places
	Pools        []Pool        // in the order of their names
	// Separations are those of the Conflicts that keep two sites off neighbouring channels too.
	Separations []Separation
	// Changes are the admissions, in their order. A finished auction keeps only those that counted.
	Changes []Change

	listing *market.Listing
}

// A Separation says that the channel numbers of two buyers' sites must differ by at least so many.
type Separation struct {
	_        extensible
	A, B     string // as in [List.Conflicts]
	Channels int    // 2 or more
}

// Save writes the whole list as the organiser signed it to a new file, from which [LoadListing] reads it
// again: a workbook if the name ends in .xlsx, GeoJSON if in .geojson, and otherwise CSV. If a column cannot
// hold the conflicts, they go into a second file for the terms to name, whose path it returns.
func (l *List) Save(path string) (conflicts string, err error) {
	if l.listing == nil {
		return "", errNotMade
	}
	return marketfile.SaveParticipants(path, l.listing)
}

// WriteAreas writes the pools' borders as GeoJSON, with a MultiLineString for each. It has no
// features unless the organiser chose [Files.PublishAreas].
func (l *List) WriteAreas(w io.Writer) error {
	if l.listing == nil {
		return errNotMade
	}
	drawing, err := borders.Decode(l.listing.Areas)
	if err != nil {
		return err
	}
	return drawing.WriteGeoJSON(w)
}

// A Participant is one entry on a [List].
type Participant struct {
	_ extensible
	Entry
	Key string // its owner's, as [Key.Public] writes it
	// A buyer's place is Lat and Lon in degrees, or X and Y in metres, or missing.
	Lat, Lon, X, Y string
	Radius         string // metres; empty unless the organiser gave one
	Bid            Standing
}

// Standing says whether an entry has a standing bid. It takes the word of a majority
// of the nodes or, once the auction is cleared, the certified outcome.
type Standing string

// What can be known of an entry's bid.
const (
	BidStands   Standing = "yes"
	NoBid       Standing = "no"
	Unconfirmed Standing = "unconfirmed" // no majority says either; [Options.Warn] is told why
)

// Participants fetches an auction's list and verifies it. It needs no key.
func (c *Client) Participants(ctx context.Context, id string) (*List, error) {
	var found *remote.Participants
	err := c.call(ctx, func(nodes *remote.Client) (err error) {
		found, err = nodes.Participants(ctx, id)
		return err
	})
	if err != nil {
		return nil, err
	}
	if found.Doubt != nil {
		c.options.Warn(found.Doubt)
	}
	list := &List{Auction: c.newAuction(found.Auction), Changes: newChanges(found.Changes), listing: found.Listing}
	listed := found.Listing.Participants
	if list.Auction.State == Cancelled {
		list.Auction.ReplacedBy = c.findReplacement(ctx, id)
	}
	list.Pools = poolsOf(listed, found.Listing.Terms, found.Listing.PoolTerms)
	for i, p := range listed {
		entry := newParticipant(p)
		entry.Bid = Standing(found.Bids[i])
		list.Participants = append(list.Participants, entry)
	}
	for _, pair := range found.Listing.Conflicts {
		a, b := listed[pair.A].ID, listed[pair.B].ID
		list.Conflicts = append(list.Conflicts, [2]string{a, b})
		if pair.Gap() > 1 {
			list.Separations = append(list.Separations, Separation{A: a, B: b, Channels: pair.Gap()})
		}
	}
	return list, nil
}

func newParticipant(p market.Participant) Participant {
	c := p.Cells()
	entry := Participant{Entry: newEntry(p), Lat: c.Lat, Lon: c.Lon, X: c.X, Y: c.Y, Radius: c.Radius}
	if p.Key != (market.Key{}) {
		entry.Key = p.Key.String()
	}
	return entry
}
