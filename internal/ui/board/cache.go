package board

import (
	"context"
	"slices"
	"sync"
)

const cacheBytes = 256 << 20

// A cache keeps the results last asked for. It makes one at a time, so that
// visitors cannot take the node's cores, and kept ones do not wait for that.
type cache struct {
	source Source
	limit  int // bytes; the newest result is kept whatever its size
	making chan struct{}

	mu   sync.Mutex
	kept []*result // the last used at the end
	size int
}

func newCache(source Source, limit int) *cache {
	return &cache{source: source, limit: limit, making: make(chan struct{}, 1)}
}

func (c *cache) get(ctx context.Context, id string) (*result, error) {
	if r := c.use(id); r != nil {
		return r, nil
	}
	select {
	case c.making <- struct{}{}:
		defer func() { <-c.making }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if r := c.use(id); r != nil {
		return r, nil
	}
	outcome, err := c.source.Outcome(id)
	if err != nil {
		return nil, err
	}
	if outcome == nil {
		return nil, errNoOutcome
	}
	r, err := newResult(outcome)
	if err != nil {
		return nil, err
	}
	c.keep(r)
	return r, nil
}

func (c *cache) use(id string) *result {
	c.mu.Lock()
	defer c.mu.Unlock()
	i := slices.IndexFunc(c.kept, func(r *result) bool { return r.id == id })
	if i < 0 {
		return nil
	}
	r := c.kept[i]
	c.kept = append(slices.Delete(c.kept, i, i+1), r)
	return r
}

func (c *cache) keep(r *result) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.kept, c.size = append(c.kept, r), c.size+r.size()
	for c.size > c.limit && len(c.kept) > 1 {
		c.size -= c.kept[0].size()
		c.kept = slices.Delete(c.kept, 0, 1)
	}
}
