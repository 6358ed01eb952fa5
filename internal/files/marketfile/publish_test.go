package marketfile

import (
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/market"
	"auctioneer/internal/market/borders"
)

func TestOnlyTheAuctionsAreasArePublishedAndOnlyOnRequest(t *testing.T) {
	key := market.Key{1}.String()
	inFolder(t, "a.geojson", mapOf(larch, areaOf(`"pool": "Oak"`, nextDoor)),
		"t.toml", "id = 'a'\nepsilon = 1\nmax_bid = 9\nmax_quote = 9\nconflict_distance = 500\n",
		"m.csv", "id,role,lat,lon,pool,key\nb,buyer,34.2,-117.8,,"+key+"\ns,seller,,,Larch,"+key+"\n")
	l, err := Reader{Areas: "a.geojson"}.Listing("t.toml", "m.csv")
	require.NoError(t, err)
	require.Empty(t, l.Areas)

	var said string
	r := Reader{Areas: "a.geojson", PublishAreas: true, Notify: func(n Notice) { said += n.String() + "\n" }}
	l, err = r.Listing("t.toml", "m.csv")
	require.NoError(t, err)
	drawing, err := borders.Decode(l.Areas)
	require.NoError(t, err)
	require.Len(t, drawing.Areas, 1)
	require.Equal(t, "Larch", drawing.Areas[0].Pool)
	require.Contains(t, said, "publishes the borders of 1 pool, simplified to within 11 m: 4 points in ")

	l.Areas = make([]byte, market.MaxAreaBytes+1)
	require.ErrorContains(t, l.Validate(), "the published areas take")
	_, err = Reader{PublishAreas: true}.Listing("t.toml", "m.csv")
	require.ErrorContains(t, err, "give --areas too")
}
