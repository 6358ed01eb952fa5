package marketfile

import (
	"fmt"

	"github.com/paulmach/orb"

	"auctioneer/internal/market/borders"
)

// drawAreas gives the borders of an auction's pools. The file's other areas stay unpublished.
func (r Reader) drawAreas(pools []string) ([]byte, error) {
	again := r
	again.Notify = nil // the file's notices came when the sites were placed
	all, err := again.Borders()
	if err != nil {
		return nil, err
	}
	polygons := map[string]orb.MultiPolygon{}
	var missing []string
	for _, pool := range pools {
		polygons[pool] = all[pool]
		if all[pool] == nil {
			missing = append(missing, pool)
		}
	}
	drawing, err := borders.Draw(polygons)
	if err != nil {
		return nil, fmt.Errorf("%s: the areas cannot be published: %w", r.Areas, err)
	}
	r.notify(Notice{File: r.Areas, Text: "the auction publishes " + drawing.String()})
	if len(missing) > 0 {
		r.warnf(r.Areas, "the maps will have no border for %d of the %d pools, such as %q",
			len(missing), len(pools), missing[0])
	}
	return drawing.Encode(), nil
}
