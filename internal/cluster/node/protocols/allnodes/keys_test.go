package allnodes_test

import (
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/node/protocols/allnodes"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/testkit/ledgertest"
	"auctioneer/mpc/seal"
)

func TestEachShareKeyIsMadeByItsTwoHoldersAlone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := ledgertest.New(t, 3)
		a := protocol.Announcement{Proposal: s.Announcement.Proposal}
		var ledgers []*ledger.Ledger
		for member, m := range s.Members {
			opener, auctions := s.Opener(member, rules)
			ledgers = append(ledgers, s.Create(member, rules))
			auctions.Add(ledgers[member])
			allnodes.Route(m.Server, opener, nil)
			m.Serve()
		}
		organiser := s.Members[alice].CallerWith(ledgertest.Organiser())
		for _, member := range everyone {
			prepared, err := wire.Prepare.Do(t.Context(), organiser, member, a.Proposal)
			require.NoError(t, err)
			a.ShareKeys = append(a.ShareKeys, prepared.ShareKey)
		}
		for _, l := range ledgers {
			require.Len(t, l.Read().Keys, 2)
			require.NoError(t, rules.Endorse(l, a, nil), "both holders of a key have the same")
		}

		given := map[seal.Contribution]bool{}
		for _, asker := range []int{bob, carol} {
			contribution, err := wire.Contribute.Do(t.Context(), s.Members[asker].Caller, alice, a.Proposal)
			require.NoError(t, err)
			given[contribution] = true
		}
		require.Len(t, given, 2, "each peer gets alice's part of their own key")
		_, err := wire.Contribute.Do(t.Context(), organiser, alice, a.Proposal)
		require.ErrorIs(t, err, protocol.ErrNotMember)

		require.ErrorIs(t, ledgers[alice].Publish(s.Announcement), ledger.ErrOtherAnnouncement)
		require.NoError(t, ledgers[alice].Publish(s.Signed(a)))
	})
}
