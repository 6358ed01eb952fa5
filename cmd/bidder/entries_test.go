package main

import (
	"context"
	"errors"
	"path/filepath"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/config"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
)

// openFirmAuction is openAuction where north's key owns four entries.
func openFirmAuction(ctx context.Context, c *loopback.Cluster, dir, id string) error {
	north, err := config.ReadKey(filepath.Join(dir, "north.key"))
	owner, other := config.ReadKey(filepath.Join(dir, "owner.key"))
	if err := errors.Join(err, other); err != nil {
		return err
	}
	firm, hill := protocol.KeyOf(north), market.Place{On: market.Plane}
	listing := market.Listing{Terms: market.PaperTerms(id), Participants: []market.Participant{
		{ID: "=dam", Role: market.Buyer, Key: firm, Place: market.Place{On: market.Plane, X: -9000 * ddsm.Metre}, Description: "@Mühle, upper"},
		{ID: "hill/1", Role: market.Buyer, Key: firm, Place: hill},
		{ID: "hill/2", Role: market.Buyer, Key: firm, Place: hill},
		{ID: "own", Role: market.Seller, Key: firm},
		{ID: "owner", Role: market.Seller, Key: protocol.KeyOf(owner)},
	}}
	listing.Terms.Epsilon, listing.Terms.Tick, listing.Terms.Currency = 100e9, 0.5e9, "EUR"
	_, err = c.Client.OpenAuction(ctx, c.OrganiserKey, &listing)
	return err
}
