package node_test

import (
	"bytes"
	"crypto/ed25519"
	"crypto/subtle"
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
	"auctioneer/internal/testkit/damagetest"
	"auctioneer/internal/testkit/memnet"
	"auctioneer/mpc/seal"
)

// privately runs a test on a running cluster in virtual time.
func privately(t *testing.T, options loopback.Options, test func(*testing.T, *world)) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		options.Network = new(memnet.Network).NewHost
		test(t, newWorld(t, options).startAll())
	})
}

// privateMarket has three firms of four entries each, and four keys with one.
func privateMarket(t *testing.T, id string, amend func(*market.Terms)) *market.Market {
	terms := market.PaperTerms(id)
	terms.Disclosure, terms.Epsilon, terms.Split, terms.ConflictDistance = market.Private, 30*ddsm.One, ddsm.Willing, 900*ddsm.Metre
	if amend != nil {
		amend(&terms)
	}
	m := generate(t, terms)
	dealOut(m.Participants[2:14], 3)
	return m
}

// clearedPrivately waits for the outcome. It checks that the organiser reads the trades
// of the mechanism in the clear, and that every key but the blind reads its own part of them.
func (s *sale) clearedPrivately(blind ...int) *protocol.Outcome {
	t := s.w.t
	t.Helper()
	outcome := s.cleared()
	lineup, err := s.Lineup(s.standing, outcome.Proof.Beacon)
	require.NoError(t, err)
	coins := make([]byte, secure.PrivateCoinBytes(lineup.Plan))
	for _, key := range s.shareKeys {
		subtle.XORBytes(coins, coins, key.Coins(outcome.Proof.Envelopes, len(coins)))
	}
	result, err := lineup.Plan.Run(lineup.Bids(s.Prices), coins)
	require.NoError(t, err)
	want := lineup.OutcomeOf(result.Prices, private.LayoutOf(lineup.Plan).Pair(result, coins[lineup.Plan.CoinBytes():])).Trades
	trades, err := outcome.ReadTrades(s.w.OrganiserKey)
	require.NoError(t, err)
	require.Equal(t, want, trades)

	all, own := map[string]protocol.Win{}, map[string]protocol.Win{}
	for _, trade := range trades {
		all[trade.Seller] = protocol.Win{Channel: trade.Seller}
		for rank, id := range trade.Buyers {
			all[id] = protocol.Win{Channel: trade.Seller, Sharers: len(trade.Buyers), Rank: rank}
		}
	}
	for i, key := range s.keys {
		if id := s.Participants[i].ID; slices.Contains(blind, i) {
			delete(all, id)
			continue
		}
		wins, err := outcome.ReadWins(key)
		require.NoError(t, err)
		for id, win := range wins {
			own[id] = win
		}
	}
	require.Equal(t, all, own)
	return outcome
}

func TestEveryReaderGetsItsPartOfAPrivateOutcome(t *testing.T) {
	privately(t, loopback.Options{}, func(t *testing.T, w *world) {
		for id, amend := range map[string]func(*market.Terms){
			"willing": nil,
			"random":  func(t *market.Terms) { t.Split, t.Grouping, t.Mechanism = ddsm.All, market.Random, ddsm.Basic },
			"lattice": func(t *market.Terms) { t.Engine, t.Mechanism, t.Priority = market.Lattice, ddsm.Single, ddsm.BySize },
		} {
			s := w.openMarket(privateMarket(t, id, amend)).bidAll()
			_, err := w.Client.Deliver(w.ctx, id, s.sealAll(2, 2, 48, 0, 47, 49))
			require.NoError(t, err)
			outcome := s.close().clearedPrivately()

			trades, _ := outcome.ReadTrades(w.OrganiserKey)
			require.NotEmpty(t, trades, id)
			for _, stranger := range []ed25519.PrivateKey{nil, s.keys[0], w.Configs[alice].Key} {
				_, err := outcome.ReadTrades(stranger)
				require.ErrorIs(t, err, protocol.ErrNotReader)
			}
			saved, err := json.Marshal(outcome)
			require.NoError(t, err)
			require.Contains(t, string(saved), `"trades":null`)
			again, err := protocol.ParseOutcome(saved)
			require.NoError(t, err)
			require.NoError(t, again.Verify(w.Cluster.Cluster))
		}
	})
}

func TestAPrivateAuctionWithAnEmptySideHasNoRecords(t *testing.T) {
	privately(t, loopback.Options{}, func(t *testing.T, w *world) {
		s := w.openMarket(privateMarket(t, "spring", nil))
		require.NoError(t, s.hand(alice, s.sealAll(0, 1, 7)))
		w.eventually(func() bool { return s.view(bob).Bids+s.view(carol).Bids == 2 }, "the relay")
		outcome := s.close().clearedPrivately()
		require.Empty(t, outcome.Private.Records)
		require.Nil(t, outcome.SellingPrice)
		require.NotEmpty(t, outcome.Groups)
	})
}

