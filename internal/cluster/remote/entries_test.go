package remote

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
)

func masts() []market.Participant {
	return []market.Participant{{ID: "east", Role: market.Buyer}, {ID: "west", Role: market.Buyer}}
}

func TestOneLyingNodeCannotChangeAKeysEntries(t *testing.T) {
	for name, lie := range map[string]func(*stub){
		"swapped":   func(s *stub) { slices.Reverse(s.entries) },
		"one short": func(s *stub) { s.entries = s.entries[1:] },
		"only one":  func(s *stub) { s.entries = nil },
		"endless":   func(s *stub) { s.entries = make([]market.Participant, wire.PageEntries) },
		// No honest node would take this envelope, so it outranks nothing.
		"superseded by a misfit": func(s *stub) {
			s.submit = func(e protocol.Envelope) (protocol.Hex, error) {
				e.Sequence, e.Prices = 1<<64-1, nil
				return nil, &wire.SupersededError{Held: e.Signed(bidderKey)}
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			c := dial(t, protocol.Open, func(node int, s *stub) {
				if s.entries = masts(); node == 0 {
					lie(s)
				}
			})
			bidder, err := c.Enter(t.Context(), "spring", bidderKey)
			require.NoError(t, err)
			require.Equal(t, masts(), bidder.Entries)
			for _, prices := range [][]uint32{{7}, {0, 0}, {7, 1 << 31}} {
				_, err = bidder.Submit(t.Context(), prices...)
				require.ErrorIs(t, err, ErrPrice)
			}
			_, err = bidder.Submit(t.Context(), 0, 7)
			require.NoError(t, err)
		})
	}
}

func TestNoPriceIsSealedWithoutAMajorityForTheEntries(t *testing.T) {
	c := dial(t, protocol.Open, func(node int, s *stub) {
		s.entries = masts()
		s.entries[0].ID += string(rune('1' + node))
	})
	_, err := c.Enter(t.Context(), "spring", bidderKey)
	require.ErrorIs(t, err, ErrTooFewNodes)
}
