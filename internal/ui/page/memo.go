package page

import "sync"

// A memo keeps what was last fetched of an auction, and can no longer change.
type memo[T any] struct {
	mu      sync.Mutex
	auction string
	value   T
}

func (m *memo[T]) get(auction string, fetch func() (T, error)) (T, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.auction == auction {
		return m.value, nil
	}
	value, err := fetch()
	if err == nil {
		m.auction = auction
		m.value = value
	}
	return value, err
}
