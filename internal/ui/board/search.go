package board

import (
	"net/http"
	"strings"

	"auctioneer/internal/market"
)

// A filter narrows the winners or the list down. An empty field lets all pass.
type filter struct {
	Search  string      // part of an id, in any letter case, or a whole key
	Channel string      // for winners: a seller's id
	Role    market.Role // for the list
}

func filterOf(r *http.Request) filter {
	query := r.URL.Query()
	return filter{Search: strings.TrimSpace(query.Get("q")), Channel: query.Get("channel"), Role: market.Role(query.Get("role"))}
}

// ByKey reports whether the search is a key.
func (f filter) ByKey() bool {
	_, err := market.ParseKey(f.Search)
	return err == nil
}

// matcher tells whether the search finds an entry, given its text in lower case and its key.
func (f filter) matcher() func(folded string, key market.Key) bool {
	part := strings.ToLower(f.Search)
	wanted, notKey := market.ParseKey(f.Search)
	return func(folded string, key market.Key) bool {
		return notKey == nil && key == wanted || strings.Contains(folded, part)
	}
}
