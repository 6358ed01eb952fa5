package client

import (
	"context"

	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/market"
)

// A List is an auction's entries as the organiser signed them, and who has bid.
type List struct {
	_            extensible
	Auction      Auction
	Participants []Participant // in id order
	Conflicts    [][2]string   // the ids of buyers whom the organiser keeps apart, whatever their places
	Pools        []Pool        // in the order of their names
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
	list, listed := &List{Auction: c.newAuction(found.Auction)}, found.Listing.Participants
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
		list.Conflicts = append(list.Conflicts, [2]string{listed[pair.A].ID, listed[pair.B].ID})
	}
	return list, nil
}

func newParticipant(p market.Participant) Participant {
	entry := Participant{Entry: newEntry(p), Radius: p.Radius.String()}
	if p.Key != (market.Key{}) {
		entry.Key = p.Key.String()
	}
	if x, y := p.Place.Coordinates(); p.Place.On == market.Earth {
		entry.Lon, entry.Lat = x, y
	} else {
		entry.X, entry.Y = x, y
	}
	return entry
}
