package marketfile

import (
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geo"

	"auctioneer/internal/files/textfile"
)

// namesakeGap is the distance in metres beyond which features of one name are suspected of being two places.
const namesakeGap = 50_000

// warnOfNamesakes looks at the pools that the sites are in, for features that may share a name by chance.
func (a *areas) warnOfNamesakes(sites []*site) {
	const mostWarnings = 10
	var suspects []string
	for _, s := range sites {
		if a.checked[s.Pool] {
			continue
		}
		a.checked[s.Pool] = true
		first, other := a.namesakes(a.byPool[s.Pool])
		if other == nil {
			continue
		}
		suspects = append(suspects, fmt.Sprintf("%q", s.Pool))
		if len(suspects) <= mostWarnings {
			s.table.warnf("%s", a.describeNamesakes(first, other))
		}
	}
	if len(suspects) > mostWarnings {
		sites[0].table.warnf("more pools join features of %s that only share a name: %s",
			a.File, someOf(suspects[mostWarnings:]))
	}
}

// namesakes picks two features of one pool that may be different places, or gives nil.
//
// Neighbours can be namesakes too, like a town and the county round it. They are not suspected if
// the user wrote the pools into the map, and most of them join several features.
func (a *areas) namesakes(features []*textfile.MapFeature) (first, other *textfile.MapFeature) {
	if len(features) < 2 {
		return nil, nil
	}
	first = features[0]
	if far := firstApart(features); far != nil {
		return first, far
	}
	if !a.chosen && 2*a.joined > len(a.byPool) {
		return nil, nil
	}
	for _, f := range features[1:] {
		if a.differences(first, f) != nil {
			return first, f
		}
	}
	return nil, nil
}

// firstApart is a feature that no chain of near ones links to the first, or nil.
func firstApart(features []*textfile.MapFeature) *textfile.MapFeature {
	bounds := make([]orb.Bound, len(features))
	rest := make([]int, len(features))
	for i, f := range features {
		bounds[i], rest[i] = f.Polygons.Bound(), i
	}
	linked := bounds[0]
	for len(rest) > 0 {
		var apart []int
		for _, i := range rest {
			if gapBetween(linked, bounds[i]) > namesakeGap {
				apart = append(apart, i)
			} else {
				linked = linked.Union(bounds[i])
			}
		}
		if len(apart) == len(rest) {
			return features[apart[0]]
		}
		rest = apart
	}
	return nil
}

// gapBetween is about the metres between the nearest points of two bounds.
func gapBetween(a, b orb.Bound) float64 {
	lonGap := math.Inf(1)
	for _, turn := range []float64{-360, 0, 360} {
		lonGap = min(lonGap, max(0, a.Left()-b.Right()+turn, b.Left()-a.Right()-turn))
	}
	latA := min(max(b.Center().Lat(), a.Bottom()), a.Top())
	latB := min(max(latA, b.Bottom()), b.Top())
	return geo.DistanceHaversine(orb.Point{0, latA}, orb.Point{lonGap, latB})
}

// differences are the properties in which two features differ.
func (a *areas) differences(f, g *textfile.MapFeature) (differing []areaProperty) {
	if f.ID != g.ID {
		differing = append(differing, areaProperty{"id", ownID})
	}
	for i, name := range a.Properties {
		if f.Value(i) != g.Value(i) {
			differing = append(differing, areaProperty{name, i})
		}
	}
	return differing
}

func (a *areas) describeNamesakes(f, g *textfile.MapFeature) string {
	text := fmt.Sprintf("the pool %q joins features %d and %d of %s", a.naming.of(f), f.Number, g.Number, a.File)
	gap := gapBetween(f.Polygons.Bound(), g.Polygons.Bound())
	if gap > namesakeGap {
		text += fmt.Sprintf(", which are about %.0f km apart", gap/1000)
	}
	text += ", so a buyer in one may get a channel of the other"
	differing := likeliestFirst(a.differences(f, g))
	if differing == nil {
		return text + ". If they only share a name, rename one"
	}
	unique := slices.IndexFunc(differing, a.identifies)
	telling := differing[max(unique, 0)]
	text += fmt.Sprintf(". The property %.60q tells them apart (%.60q and %.60q)", telling.name, telling.of(f), telling.of(g))
	if unique < 0 {
		return text + ". If they only share a name, add that to it"
	}
	return text + fmt.Sprintf(". If they only share a name, use --area-property %.60q", telling.name)
}
