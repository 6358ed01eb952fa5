package changes

import (
	"cmp"
	"fmt"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/market"
)

// A Rivalry says that a site is kept apart from another key's, or further apart than it was.
type Rivalry struct {
	Site       string `json:"site"`
	Owner      string `json:"owner"` // the site's firm, or the start of its key
	Rival      string `json:"rival"` // one of the admitted rows
	Separation int    `json:"separation"`
}

// A sitePair is a site and its rival, by their rows' ids.
type sitePair struct{ site, rival string }

// GainedRivals compares two states of a list, as if every key took its latest rows and bid.
// Its error says for people that they cannot be listed, which stops no admission.
func GainedRivals(before, after market.Amended) ([]Rivalry, error) {
	changed := map[market.Key]bool{}
	for _, m := range after.Amendments[len(before.Amendments):] {
		changed[m.Key()] = true
	}
	gained := []Rivalry{}
	if len(changed) == 0 {
		return gained, nil
	}
	had, err := rivalries(before, changed)
	if err != nil {
		return gained, err
	}
	has, err := rivalries(after, changed)
	for pair, r := range has {
		if r.Separation > had[pair].Separation {
			gained = append(gained, r)
		}
	}
	slices.SortFunc(gained, func(a, b Rivalry) int {
		return cmp.Or(cmp.Compare(a.Site, b.Site), cmp.Compare(a.Rival, b.Rival))
	})
	return gained, err
}

// rivalries are those in which the rival belongs to one of the keys.
func rivalries(list market.Amended, keys map[market.Key]bool) (map[sitePair]Rivalry, error) {
	listing, _ := list.With(list.Latest())
	graphs, err := siteGraphs(listing)
	if err != nil {
		return nil, fmt.Errorf("cannot list who gains a rival: %w", err)
	}
	rows := rowsBySite(listing.Participants)
	found := map[sitePair]Rivalry{}
	for _, graph := range graphs {
		for i, neighbours := range graph.Rivals {
			rival := rows[graph.Sites[i].ID]
			if !keys[rival.Key] {
				continue
			}
			for _, n := range neighbours {
				site := rows[graph.Sites[n.Site].ID]
				if site.Key != rival.Key {
					r := Rivalry{site.ID, owner(site.Firm, site.Key), rival.ID, int(n.Separation)}
					found[sitePair{site.ID, rival.ID}] = r
				}
			}
		}
	}
	return found, nil
}

// rowsBySite finds an entry by [market.Participant.SiteID], and gives it the id of its row.
func rowsBySite(entries []market.Participant) map[string]market.Participant {
	rows := make(map[string]market.Participant, len(entries))
	for _, row := range marketfile.PriceRows(entries) {
		for _, i := range row.Entries {
			entry := entries[i]
			entry.ID = row.ID
			rows[entries[i].SiteID()] = entry
		}
	}
	return rows
}

// siteGraphs is the one graph of a frequency plan, or else one for each pool, with each buyer as a site.
func siteGraphs(listing *market.Listing) (graphs []*ddsm.SiteGraph, err error) {
	if listing.Terms.PerSite() {
		graph, err := listing.SiteGraph()
		return []*ddsm.SiteGraph{graph}, err
	}
	lineups, err := listing.Lineups(nil, []byte("preview"))
	if err != nil {
		return nil, err
	}
	// Only the conflicts bear on the rivals, so any valid rules and channel will do.
	pool := ddsm.Pool{Rules: market.PaperTerms(listing.Terms.ID).Rules, Channels: []int{1}}
	pool.Rules.Mechanism = ddsm.PerSite
	for _, lineup := range lineups {
		sites := ddsm.SiteMarket{Pools: []ddsm.Pool{pool}, Conflicts: lineup.Conflicts()}
		for i, entry := range lineup.Buyers {
			sites.Sites = append(sites.Sites, ddsm.Request{ID: listing.Participants[entry].ID, Entries: []int{i}})
		}
		graph, err := ddsm.NewSiteGraph(sites)
		if err != nil {
			return nil, err
		}
		graphs = append(graphs, graph)
	}
	return graphs, nil
}

// RivalLines are a table of at most so many rivalries, indented and safe for a terminal.
func RivalLines(all []Rivalry, most int) []string {
	table := [][]string{{"Site", "Of", "New rival", "The two"}}
	for _, r := range all[:min(len(all), most)] {
		table = append(table, []string{r.Site, r.Owner, r.Rival, keptApart(r.Separation)})
	}
	lines := inColumns(table)
	if len(all) > most {
		lines = append(lines, fmt.Sprintf("  And %d more.", len(all)-most))
	}
	return lines
}
