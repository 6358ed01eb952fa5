package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/config"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
)

// openPools opens an auction in which north wants one channel in each county, and owner
// offers so many there. Each costs 20 EUR.
func openPools(ctx context.Context, c *loopback.Cluster, dir, id string, counties, channels int) error {
	north, _, err := config.PeekKey(filepath.Join(dir, "north.key"))
	owner, other := config.ReadKey(filepath.Join(dir, "owner.key"))
	if err := errors.Join(err, other); err != nil {
		return err
	}
	listing, seller := market.Listing{Terms: market.PaperTerms(id)}, protocol.KeyOf(owner)
	t := &listing.Terms
	t.Epsilon, t.Currency, t.Mechanism, t.ListMin, t.ListMax = 100e9, "EUR", ddsm.Single, 20, 20
	county := func(i int) string { return fmt.Sprintf("County %04d", i) }
	for i := range counties * channels {
		listing.Participants = append(listing.Participants, market.Participant{
			ID: fmt.Sprintf("band-%05d", i), Role: market.Seller, Key: seller, Pool: county(i / channels), Firm: "Owner Inc", Description: "3550 MHz",
		})
	}
	for i := range counties {
		listing.Participants = append(listing.Participants, market.Participant{
			ID: fmt.Sprintf("mast-%04d", i), Role: market.Buyer, Key: north, Pool: county(i), Firm: "North Ltd", Place: market.Place{On: market.Plane},
		})
	}
	_, err = c.Client.OpenAuction(ctx, c.OrganiserKey, &listing)
	return err
}
