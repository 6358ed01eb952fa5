package marketfile

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/internal/market"
)

func TestTermsThatAllowChanges(t *testing.T) {
	const closes = "closes_at = 2027-03-01T12:00:00Z\n"
	got, err := termsOf(leastTerms + closes + "amendable = true\nlatest_close = 2027-03-08T13:00:00+01:00")
	require.NoError(t, err)
	assert.True(t, got.Amendable)
	assert.EqualValues(t, 7*24*3600, got.LatestClose-got.ClosesAt)

	written, err := json.Marshal(got.Terms)
	require.NoError(t, err)
	assert.Contains(t, string(written), `"latest_close":"2027-03-08T12:00:00Z","amendable":true`)
	var read market.Terms
	require.NoError(t, json.Unmarshal(written, &read))
	assert.Equal(t, got.Terms, read)

	got, err = termsOf(leastTerms + "amendable = 'No'")
	require.NoError(t, err)
	assert.False(t, got.Amendable)

	for lines, want := range map[string]string{
		"amendable = 'maybe'":                          `amendable is "maybe": it must be true or false`,
		"latest_close = 2027-03-08T12:00:00Z":          "latest_close needs closes_at",
		closes + "latest_close = 2027-03-01T12:00:00Z": "latest_close must be later than closes_at",
	} {
		_, err := termsOf(leastTerms + lines)
		assert.ErrorContains(t, err, want)
	}
}
