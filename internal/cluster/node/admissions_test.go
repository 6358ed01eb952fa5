package node_test

import (
	"cmp"
	"crypto/ed25519"
	"encoding/json"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
)

func amendableTerms() market.Terms {
	terms := market.PaperTerms("spring")
	terms.Amendable = true
	return terms
}

func withBothEngines(nodes int) loopback.Options {
	return loopback.Options{Nodes: nodes, Engines: []market.Engine{market.Replicated, market.Lattice}}
}

// amendable runs a test in virtual time, on an auction that allows admissions, in which everyone has bid.
func amendable(t *testing.T, nodes int, test func(*testing.T, *world, *sale)) {
	privately(t, withBothEngines(nodes), func(t *testing.T, w *world) {
		test(t, w, w.open(amendableTerms()).bidAll())
	})
}

// rowsOf are sites with these ids, at one place.
func rowsOf(key ed25519.PrivateKey, ids ...string) market.Amendment {
	var m market.Amendment
	for _, id := range ids {
		place := market.Place{On: market.Plane, X: 50_000 * ddsm.Metre}
		m.Rows = append(m.Rows, market.Participant{ID: id, Role: market.Buyer, Place: place, Key: protocol.KeyOf(key)})
	}
	return m
}

func (s *sale) admit(amendments ...market.Amendment) (remote.Admitted, error) {
	return s.w.Client.Admit(s.w.ctx, s.w.OrganiserKey, s.id, amendments)
}

func (s *sale) mustAdmit(amendments ...market.Amendment) []market.Change {
	s.w.t.Helper()
	admitted, err := s.admit(amendments...)
	require.NoError(s.w.t, err)
	return admitted.Changes()
}

func (s *sale) enter(key ed25519.PrivateKey) *remote.Bidder {
	s.w.t.Helper()
	bidder, err := s.w.Client.Enter(s.w.ctx, s.id, key)
	require.NoError(s.w.t, err)
	return bidder
}

// accept has a key bid on its latest rows, which must be the amendment's.
func (s *sale) accept(key ed25519.PrivateKey, m market.Amendment) {
	s.w.t.Helper()
	bidder := s.enter(key)
	bidder.Accept()
	require.Equal(s.w.t, m.Rows, bidder.Entries)
	_, err := bidder.Submit(s.w.ctx, s.expectRows(key, m)...)
	require.NoError(s.w.t, err)
}

// expectRows changes the market that the outcome is held against, and returns the prices of the new rows.
func (s *sale) expectRows(key ed25519.PrivateKey, m market.Amendment) (prices []uint32) {
	type entry struct {
		market.Participant
		key      ed25519.PrivateKey
		price    uint32
		standing bool
	}
	var entries []entry
	for i, p := range s.Participants {
		if p.Key != m.Key() {
			entries = append(entries, entry{p, s.keys[i], s.Prices[i], s.standing[i]})
		}
	}
	for i, row := range m.Rows {
		prices = append(prices, s.Terms.MaxBid-uint32(i))
		entries = append(entries, entry{row, key, prices[i], true})
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.ID, b.ID) })
	position := func(site string) uint32 {
		return uint32(slices.IndexFunc(entries, func(e entry) bool { return e.SiteID() == site }))
	}
	var conflicts []market.Conflict
	for _, c := range s.Conflicts {
		a, b := s.Participants[c.A].SiteID(), s.Participants[c.B].SiteID()
		conflicts = append(conflicts, market.NewConflict(position(a), position(b), c.Gap()))
	}
	for _, c := range m.Conflicts {
		conflicts = append(conflicts, market.NewConflict(position(c.Site), position(c.Rival), c.Separation))
	}
	s.Conflicts = market.Widest(conflicts)
	s.Participants, s.keys, s.Prices, s.standing = nil, nil, nil, nil
	for _, e := range entries {
		s.Participants, s.keys = append(s.Participants, e.Participant), append(s.keys, e.key)
		s.Prices, s.standing = append(s.Prices, e.price), append(s.standing, e.standing)
	}
	return prices
}

// moved has the rows of the key of a listed entry, a kilometre further north.
func (s *sale) moved(entry int) (ed25519.PrivateKey, market.Amendment) {
	var m market.Amendment
	for _, p := range s.Participants {
		if p.Key == s.Participants[entry].Key {
			p.Place.Y += 1000 * ddsm.Metre
			m.Rows = append(m.Rows, p)
		}
	}
	return s.keys[entry], m
}

