package client_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/client"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files/config"
)

// requireOnly fails unless err matches want and none of the package's other errors.
func requireOnly(t *testing.T, want, err error) {
	t.Helper()
	require.ErrorIs(t, err, want)
	matches := 0
	for _, e := range []error{
		client.ErrLocked, client.ErrWrongPassphrase, client.ErrTooFewNodes, client.ErrOtherCluster, client.ErrUnknownAuction,
		client.ErrNotOpen, client.ErrCancelled, client.ErrLate, client.ErrUnlisted, client.ErrPrice, client.ErrReceipts,
		client.ErrNotOrganiser, client.ErrIDUsed, client.ErrHasDeadline, client.ErrPending, client.ErrInvalidOutcome, client.ErrPrivate,
	} {
		if errors.Is(err, e) {
			matches++
		}
	}
	require.Equal(t, 1, matches, err)
}

func failure[T any](_ T, err error) error { return err }

func statuses(b *client.Bidder) (all []string) {
	for _, d := range b.Deliveries() {
		all = append(all, fmt.Sprintf("%s/%s/%s", d.Auction, d.Status, d.Note))
	}
	return all
}

func TestACluster(t *testing.T) {
	w := newWorld()
	defer w.stop()
	ctx, c, organiser, price := t.Context(), newClient(), key("organiser"), client.Price{Amount: "17.500"}
	open(c, "spring", "")
	north := c.Bidder(key("north"), "")
	form := must(north.Enter(ctx, "spring"))

	t.Run("a price that does not fit is neither sent nor repeated", func(t *testing.T) {
		bad := [][]client.Price{nil, {price, price}, {{Entry: "17", Amount: "3"}}}
		for _, amount := range []string{"", "0", "-17", "17,5", "17.25", "170", "17e0", "17/1", "17 EUR", "2147483665"} {
			bad = append(bad, []client.Price{{Amount: amount}})
		}
		for _, prices := range bad {
			d, err := form.Submit(ctx, prices...)
			requireOnly(t, client.ErrPrice, err)
			require.NotContains(t, err.Error(), "17")
			require.Equal(t, client.CannotCount, d.Status)
		}
		require.Empty(t, north.Deliveries())
	})

	t.Run("refusals are told apart", func(t *testing.T) {
		d, err := must(c.Bidder(key("south"), "cluster.toml/receipts").Enter(ctx, "spring")).Submit(ctx, price)
		requireOnly(t, client.ErrReceipts, err)
		require.Equal(t, client.CannotCount, d.Status)
		requireOnly(t, client.ErrUnknownAuction, failure(c.Auction(ctx, "never")))
		requireOnly(t, client.ErrUnlisted, failure(c.Bidder(organiser, "").Enter(ctx, "spring")))
		requireOnly(t, client.ErrPending, failure(c.Outcome(ctx, "spring")))
		requireOnly(t, client.ErrNotOrganiser, c.CloseAuction(ctx, key("north"), "spring"))
		requireOnly(t, client.ErrIDUsed, c.OpenAuction(ctx, organiser, must(client.LoadListing(terms("spring", `split = "willing"`), "participants.csv"))))
		ended, cancel := context.WithCancel(ctx)
		cancel()
		require.ErrorIs(t, failure(north.Enter(ended, "spring")), context.Canceled)
	})

	t.Run("a cancel gives the privacy back", func(t *testing.T) {
		open(c, "timed", "closes_at = 2999-01-01T00:00:00Z")
		requireOnly(t, client.ErrHasDeadline, c.CloseAuction(ctx, organiser, "timed"))
		must(must(north.Enter(ctx, "timed")).Submit(ctx, price))
		require.True(t, north.HasBid("timed"))
		require.NoError(t, c.CancelAuction(ctx, organiser, "timed"))
		requireOnly(t, client.ErrCancelled, failure(north.Await(ctx, "timed", nil)))
		require.Equal(t, client.Spent{Epsilon: "0", EpsilonTogether: "0"}, north.Spent())
		auctions := must(c.Auctions(ctx))
		require.Equal(t, []client.State{client.Open, client.Cancelled}, []client.State{auctions[0].State, auctions[1].State})
		require.Equal(t, 2999, auctions[1].Terms.ClosesAt.Year())
	})

	t.Run("revisions at once leave one that counts", func(t *testing.T) {
		var wg sync.WaitGroup
		for range 2 {
			wg.Go(func() { assert.NoError(t, failure(form.Submit(ctx, price))) })
		}
		wg.Wait()
		again := c.Bidder(key("north"), "north.key.receipts")
		require.Equal(t, []string{"timed/cannot count/not drawn", "spring/cannot count/replaced", "spring/counts/"}, statuses(again))
	})

	south := c.Bidder(key("south"), "")
	t.Run("a withdrawal without its receipts may count", func(t *testing.T) {
		d := must(must(south.Enter(ctx, "spring")).Withdraw(ctx))
		require.True(t, d.Withdrawal)
		require.GreaterOrEqual(t, len(d.SignedBy), 2)
		check(os.WriteFile(d.File, bytes.ReplaceAll(must(os.ReadFile(d.File)), []byte(`"node": "`), []byte(`"node": "x`)), 0o600))
		require.Equal(t, []string{"spring/may count/receipts do not verify"}, statuses(south))
	})

	must(must(c.Bidder(key("owner"), "").Enter(ctx, "spring")).Submit(ctx, price))
	require.NoError(t, c.CloseAuction(ctx, organiser, "spring"))
	saved := must(json.Marshal(must(c.Await(ctx, "spring", nil))))
	requireOnly(t, client.ErrLate, failure(north.Enter(ctx, "spring")))
	requireOnly(t, client.ErrLate, c.CancelAuction(ctx, organiser, "spring"))
	require.Empty(t, must(south.Result(ctx, "spring")).Entries)
	for i := range w.Nodes {
		require.NoError(t, w.StopNode(i))
	}
	requireOnly(t, client.ErrTooFewNodes, failure(c.Auctions(ctx)))
	require.NoError(t, c.Close())
	require.ErrorContains(t, failure(c.Auctions(ctx)), "closed")

	t.Run("an outcome is read offline, without receipts", func(t *testing.T) {
		outcome := must(c.Verify(saved))
		outcome.Trades[0].Buyers[0] = "south"
		require.Equal(t, saved, must(json.Marshal(outcome)))
		result := must(c.Bidder(key("owner"), "elsewhere").Read(outcome))
		require.Equal(t, []client.EntryResult{{Entry: client.Entry{ID: "owner", Role: client.Seller}, Won: true, Channel: "owner", Receives: "17.5"}}, result.Entries)
		require.Equal(t, client.Spent{Epsilon: "100", EpsilonTogether: "100", Auctions: 1}, result.Spent)

		requireOnly(t, client.ErrInvalidOutcome, failure(c.Verify(bytes.ReplaceAll(saved, []byte(`"17.5"`), []byte(`"1"`)))))
		requireOnly(t, client.ErrInvalidOutcome, failure(north.Read(&client.Outcome{Auction: "spring"})))
		other := client.New(must(client.LoadCluster(filepath.Join(w.home, "../internal/files/config/testdata/v1/cluster.toml"))), client.Options{})
		require.ErrorIs(t, failure(other.Verify(saved)), client.ErrOtherCluster)
		require.ErrorIs(t, failure(other.Bidder(key("north"), "").Read(outcome)), client.ErrOtherCluster)
	})
}

func TestAKeyNeverShowsItsSecret(t *testing.T) {
	path := filepath.Join(t.TempDir(), "my.key")
	k, seed := must(client.CreateKey(path, nil)), must(config.ReadKey(path)).Seed()
	public := protocol.KeyOf(must(config.ReadKey(path)))
	for _, verb := range []string{"%v", "%+v", "%#v", "%x", "%s"} {
		// So short a piece can match the public key by chance.
		shown := strings.ReplaceAll(fmt.Sprintf(verb, k), fmt.Sprintf(verb, public), "")
		require.NotContains(t, shown, fmt.Sprintf(verb, seed)[10:20], verb)
	}
	requireOnly(t, client.ErrLocked, failure(client.LoadKey("../internal/files/config/testdata/v2/locked.key", nil)))
}