// The organiser says nothing after the open.
func TestPrivateResultsSurviveRestartsAndACrashAfterTheOpening(t *testing.T) {
	privately(t, loopback.Options{}, func(t *testing.T, w *world) {
		s := w.openMarket(privateMarket(t, "spring", func(t *market.Terms) { t.ClosesAt = time.Now().Unix() + 3 })).bidAll()
		w.stop(alice, bob, carol)
		w.start(alice, bob, carol)
		crashed := w.crashAt(alice, node.StepCertificate)
		crashed()
		w.start(alice)
		s.clearedPrivately()
	})
}

func TestARecoveryOpensTheBytesOfTheThree(t *testing.T) {
	privately(t, loopback.Options{}, func(t *testing.T, w *world) {
		s := w.openMarket(privateMarket(t, "spring", nil)).bidAll()
		w.eventually(func() bool { return s.view(alice).Bids+s.view(bob).Bids+s.view(carol).Bids == 3*len(s.keys) }, "the relay")
		w.stop(alice, bob, carol)
		images := make([]string, len(w.Nodes))
		for member := range images {
			images[member] = t.TempDir()
			require.NoError(t, os.CopyFS(images[member], os.DirFS(w.Configs[member].Dir)))
		}
		w.start(alice, bob, carol)
		first := s.close().clearedPrivately()

		w.stop(alice, bob, carol)
		for member, image := range images {
			w.Configs[member].Dir = image
		}
		w.start(alice, bob)
		s.close()
		w.eventually(func() bool {
			_, errA := w.Operator(alice).Recover(w.ctx, s.id, "carol")
			_, errB := w.Operator(bob).Recover(w.ctx, s.id, "carol")
			return errA == nil && errB == nil
		}, "the operators to be heard")
		second := s.clearedPrivately()
		require.Equal(t, "carol", second.RecoveredWithout)
		require.Equal(t, first.Private, second.Private)
	})
}

func TestGarbageAndCopiedSeedsHarmOnlyTheirSender(t *testing.T) {
	privately(t, loopback.Options{}, func(t *testing.T, w *world) {
		s := w.openMarket(privateMarket(t, "spring", nil)).bidAll()
		victim, garbler, copier := s.seal(15, 2, s.Prices[15]), s.seal(0, 2, s.Prices[0]), s.seal(1, 2, s.Prices[1])
		garbler.Seeds, copier.Seeds = make([]protocol.MaskedSeed, 3), victim.Seeds
		// A capsule of zeros does not open, and stands for pads of zeros.
		unopenable := s.seal(14, 2, 1)
		unopenable.Masked, unopenable.Capsules = s.Prices[14], make([]seal.Capsule, 3)
		for _, e := range []protocol.Envelope{victim, garbler.Signed(s.keys[0]), copier.Signed(s.keys[1]), unopenable.Signed(s.keys[14])} {
			_, err := w.Client.Deliver(w.ctx, s.id, e)
			require.NoError(t, err)
		}
		for j, key := range s.shareKeys {
			_, theirs := victim.Open(key, j)
			_, copied := copier.Open(key, j)
			require.False(t, theirs == copied)
		}
		for _, seeds := range [][]protocol.MaskedSeed{nil, victim.Seeds[:2]} {
			short := s.seal(0, 3, 1)
			short.Seeds = seeds
			require.ErrorContains(t, s.hand(alice, short.Signed(s.keys[0])), "seeds for private results")
		}
		s.close().clearedPrivately(0, 1, 14)
	})
}

