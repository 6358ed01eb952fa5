package page

import (
	"bytes"
	"context"
	"html/template"
	"io"
	"net/http"
	"strings"

	"auctioneer/client"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/results"
	"auctioneer/internal/ui/planmap"
)

// A readResult is kept, since each choice on the map loads the page again.
type readResult struct {
	*client.Result
	view *results.View // under per-site: all that the key knows
}

// resultOf shows the auction in the request's path, with what its query chooses on the map.
func (s *Server) resultOf(r *http.Request) (*resultView, error) {
	id := r.PathValue("id")
	read, err := s.lastResult.get(id, func() (*readResult, error) { return s.readResult(r.Context(), id) })
	if err != nil {
		return nil, err
	}
	v, err := newResultView(read.Result, s.config.Client.CertifiedBy(read.Outcome))
	if err != nil {
		return nil, err
	}
	if len(read.Outcome.Pools) > 0 {
		v.Map.Areas = s.home() + "auctions/" + id + "/areas.geojson"
	}
	if v.Plan != nil && len(read.Entries) > 0 {
		v.Plan.Picture, err = read.picture(planmap.ChoiceOf(r.URL.Query()), v.Map.Areas)
	}
	return v, err
}

func (s *Server) readResult(ctx context.Context, id string) (*readResult, error) {
	result, err := s.config.Bidder.Result(ctx, id)
	if err != nil || !result.Outcome.Terms.PerSite {
		return &readResult{Result: result}, err
	}
	outcome, err := throughJSON[protocol.Outcome](result.Outcome)
	if err != nil {
		return nil, err
	}
	wins := map[string]protocol.Win{}
	for _, e := range result.Entries {
		if e.Won {
			wins[e.ID] = protocol.Win{Channel: e.Channel}
		}
	}
	view, err := results.ForWins(&outcome, wins)
	return &readResult{result, view}, err
}

// picture shows the pools in which the key took part, unless the reader has chosen another.
func (r *readResult) picture(choice planmap.Choice, areas string) (template.HTML, error) {
	key, err := market.ParseKey(r.Listed[0].Key)
	if err != nil {
		return "", err
	}
	pools := map[string]bool{}
	for _, e := range r.Entries {
		pools[e.Pool] = true
	}
	if choice.Pool != "" {
		pools = map[string]bool{choice.Pool: true}
	}
	finds := func(s *results.Site) bool {
		ofFirm := choice.Firm == "" || choice.Firm == s.Row().Firm
		return pools[s.In.Name] && ofFirm && strings.Contains(s.ID, choice.Search)
	}
	return planmap.Draw(r.view, planmap.Request{Choice: choice, Finds: finds, Reader: &key, Areas: areas})
}

// writeAreas takes the whole list, so only the map of a result asks for it, once that is shown.
func (s *Server) writeAreas(ctx context.Context, auction string, w io.Writer) error {
	areas, err := s.lastAreas.get(auction, func() ([]byte, error) {
		list, err := s.config.Client.Participants(ctx, auction)
		if err != nil {
			return nil, err
		}
		var text bytes.Buffer
		err = list.WriteAreas(&text)
		return text.Bytes(), err
	})
	if err == nil {
		_, err = w.Write(areas)
	}
	return err
}
