package client

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/wire"
)

func TestOneNodesRefusalIsNoCancellation(t *testing.T) {
	err := distrustLoneCancellation(fmt.Errorf("stopped waiting: %w", &wire.Refusal{Node: "bob", Text: "cancelled", Reason: ErrCancelled}))
	require.ErrorIs(t, err, ErrTooFewNodes)
	require.NotErrorIs(t, err, ErrCancelled)
	require.ErrorIs(t, distrustLoneCancellation(ErrCancelled), ErrCancelled)
}