func TestANodeSignsPrivateTermsOnlyWithItsOwnSeeds(t *testing.T) {
	privately(t, loopback.Options{}, func(t *testing.T, w *world) {
		m := privateMarket(t, "spring", nil)
		keys := make([]ed25519.PrivateKey, len(m.Participants))
		for i := range keys {
			keys[i] = loopback.NewKey()
			m.Participants[i].Key = protocol.KeyOf(keys[i])
		}
		proposal, listing := protocol.Propose(w.Cluster.Cluster, w.OrganiserKey, &m.Listing)
		a := protocol.Announcement{Proposal: proposal}
		for member := range w.Nodes {
			_, stream, err := wire.Upload.Open(w.ctx, w.organiser, member, proposal, listing)
			require.NoError(t, err)
			require.NoError(t, stream.Close())
		}
		for member := range w.Nodes {
			prepared, err := wire.Prepare.Do(w.ctx, w.organiser, member, proposal)
			require.NoError(t, err)
			a.Key, a.ShareKeys = prepared.Key, append(a.ShareKeys, prepared.ShareKey)
		}
		uncommitted := a
		seeds := a.CommitSeeds(w.OrganiserKey)
		for complaint, seeded := range map[string]wire.SeededAnnouncement{
			"sent 0 seeds":          {Announcement: a},
			"sent 3 seeds":          {Announcement: a, Seeds: seeds},
			"not the announced one": {Announcement: a, Seeds: seeds[1:]},
			"names 0 seeds":         {Announcement: uncommitted, Seeds: seeds[:2]},
		} {
			_, err := wire.EndorsePrivate.Do(w.ctx, w.organiser, alice, seeded)
			require.ErrorContains(t, err, complaint)
		}
		_, err := wire.EndorsePrivate.Do(w.ctx, w.organiser, alice, wire.SeededAnnouncement{Announcement: a, Seeds: seeds[:2]})
		require.NoError(t, err)
		w.stop(alice)
		w.start(alice)

		for range 2 { // the opening is completed, and then repeated
			opened, err := w.Client.OpenAuction(w.ctx, w.OrganiserKey, &m.Listing)
			require.NoError(t, err)
			require.Equal(t, a.Digest(), opened.Digest())
			a = opened
		}
		s := w.opened(m, a, keys).bidAll()
		for member := range w.Nodes {
			file, err := os.ReadFile(s.keyFile(member))
			require.NoError(t, err)
			database, err := os.ReadFile(w.database(member))
			require.NoError(t, err)
			for j, seed := range seeds {
				require.Equal(t, j != (member+2)%3, bytes.Contains(file, seed[:]), "node %d, seed %d", member, j)
				require.False(t, bytes.Contains(database, seed[:]))
			}
		}
		s.close().clearedPrivately()
	})
}

// residue is what an auction leaves on a node, but for ids, digests and times.
func (s *sale) residue(member int, run *node.Run) (all []string) {
	t, w := s.w.t, s.w
	kept, err := store.OpenReadOnly(w.Configs[member].Dir)
	require.NoError(t, err)
	defer func() { require.NoError(t, kept.Close()) }()
	record, err := kept.Auction(s.id)
	require.NoError(t, err)
	_, size, err := kept.Outcome(s.id, 0, 1)
	require.NoError(t, err)
	all = append(all, fmt.Sprint("record ", len(protocol.Encode(record)), record.Counted), fmt.Sprint("outcome ", size))
	for _, phase := range run.Phases[1:] {
		all = append(all, fmt.Sprint(phase.Phase, phase.Cost))
	}
	varying := regexp.MustCompile(s.id + `|[0-9a-f]{8,}|[0-9.]+[µmn]?s\b`)
	for _, line := range w.lines {
		if strings.HasPrefix(line, w.Members[member].Name) && strings.Contains(line, s.id) {
			all = append(all, varying.ReplaceAllString(line, "_"))
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(all)))
}

func TestNothingOnANodeDependsOnWhoWon(t *testing.T) {
	privately(t, loopback.Options{}, func(t *testing.T, w *world) {
		var sales []*sale
		var runs []*node.Run
		for id, trading := range map[string]bool{"crowded": true, "nothing": false} {
			m := privateMarket(t, id, func(t *market.Terms) { t.Mechanism, t.ListMin, t.ListMax = ddsm.Single, 30, 30 })
			for i, p := range m.Participants {
				if !trading && p.Role == market.Seller {
					m.Prices[i] = 31
				}
			}
			s := w.openMarket(m).bidAll()
			synctest.Wait()
			trades, _ := s.close().clearedPrivately().ReadTrades(w.OrganiserKey)
			require.Equal(t, trading, len(trades) > 0)
			sales, runs = append(sales, s), append(runs, s.view(alice).Run)
		}
		w.stop(alice, bob, carol)
		one := sales[0].residue(alice, runs[0])
		require.Greater(t, len(one), 15)
		require.Equal(t, one, sales[1].residue(alice, runs[1]))
	})
}

func TestDamagedSeedsAndRecordsAreRepairedFromThePeers(t *testing.T) {
	privately(t, loopback.Options{}, func(t *testing.T, w *world) {
		s := w.openMarket(privateMarket(t, "spring", nil)).bidAll()
		e := s.revise(0, alice, bob, carol)
		w.stop(bob)
		damagetest.Flip(t, w.database(bob), e.Seeds[1][:])
		w.start(bob)
		w.awaitLog("bob: the auction is repaired")
		outcome := s.close().clearedPrivately()

		w.stop(carol)
		damagetest.Flip(t, w.database(carol), outcome.Private.Records)
		w.start(carol)
		w.awaitLog("carol: a damaged document is repaired")
		w.stop(alice, bob)
		again, err := w.Client.Result(w.ctx, s.id)
		require.NoError(t, err)
		require.Equal(t, outcome, again)
	})
}
