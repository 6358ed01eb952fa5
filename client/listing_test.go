package client_test

import (
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/client"
	"auctioneer/internal/market"
)

func TestAListingSaysHowItsTablesWereRead(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"terms.toml": "id = 'spring'\nepsilon = 1\nmax_bid = 50\nmax_quote = 100",
		"radio.csv":  "id,role,key,lat,lon\nmast,buyer," + market.Key{1}.String() + ",0,0",
		"owner.csv":  "id;role;key\n\xa3\xf3d\x9f;seller;" + market.Key{2}.String(),
		"grid.csv":   "id,role,key,NGR\nmast,buyer," + market.Key{1}.String() + ",TQ3080",
	} {
		require.NoError(t, os.WriteFile(name, []byte(text), 0o600))
	}
	listing, err := client.Files{Encoding: "cp1250"}.LoadListing("terms.toml", "radio.csv", "owner.csv")
	require.NoError(t, err)
	assert.Len(t, listing.Columns, 2)
	require.Len(t, listing.Warnings, 1)
	assert.Contains(t, listing.Warnings[0], "radio.csv: latitude 0, longitude 0")

	_, err = client.LoadListing("terms.toml", "grid.csv")
	assert.ErrorContains(t, err, "the buyer has no place")
	assert.ErrorContains(t, err, `looks like a place: "NGR"`)
}