func (s *sale) acceptances() (all []market.Acceptance) {
	s.w.t.Helper()
	listed, err := s.w.Client.Participants(s.w.ctx, s.id)
	require.NoError(s.w.t, err)
	require.NoError(s.w.t, listed.Doubt)
	require.Equal(s.w.t, s.Participants, listed.Listing.Participants)
	require.NotContains(s.w.t, listed.Bids, remote.NoBid)
	for _, change := range listed.Changes {
		all = append(all, change.Acceptance)
	}
	return all
}

func TestEachKeyTakesPartWithTheRowsThatItBidOn(t *testing.T) {
	grouped := func(amend func(*market.Terms)) func(*testing.T) *market.Market {
		return func(t *testing.T) *market.Market { return privateMarket(t, "spring", amend) }
	}
	public := func(t *market.Terms) { t.Disclosure = market.Public }
	plan := func(disclosure market.Disclosure) func(*testing.T) *market.Market {
		return func(*testing.T) *market.Market { return frequencyPlan("spring", disclosure, true) }
	}
	for name, c := range map[string]struct {
		nodes  int
		market func(*testing.T) *market.Market
	}{
		"three":           {3, grouped(public)},
		"three, private":  {3, grouped(func(t *market.Terms) { t.Mechanism, t.Grouping = ddsm.Basic, market.Random })},
		"four, private":   {4, grouped(func(t *market.Terms) { t.Mechanism, t.Grouping = ddsm.Single, market.Packed })},
		"lattice":         {3, grouped(func(t *market.Terms) { t.Engine, t.Mechanism = market.Lattice, ddsm.Single })},
		"four, per-site":  {4, plan(market.Public)},
		"three, per-site": {3, plan(market.Private)},
	} {
		t.Run(name, func(t *testing.T) {
			privately(t, withBothEngines(c.nodes), func(t *testing.T, w *world) {
				m := c.market(t)
				m.Terms.Amendable = true
				s := w.openMarket(m).bidAll()
				if w.HasSpare() {
					w.stop(alice)
				}
				lateKey := loopback.NewKey()
				late := rowsOf(lateKey, "a late one", "late")
				late.Conflicts = []market.SiteConflict{{Site: "late", Rival: s.Participants[0].SiteID(), Separation: 1}}
				for i := range late.Rows {
					late.Rows[i].Pool = s.Participants[0].Pool
				}
				agreeing, corrected := s.moved(0)
				refusing, unwanted := s.moved(2)
				require.Len(t, s.mustAdmit(late, corrected, unwanted), 3)
				require.Empty(t, s.mustAdmit(late, corrected, unwanted))
				w.restart(bob)

				s.accept(lateKey, late)
				s.accept(agreeing, corrected)
				require.Nil(t, s.enter(agreeing).Offer)
				offered := s.enter(refusing)
				require.Equal(t, unwanted.Rows, offered.Offer.Rows)
				require.Zero(t, offered.Admission)
				require.Equal(t, []market.Acceptance{market.Accepted, market.Accepted, market.NotAccepted}, s.acceptances())
				auction, err := w.Client.Auction(w.ctx, s.id)
				require.NoError(t, err)
				require.Equal(t, len(s.Participants), auction.Buyers+auction.Sellers)
				w.restart(carol)

				outcome := s.close().clearedAnyhow()
				require.Len(t, outcome.Admissions, 2)
				require.Equal(t, []market.Acceptance{market.Accepted, market.Accepted}, s.acceptances())
				saved, err := json.Marshal(outcome)
				require.NoError(t, err)
				read, err := protocol.ParseOutcome(saved)
				require.NoError(t, err)
				require.NoError(t, read.Verify(w.Cluster.Cluster))
			})
		})
	}
}

func (s *sale) clearedAnyhow() *protocol.Outcome {
	switch {
	case s.Terms.PerSite():
		outcome, _ := s.clearedByPlan()
		return outcome
	case s.Terms.Disclosure == market.Private:
		return s.clearedPrivately()
	}
	return s.cleared()
}

