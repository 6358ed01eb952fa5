package market

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
)

// MaxPools bounds the pools of one auction.
const MaxPools = 20_000

// PoolTerms replace the auction's own terms in one pool, where they are not zero.
//
// A pool is a set of channels with the buyers who want them, and has prices of its own.
// An auction without pools is one pool with no name.
type PoolTerms struct {
	Pool             string
	Description      string `cbor:",omitempty"`
	ListMin, ListMax uint64 `cbor:",omitempty"`
}

// In is the terms that hold in a pool. Pools must be in the order of their names.
func (t Terms) In(pool string, pools []PoolTerms) Terms {
	own := findPool(pools, pool)
	t.Description = cmp.Or(own.Description, t.Description)
	t.ListMin = cmp.Or(own.ListMin, t.ListMin)
	t.ListMax = cmp.Or(own.ListMax, t.ListMax)
	return t
}

func findPool(pools []PoolTerms, name string) PoolTerms {
	byName := func(p PoolTerms, name string) int { return cmp.Compare(p.Pool, name) }
	i, found := slices.BinarySearchFunc(pools, name, byName)
	if found {
		return pools[i]
	}
	return PoolTerms{Pool: name}
}

// Pools lists the names of the pools, in the order of their bytes. It is empty for an
// auction without pools.
func (l *Listing) Pools() []string {
	return l.distinct(func(p *Participant) string { return p.Pool })
}

// Firms lists the names of the firms likewise.
func (l *Listing) Firms() []string {
	return l.distinct(func(p *Participant) string { return p.Firm })
}

func (l *Listing) distinct(name func(*Participant) string) []string {
	names := map[string]bool{}
	for i := range l.Participants {
		names[name(&l.Participants[i])] = true
	}
	delete(names, "")
	return slices.Sorted(maps.Keys(names))
}

func (l *Listing) checkPools() error {
	names := l.Pools()
	if len(names) > MaxPools {
		return fmt.Errorf("%d pools are listed: the limit is %d", len(names), MaxPools)
	}
	for _, p := range l.Participants {
		if p.Pool == "" && len(names) > 0 {
			return fmt.Errorf("participant %q has no pool, and others have one", p.ID)
		}
	}
	for i, own := range l.PoolTerms {
		_, listed := slices.BinarySearch(names, own.Pool)
		switch {
		case !listed:
			return fmt.Errorf("the terms name the pool %.80q, and no participant is in it", own.Pool)
		case i > 0 && l.PoolTerms[i-1].Pool >= own.Pool || own == PoolTerms{Pool: own.Pool}:
			return errors.New("the terms of a pool are empty, listed twice or out of order")
		}
	}
	for _, own := range l.PoolTerms {
		if err := l.Terms.In(own.Pool, l.PoolTerms).Validate(); err != nil {
			return inPool(own.Pool, err)
		}
	}
	return nil
}

// inPool names the pool that an error is about, if it has a name.
func inPool(pool string, err error) error {
	if err == nil || pool == "" {
		return err
	}
	return fmt.Errorf("pool %q: %w", pool, err)
}

// poolNames is [Listing.Pools], or else the one pool with no name.
func (l *Listing) poolNames() []string {
	names := l.Pools()
	if len(names) == 0 || slices.ContainsFunc(l.Participants, func(p Participant) bool { return p.Pool == "" }) {
		return slices.Insert(names, 0, "")
	}
	return names
}

// Own is what a pool can have of its own, out of t.
func (t Terms) Own(pool string) PoolTerms {
	return PoolTerms{Pool: pool, Description: t.Description, ListMin: t.ListMin, ListMax: t.ListMax}
}

// ListedOf keeps the terms of the pools that l has entries in.
func (l *Listing) ListedOf(pools []PoolTerms) (listed []PoolTerms) {
	names := l.Pools()
	for _, own := range pools {
		_, found := slices.BinarySearch(names, own.Pool)
		if found {
			listed = append(listed, own)
		}
	}
	return listed
}
