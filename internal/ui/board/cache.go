package board

import (
	"context"
	"slices"
	"sync"
)

// What the results, their downloads and the lists may take of the node's memory.
const (
	resultBytes = 128 << 20
	fileBytes   = 128 << 20
	listBytes   = 128 << 20
)

// A sized value estimates the memory that it takes.
type sized interface{ size() int }

// A cache keeps what was last asked for, by auction. It makes one value at a time, so
// that visitors cannot take the node's cores, and kept ones do not wait for that.
type cache[T sized] struct {
	make   func(id string) (T, error)
	limit  int // bytes; the newest value is kept whatever its size
	making chan struct{}

	mu   sync.Mutex
	kept []cached[T] // the last used at the end
	size int
}

type cached[T sized] struct {
	id    string
	value T
}

func newCache[T sized](build func(id string) (T, error), limit int) *cache[T] {
	return &cache[T]{make: build, limit: limit, making: make(chan struct{}, 1)}
}

func (c *cache[T]) get(ctx context.Context, id string) (T, error) {
	return c.getBy(ctx, id, func() (T, error) { return c.make(id) })
}

// getBy is get for a value that takes more than its id to make.
func (c *cache[T]) getBy(ctx context.Context, id string, build func() (T, error)) (none T, _ error) {
	if value, ok := c.use(id); ok {
		return value, nil
	}
	select {
	case c.making <- struct{}{}:
		defer func() { <-c.making }()
	case <-ctx.Done():
		return none, ctx.Err()
	}
	if value, ok := c.use(id); ok {
		return value, nil
	}
	value, err := build()
	if err != nil {
		return none, err
	}
	c.keep(cached[T]{id, value})
	return value, nil
}

func (c *cache[T]) use(id string) (none T, ok bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	i := slices.IndexFunc(c.kept, func(k cached[T]) bool { return k.id == id })
	if i < 0 {
		return none, false
	}
	k := c.kept[i]
	c.kept = append(slices.Delete(c.kept, i, i+1), k)
	return k.value, true
}

func (c *cache[T]) keep(k cached[T]) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.kept, c.size = append(c.kept, k), c.size+k.value.size()
	for c.size > c.limit && len(c.kept) > 1 {
		c.size -= c.kept[0].value.size()
		c.kept = slices.Delete(c.kept, 0, 1)
	}
}