func TestAKeyThatWithdrewOrNeverBidIsNotOnTheRoster(t *testing.T) {
	amendable(t, 3, func(t *testing.T, w *world, s *sale) {
		leaving, absent := loopback.NewKey(), loopback.NewKey()
		s.mustAdmit(rowsOf(leaving, "first"), rowsOf(absent, "absent"))
		s.mustAdmit(rowsOf(leaving, "second", "third"))
		stale, bidder := s.enter(leaving), s.enter(leaving)
		require.Equal(t, "first", bidder.Entries[0].ID, "it has not been asked yet")
		bidder.Accept()
		bidder.After = 1 << 60
		_, err := bidder.Submit(w.ctx, 3, 4)
		require.NoError(t, err)
		_, err = bidder.Withdraw(w.ctx)
		require.NoError(t, err)
		require.Equal(t, 3, s.enter(leaving).Admission)

		// An envelope on the old rows still finds its way past one on the new.
		delivery, err := stale.Withdraw(w.ctx)
		require.NoError(t, err)
		require.Greater(t, delivery.Sequence, uint64(1<<60))
		require.Empty(t, s.close().cleared().Admissions)
	})
}

func TestAnEnvelopeMustNameRowsOfItsOwnKey(t *testing.T) {
	amendable(t, 3, func(t *testing.T, w *world, s *sale) {
		key := loopback.NewKey()
		a := protocol.NewAdmission(s.announcement, s.mustAdmit(rowsOf(key, "x", "y"))[0].Amendment)
		hand := func(admission protocol.Digest, key ed25519.PrivateKey, prices ...uint32) error {
			e, err := s.announcement.SealFor(admission, key, 9, prices...)
			require.NoError(t, err)
			return s.hand(bob, e)
		}
		require.ErrorIs(t, hand(protocol.Digest{}, key, 1, 2), protocol.ErrUnlisted)
		require.ErrorIs(t, hand(protocol.Digest{1}, key, 1, 2), protocol.ErrUnknownAdmission)
		require.ErrorIs(t, hand(a.Digest(), s.keys[0], 1, 2), protocol.ErrUnknownAdmission)
		require.ErrorContains(t, hand(a.Digest(), key, 1, 2, 3), "its key's 2 entries")
		require.NoError(t, hand(a.Digest(), key, 1, 2))

		for _, bidder := range []ed25519.PrivateKey{key, s.keys[0], loopback.NewKey()} {
			request := wire.LookupRequest{Auction: s.id, Bidder: protocol.KeyOf(bidder)}
			_, err := wire.Lookup.Do(w.ctx, w.caller, bob, request)
			require.ErrorContains(t, err, "upgrade this program")
		}
		_, err := w.Client.Enter(w.ctx, s.id, loopback.NewKey())
		require.ErrorIs(t, err, protocol.ErrUnlisted)
	})
}

func TestWhatDoesNotFitIsRefusedByTheClientAndByTheNodes(t *testing.T) {
	amendable(t, 3, func(t *testing.T, w *world, s *sale) {
		key := loopback.NewKey()
		for want, m := range map[string]market.Amendment{
			"is or was that of another key": rowsOf(key, s.Participants[0].ID),
			"only a key that just buys":     rowsOf(s.keys[len(s.keys)-1], "x"),
		} {
			_, err := s.admit(rowsOf(loopback.NewKey(), "fits"), m)
			require.ErrorContains(t, err, want)
			_, err = s.askToEndorse(bob, s.signed(1, m))
			require.ErrorContains(t, err, want)
		}
		require.Zero(t, s.admissionsAt(bob))

		_, err := s.askToEndorse(bob, s.signed(2, rowsOf(key, "x")))
		require.ErrorIs(t, err, protocol.ErrUnknownAdmission)
		_, err = s.askToEndorse(bob, s.signed(1, rowsOf(key, "x")).Signed(key))
		require.ErrorIs(t, err, protocol.ErrNotOrganiser)
		_, err = w.Client.Admit(w.ctx, key, s.id, []market.Amendment{rowsOf(key, "x")})
		require.ErrorIs(t, err, protocol.ErrNotOrganiser)

		fixed := w.open(market.PaperTerms("fixed"))
		_, err = fixed.admit(rowsOf(key, "x"))
		require.ErrorContains(t, err, "amendable = true")
		_, err = fixed.askToEndorse(bob, fixed.signed(1, rowsOf(key, "x")))
		require.ErrorContains(t, err, "amendable = true")

		w.stop(carol)
		_, err = s.admit(rowsOf(key, "x"))
		require.ErrorContains(t, err, "An admission takes 3 nodes")
		s.close()
		_, err = s.admit(rowsOf(key, "x"))
		require.ErrorIs(t, err, protocol.ErrClosed)
		_, err = s.askToEndorse(bob, s.signed(1, rowsOf(key, "x")))
		require.ErrorIs(t, err, protocol.ErrClosed)
	})
}
