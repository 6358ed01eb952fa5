package marketfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"auctioneer/internal/files/textfile"
)

const (
	defaultAreaProperty = "pool"
	ownID               = -1 // stands for a feature's own id among the indices of properties
)

// An areaProperty is a property of a map's features, or their own id.
type areaProperty struct {
	name  string
	index int
}

func (p areaProperty) of(f *textfile.MapFeature) string {
	if p.index == ownID {
		return oneLine(f.ID)
	}
	return oneLine(f.Value(p.index))
}

// properties are those that some feature with a polygon has a value for. The own id comes first.
func (a *areas) properties() []areaProperty {
	all := []areaProperty{{"id", ownID}}
	for i, name := range a.Properties {
		all = append(all, areaProperty{name, i})
	}
	return slices.DeleteFunc(all, func(p areaProperty) bool { return a.example(p) == "" })
}

func (a *areas) example(p areaProperty) string {
	for i := range a.Features {
		f := &a.Features[i]
		if len(f.Polygons) > 0 && p.of(f) != "" {
			return p.of(f)
		}
	}
	return ""
}

// findProperty prefers the exact spelling, since one map may have both "name" and "NAME".
func (a *areas) findProperty(name string) (areaProperty, error) {
	all := a.properties()
	exact := slices.IndexFunc(all, func(p areaProperty) bool { return p.name == name })
	if exact >= 0 {
		return all[exact], nil
	}
	alike := propertiesLike(all, name)
	if alike == nil && name == defaultAreaProperty {
		alike = propertiesLike(all, "pool name", "pool id")
	}
	if len(alike) > 1 && alike[0].index == ownID {
		alike = alike[1:] // "ID" is the way to ask for a property "id"
	}
	switch {
	case len(alike) == 1:
		return alike[0], nil
	case len(alike) > 1:
		return areaProperty{}, a.Errorf(0, "the properties %.60q and %.60q could both name the pools: "+
			"choose one with --area-property", alike[0].name, alike[1].name)
	}
	return areaProperty{}, a.Errorf(0, "the features have no property named %.60s with a value: %s", name, a.offer(all))
}

func propertiesLike(all []areaProperty, names ...string) (alike []areaProperty) {
	for _, p := range all {
		matches := func(name string) bool { return textfile.Keyword(name) == textfile.Keyword(p.name) }
		if slices.ContainsFunc(names, matches) {
			alike = append(alike, p)
		}
	}
	return alike
}

// offer lists the properties that could name the pools.
func (a *areas) offer(all []areaProperty) string {
	if len(all) == 0 {
		return `give each feature a property "pool"`
	}
	var unique, repeated []string
	for _, p := range likeliestFirst(all) {
		item := fmt.Sprintf("%.60s (%.30q)", p.name, a.example(p))
		if a.identifies(p) {
			unique = append(unique, item)
		} else {
			repeated = append(repeated, item)
		}
	}
	sentences := []string{"choose the one that names the pools with --area-property"}
	if unique != nil {
		sentences = append(sentences, "These differ in every feature: "+someOf(unique))
	}
	if repeated != nil {
		sentences = append(sentences, "These repeat or have gaps: "+someOf(repeated))
	}
	return strings.Join(sentences, ". ")
}

// identifies reports whether every feature with a polygon has a value of its own.
func (a *areas) identifies(p areaProperty) bool {
	seen := map[string]bool{"": true}
	for i := range a.Features {
		f := &a.Features[i]
		if len(f.Polygons) == 0 {
			continue
		}
		if seen[p.of(f)] {
			return false
		}
		seen[p.of(f)] = true
	}
	return true
}

// labelLike matches the names of codes and names, as in GEOID, GID_2, NUTS_ID, adm1_code and NAME_2.
var labelLike = regexp.MustCompile(`(?i)id($|[^a-z])|code|fips|iso|name`)

// likeliestFirst puts codes and names before the rest, such as surfaces and populations.
func likeliestFirst(all []areaProperty) []areaProperty {
	var labels, others []areaProperty
	for _, p := range all {
		if labelLike.MatchString(p.name) {
			labels = append(labels, p)
		} else {
			others = append(others, p)
		}
	}
	return append(labels, others...)
}
