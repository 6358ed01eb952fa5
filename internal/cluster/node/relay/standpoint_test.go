package relay

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

// Or upgrading one node would let its peers recover without it.
func TestAPeerOfALaterReleaseIsNotGone(t *testing.T) {
	for name, news := range map[string][]byte{
		"a new field":   protocol.Encode(map[string]int{"Later": 1}),
		"a new version": {protocol.Version + 1, 0},
	} {
		_, err := protocol.Decode[wire.News](news)
		require.Error(t, err)
		require.False(t, isGone(fmt.Errorf("bob: %w", err)), name)
	}
}
