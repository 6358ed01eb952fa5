package client_test

import (
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/client"
)

func TestAProgramAdmitsExtendsAndAccepts(t *testing.T) {
	defer newWorld().stop()
	c, ctx, organiser := newClient(), t.Context(), key("organiser")
	defer func() { check(c.Close()) }()
	open(c, "fixed", "")
	open(c, "spring", "amendable = true\ncloses_at = 2999-03-01T12:00:00Z\nlatest_close = 2999-03-08T12:00:00Z\n")
	table := "id,role,x,y,key,quantity\nnorth,buyer,0,5," + key("north").Public() + ",2\n"
	check(os.WriteFile("north.csv", []byte(table), 0o600))
	later := time.Date(2999, 3, 2, 12, 0, 0, 0, time.UTC)

	_, err := c.LoadAdmission(ctx, client.Files{}, "fixed", "", "north.csv")
	require.ErrorIs(t, err, client.ErrNotAmendable)
	require.ErrorIs(t, c.ExtendAuction(ctx, organiser, "fixed", later), client.ErrNoExtensions)
	check(c.ExtendAuction(ctx, organiser, "spring", later))
	admission := must(c.LoadAdmission(ctx, client.Files{}, "spring", "", "north.csv"))
	require.Equal(t, "2 channels; x 0, y 5", admission.Changes[0].Rows[0].New)
	_, err = c.Admit(ctx, key("north"), admission)
	require.ErrorIs(t, err, client.ErrNotOrganiser)
	require.Len(t, must(c.Admit(ctx, organiser, admission)), 1)
	require.Empty(t, must(c.Admit(ctx, organiser, admission)))

	bidder := c.Bidder(key("north"), "")
	acceptance := func() client.Acceptance { return must(c.Participants(ctx, "spring")).Changes[0].Acceptance }
	old := must(bidder.Enter(ctx, "spring"))
	require.Equal(t, later, old.Terms.ClosesAt)
	require.Equal(t, later.AddDate(0, 0, 6), old.Terms.LatestClose)
	offered := must(old.On(old.Offer.Number))
	must(old.Submit(ctx, client.Price{Amount: "9"}))
	require.Equal(t, client.NotAccepted, acceptance(), "making the new form leaves the old one on its rows")
	require.Equal(t, "100", bidder.Spent().EpsilonTogether)

	sent := must(offered.Submit(ctx, client.Price{Entry: "north", Amount: "9"}))
	require.Equal(t, []string{"north/1", "north/2"}, sent.Entries)
	require.Equal(t, client.Accepted, acceptance())
	require.Equal(t, "100", bidder.Spent().Epsilon)
	require.Equal(t, "200", bidder.Spent().EpsilonTogether)
	_, err = must(bidder.Enter(ctx, "spring")).On(old.Admission)
	require.ErrorIs(t, err, client.ErrRowsChanged)
}
