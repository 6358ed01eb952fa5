package page

import (
	"encoding/json"

	"auctioneer/client"
	"auctioneer/internal/market"
	"auctioneer/internal/ui/sitemap"
)

// mapOf draws a key's entries. Package sitemap takes exact numbers, which are read
// back from the JSON form of the client's decimals.
func mapOf(terms client.Terms, listed []client.Participant, look func(i int) sitemap.Look) (sitemap.Map, error) {
	type site struct {
		ID     string `json:"id"`
		Pool   string `json:"pool"`
		X      string `json:"x"`
		Y      string `json:"y"`
		Lat    string `json:"lat"`
		Lon    string `json:"lon"`
		Radius string `json:"radius"`
	}
	sites := make([]site, len(listed))
	for i, p := range listed {
		sites[i] = site{p.ID, p.Pool, p.X, p.Y, p.Lat, p.Lon, p.Radius}
	}
	exactTerms, err := throughJSON[market.Terms](terms)
	if err != nil {
		return sitemap.Map{}, err
	}
	entries, err := throughJSON[[]market.Participant](sites)
	if err != nil {
		return sitemap.Map{}, err
	}
	return sitemap.New(exactTerms, entries, look), nil
}

func throughJSON[To, From any](from From) (to To, _ error) {
	data, err := json.Marshal(from)
	if err == nil {
		err = json.Unmarshal(data, &to)
	}
	return to, err
}
