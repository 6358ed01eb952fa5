package board

import (
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"auctioneer/internal/market"
	"auctioneer/internal/results"
)

// A filter narrows a table down. An empty field lets all pass.
type filter struct {
	Search     string      // part of a text, in any letter case, or a whole key
	Pool, Firm string      // whole names
	Channel    string      // for winners: a seller's id
	Number     int         // for winners under per-site: a channel's
	Role       market.Role // for the list
	Missing    bool        // entries with no bid, firms with such an entry, and pools with an empty side
}

const missingBids = "missing"

func filterOf(r *http.Request) filter {
	query := r.URL.Query()
	number, _ := strconv.Atoi(query.Get("number")) // what is no number lets all pass
	return filter{
		Search: strings.TrimSpace(query.Get("q")), Pool: query.Get("pool"), Firm: query.Get("firm"),
		Channel: query.Get("channel"), Role: market.Role(query.Get("role")), Missing: query.Get("bids") == missingBids,
		Number: number,
	}
}

// query undoes filterOf.
func (f filter) query() url.Values {
	query := url.Values{}
	for name, value := range map[string]string{"q": f.Search, "pool": f.Pool, "firm": f.Firm, "channel": f.Channel, "role": string(f.Role)} {
		if value != "" {
			query.Set(name, value)
		}
	}
	if f.Number != 0 {
		query.Set("number", strconv.Itoa(f.Number))
	}
	if f.Missing {
		query.Set("bids", missingBids)
	}
	return query
}

// Narrows reports whether f may leave anything out.
func (f filter) Narrows() bool { return f != filter{} }

// ByKey reports whether the search is a key.
func (f filter) ByKey() bool {
	_, err := market.ParseKey(f.Search)
	return err == nil
}

// fold joins the texts that a search looks through.
func fold(texts ...string) string { return strings.ToLower(strings.Join(texts, "\n")) }

// matcher tells whether an entry has the pool and the firm, and the search finds its key or its folded texts.
func (f filter) matcher() func(p *market.Participant, folded string) bool {
	part := fold(f.Search)
	key, notKey := market.ParseKey(f.Search)
	return func(p *market.Participant, folded string) bool {
		return allows(f.Pool, p.Pool) && allows(f.Firm, p.Firm) && (notKey == nil && p.Key == key || strings.Contains(folded, part))
	}
}

// allowsChannel takes a winner.
func (f filter) allowsChannel(e *results.Entry) bool {
	return allows(f.Channel, e.Trade.Seller.ID) && allows(f.Number, e.Number())
}

func allows[T comparable](wanted, value T) bool {
	var anything T
	return wanted == anything || wanted == value
}
