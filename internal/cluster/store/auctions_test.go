package store

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAHaltOfTheFirstReleaseCountsAsAFailedCheck(t *testing.T) {
	require.True(t, AllNodes{Halt: "computing on shares (party 0 is alice): integrity check failed: party 1 rejects a proof"}.CheckFailed())
	require.False(t, AllNodes{Halt: "1000 attempts broke off during the computation: find out which node ends them"}.CheckFailed())
}
