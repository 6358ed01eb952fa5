package protocol_test

import (
	"encoding/hex"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/protocoltest"
	"auctioneer/mpc/seal"
)

const envelopeFixture = "testdata/envelope-v2.hex"

var firm = protocoltest.Key(protocoltest.FirstBidder)

// withKnownKeys is an announcement, and a way to read the prices sealed to it, by entry.
func withKnownKeys() (protocol.Announcement, func(protocol.Envelope) map[uint16]uint32) {
	a := protocoltest.Load().Announcement
	var keys []*seal.Key
	for i := range a.ShareKeys {
		keys = append(keys, seal.JointKey(nil, seal.Contribution{byte(i)}, seal.Contribution{}))
		a.ShareKeys[i] = keys[i].Public()
	}
	return a, func(e protocol.Envelope) map[uint16]uint32 {
		prices, sealed := map[uint16]uint32{}, e.Sealed()
		for _, p := range sealed {
			prices[p.Entry] = p.Masked
		}
		for k, key := range keys {
			for i, share := range e.Shares(key, k) {
				prices[sealed[i].Entry] ^= share
			}
		}
		return prices
	}
}

func TestAnEnvelopeOfVersionTwoStillOpens(t *testing.T) {
	a, open := withKnownKeys()
	if _, err := os.Stat(envelopeFixture); err != nil && *update {
		e, err := a.Seal(firm, 7, 25, 0, 25, 3)
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(envelopeFixture, []byte(hex.EncodeToString(protocol.Encode(e))+"\n"), 0o600))
	}
	text, err := os.ReadFile(envelopeFixture)
	require.NoError(t, err)
	encoded, err := hex.DecodeString(strings.TrimSpace(string(text)))
	require.NoError(t, err)
	e, err := protocol.Decode[protocol.Envelope](encoded)
	require.NoError(t, err)
	require.Equal(t, encoded, protocol.Encode(e))
	require.Equal(t, map[uint16]uint32{0: 25, 2: 25, 3: 3}, open(e))
	everyChangeFails(t, e, func(e protocol.Envelope) error { return e.Verify(a.Shape(), 4) })

	encoded[3]++ // after the message's version, the map's head and its first key
	_, err = protocol.Decode[protocol.Envelope](encoded)
	require.ErrorContains(t, err, "written in version 3")
	_, err = protocol.Decode[protocol.Envelope](protocol.Encode(map[int]int{0: 2}))
	require.ErrorContains(t, err, "version 1 can hold")
}

func TestEveryPriceHasItsOwnPads(t *testing.T) {
	a, open := withKnownKeys()
	const entries = 1000
	masks := map[uint32]bool{}
	for range 2 {
		e, err := a.Seal(firm, 1, slices.Repeat([]uint32{5}, entries)...)
		require.NoError(t, err)
		require.NoError(t, e.Verify(a.Shape(), entries))
		prices := open(e)
		for _, p := range e.Prices {
			require.EqualValues(t, 5, prices[p.Entry])
			masks[p.Masked] = true
		}
	}
	require.Greater(t, len(masks), 2*entries-3, "all but chance collisions differ")

	for _, prices := range [][]uint32{nil, {0, 0}, slices.Repeat([]uint32{1}, market.MaxEntriesPerKey+1)} {
		_, err := a.Seal(firm, 1, prices...)
		require.ErrorContains(t, err, "from 1 to 32000 prices")
	}
}

func TestAnEnvelopeMustFitItsKeysEntries(t *testing.T) {
	a, _ := withKnownKeys()
	require.NoError(t, a.Withdraw(firm, 1).Verify(a.Shape(), 3))
	for name, c := range map[string]struct {
		entries int
		spoil   func(*protocol.Envelope)
		want    string
	}{
		"one price for several": {3, func(e *protocol.Envelope) { e.Prices = nil }, "several entries"},
		"both kinds of price":   {3, func(e *protocol.Envelope) { e.Masked = 1 }, "several entries"},
		"a list for one entry":  {1, func(e *protocol.Envelope) { e.Prices = e.Prices[:1] }, "only one"},
		"beyond the last":       {2, func(*protocol.Envelope) {}, "2 entries"},
		"repeated":              {3, func(e *protocol.Envelope) { e.Prices[1].Entry = 0 }, "each once"},
		"out of order":          {3, func(e *protocol.Envelope) { slices.Reverse(e.Prices) }, "in order"},
		"a capsule short":       {3, func(e *protocol.Envelope) { e.Capsules = e.Capsules[1:] }, "sealed to 2 keys"},
		"a priced withdrawal":   {3, func(e *protocol.Envelope) { e.Withdrawal, e.Capsules = true, nil }, "no price"},
	} {
		e, err := a.Seal(firm, 1, 4, 5, 6)
		require.NoError(t, err)
		c.spoil(&e)
		require.ErrorContains(t, e.Signed(firm).Verify(a.Shape(), c.entries), c.want, name)
	}
}
