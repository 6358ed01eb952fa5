package board

import (
	"cmp"
	"slices"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/results"
	"auctioneer/internal/ui/turnout"
)

// bytesPerResult is about what a result takes for an entry, its texts aside.
const bytesPerResult = 600

// A result is the public view of an outcome, with what it takes to search it. It never changes.
type result struct {
	*results.View
	outcome *protocol.Outcome
	summary summary
	folded  []string // by entry: its id, pool and firm
	winners []*results.Entry
	owned   map[turnout.Owner][]*results.Entry // the winners
	bytes   int
}

func (b *board) makeResult(id string) (*result, error) {
	outcome, err := b.source.Outcome(id)
	if err != nil {
		return nil, err
	}
	if outcome == nil {
		return nil, errNoOutcome
	}
	return newResult(outcome)
}

func newResult(o *protocol.Outcome) (*result, error) {
	view, err := results.Of(o)
	if err != nil {
		return nil, err
	}
	r := &result{View: view, outcome: o, winners: view.Winners(), owned: map[turnout.Owner][]*results.Entry{}}
	r.summary = r.summaryOf(view.Figures)
	r.summary.Notes, r.summary.Caveat, r.summary.Direction = o.Notes, o.Caveat(), o.Direction
	r.summary.ClosedAt = view.ClosedAt
	r.bytes = bytesPerConflict * len(o.Conflicts)
	for i, p := range o.Roster {
		r.folded = append(r.folded, fold(p.ID, p.Pool, p.Firm))
		r.bytes += bytesPerResult + 3*len(r.folded[i]) + len(p.Description)
	}
	for _, e := range r.winners {
		owner := turnout.OwnerOf(*e.Participant)
		r.owned[owner] = append(r.owned[owner], e)
	}
	return r, nil
}

func (r *result) size() int { return r.bytes }

// finder tells whether the filter's search, pool and firm find an entry.
func (r *result) finder(f filter) func(*results.Entry) bool {
	matches := f.matcher()
	return func(e *results.Entry) bool { return matches(e.Participant, r.folded[e.Position]) }
}

func (r *result) findWinners(f filter) (found []*results.Entry) {
	if !f.Narrows() {
		return r.winners
	}
	finds := r.finder(f)
	for _, e := range r.winners {
		if f.allowsChannel(e) && finds(e) {
			found = append(found, e)
		}
	}
	return found
}

// findLeases lists the sites with a winning entry that the filter finds.
func (r *result) findLeases(f filter) (found []*results.Site) {
	finds := r.finder(f)
	for _, site := range r.Sites {
		if slices.ContainsFunc(site.Won, func(e *results.Entry) bool { return f.allowsChannel(e) && finds(e) }) {
			found = append(found, site)
		}
	}
	return found
}

// findUnmet lists the sites and the sellers that the filter finds, and that got less than they asked.
func (r *result) findUnmet(f filter) []results.Claim {
	var found []*results.Entry
	finds := r.finder(f)
	for i := range r.Entries {
		if finds(&r.Entries[i]) && allows(f.Role, r.Entries[i].Role) {
			found = append(found, &r.Entries[i])
		}
	}
	return results.Unmet(found)
}

// lost reports whether the search is exactly an id or a key whose bid counted and won nothing.
func (r *result) lost(search string) bool {
	key, notKey := market.ParseKey(search)
	counted := false
	for _, e := range r.Entries {
		named := e.ID == search || e.SiteID() == search || notKey == nil && e.Key == key
		if named && e.Won() {
			return false
		}
		counted = counted || named
	}
	return counted
}

// A winner is a seller who leases a channel, or a buyer who gets to use one, as pages and the API show it.
type winner struct {
	ID                 string      `json:"id"`
	Role               market.Role `json:"role"`
	Firm               string      `json:"firm,omitempty"`
	Pool               string      `json:"pool,omitempty"`
	Channel            string      `json:"channel"` // its seller's id
	ChannelDescription string      `json:"channel_description,omitempty"`
	Pays               string      `json:"pays,omitempty"` // the trade's each_pays
	Receives           string      `json:"receives,omitempty"`
	results.Tuning

	Invoiced string `json:"-"`
	Trade    int    `json:"-"` // counted through all pools
}

func (r *result) winnerRows(entries []*results.Entry) []winner {
	rows := make([]winner, len(entries))
	for i, e := range entries {
		rows[i] = winner{
			ID: e.ID, Role: e.Role, Firm: e.Firm, Pool: e.Pool,
			Channel: e.Trade.Seller.ID, ChannelDescription: e.Trade.Description, Tuning: r.Tuning(e),
			Pays: e.EqualPart(), Receives: e.Receives, Invoiced: cmp.Or(e.Pays, e.Receives), Trade: e.Trade.Index,
		}
	}
	return rows
}
