package marketfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"auctioneer/ddsm"
	"auctioneer/internal/files/atlas"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// areas are the polygons of the pools.
type areas struct {
	*textfile.Map
	naming areaProperty
	chosen bool                   // whether the user chose naming, so that the map may be someone else's
	drawn  []*textfile.MapFeature // those that have a pool and a polygon
	list   []atlas.Area           // the same, each under its pool's name
	byPool map[string][]*textfile.MapFeature
	joined int // counts the pools of several features

	checked   map[string]bool   // the pools that have been looked at for namesakes
	spellings map[string]string // the pools by their looseName, once one has been misspelt
}

// Borders gives the polygons of each pool in [Reader.Areas], or nil if that is empty. Their
// longitudes may run past ±180.
func (r Reader) Borders() (map[string]orb.MultiPolygon, error) {
	a, err := r.areas()
	if a == nil {
		return nil, err
	}
	borders := make(map[string]orb.MultiPolygon, len(a.byPool))
	for pool := range a.byPool {
		borders[pool] = a.polygons(pool)
	}
	return borders, nil
}

func (a *areas) polygons(pool string) (all orb.MultiPolygon) {
	for _, f := range a.byPool[pool] {
		all = append(all, f.Polygons...)
	}
	return all
}

// areas is nil if r names none.
func (r Reader) areas() (*areas, error) {
	if r.Areas == "" && r.AreaProperty != "" {
		return nil, fmt.Errorf("the areas' property is %.60q, but there are no areas: give --areas too", r.AreaProperty)
	}
	if r.Areas == "" {
		return nil, nil
	}
	m, err := textfile.ReadMap(r.Areas, r.encodingOf(r.Areas), ddsm.MaxParticipants)
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(m.Features, func(f textfile.MapFeature) bool { return len(f.Polygons) > 0 }) {
		return nil, m.Errorf(0, "no feature has a Polygon or a MultiPolygon: export the areas, not their points or lines")
	}
	a := &areas{Map: m, chosen: r.AreaProperty != ""}
	a.byPool = map[string][]*textfile.MapFeature{}
	a.checked = map[string]bool{}
	a.naming, err = a.findProperty(cmp.Or(r.AreaProperty, defaultAreaProperty))
	if err != nil {
		return nil, err
	}
	var faults textfile.Faults
	for i := range m.Features {
		faults.Add(a.add(&m.Features[i]))
	}
	if err := faults.Err(); err != nil {
		return nil, err
	}
	r.notify(Notice{File: m.File, Text: fmt.Sprintf("read %.60q as pool (%d in all)", a.naming.name, len(a.byPool))})
	for _, warning := range a.warnings() {
		r.warnf(m.File, "%s", warning)
	}
	return a, nil
}

// add leaves out a feature without a polygon. A published map may have no name for a feature, but
// where the user has written the property "pool", a gap is a slip.
func (a *areas) add(f *textfile.MapFeature) error {
	pool := a.naming.of(f)
	switch {
	case len(f.Polygons) == 0, pool == "" && a.chosen:
		return nil
	case pool == "":
		return a.Errorf(f.Number, "the property %.60q is missing or empty: name the feature's pool, or remove the feature",
			a.naming.name)
	}
	if err := cmp.Or(a.CheckText(pool), market.CheckName("pool", pool)); err != nil {
		return a.Errorf(f.Number, "%w", err)
	}
	a.drawn = append(a.drawn, f)
	a.list = append(a.list, atlas.Area{Name: pool, Polygons: f.Polygons})
	a.byPool[pool] = append(a.byPool[pool], f)
	if len(a.byPool[pool]) == 2 {
		a.joined++
	}
	return nil
}

// warnings say what of the file was left out, or guessed.
func (a *areas) warnings() (warnings []string) {
	var shapeless, unnamed, trimmed, guessed []string
	for i := range a.Features {
		f := &a.Features[i]
		pool := a.naming.of(f)
		label := fmt.Sprintf("feature %d", f.Number)
		if pool != "" {
			label += fmt.Sprintf(" (%.80q)", pool)
		}
		switch {
		case len(f.Polygons) == 0:
			shapeless = append(shapeless, label)
		case pool == "":
			unnamed = append(unnamed, label)
		case f.Strays > 0:
			trimmed = append(trimmed, label)
		}
		if a.Guessed && strings.ContainsFunc(pool, func(r rune) bool { return r > 0x7f }) {
			guessed = append(guessed, label)
		}
	}
	warn := func(labels []string, text string) {
		if labels != nil {
			warnings = append(warnings, text+": "+someOf(labels))
		}
	}
	warn(shapeless, "what has no polygon is left out")
	warn(unnamed, fmt.Sprintf("what has no %.60q is left out", a.naming.name))
	warn(trimmed, "points, lines and rings of under three corners enclose nothing, and are left out")
	warn(guessed, "the text is not UTF-8, so it was read as Windows-1252. Use --encoding if that misspells a name")
	return warnings
}

// mostListed is how many things a message about areas names before it counts the rest.
const mostListed = 20

func someOf(items []string) string { return firstOf(items, mostListed) }
