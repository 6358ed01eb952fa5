package board

import (
	"errors"
	"flag"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

var update = flag.Bool("update", false, "rewrite the fixture of the API")

func TestAPIKeepsItsFirstVersion(t *testing.T) {
	const fixture = "testdata/api-v1.txt"
	s := new(fakeSource)
	s.show(smallOutcome("autumn"))
	s.add("spring", protocol.Open).Terms.ClosesAt = 1803902400
	wording := regexp.MustCompile(`"(text|status|error)":"[^"]+"`) // is not part of the format
	var got strings.Builder
	for _, path := range []string{"cluster", "auctions", "auctions/autumn", "auctions/autumn/winners", "auctions/autumn/winners.csv", "auctions/spring/winners"} {
		w := get(s.board(), "/api/v1/"+path)
		fmt.Fprintf(&got, "# %s: %d %s\n%s\n", path, w.Code, w.Header().Get("Content-Type"), wording.ReplaceAllString(w.Body.String(), `"$1":"…"`))
	}
	if *update {
		require.NoError(t, os.WriteFile(fixture, []byte(got.String()), 0o644))
	}
	want, err := os.ReadFile(fixture)
	require.NoError(t, err)
	require.Equal(t, string(want), got.String())
}

func TestNoErrorTextOrAddressReachesAVisitor(t *testing.T) {
	s := &fakeSource{broken: errors.New(private)}
	for _, state := range protocol.States() {
		s.add(string(state), state)
	}
	s.add("halted", protocol.Drawing).Halted = true
	s.add("recovering", protocol.Bound).Without = "bob"
	var log strings.Builder
	h := New(s, slog.New(slog.NewTextHandler(&log, nil)))
	paths := []string{"/", "/api/v1/cluster", "/api/v1/auctions"}
	for _, a := range s.auctions {
		api := "/api/v1/auctions/" + a.Terms.ID
		paths = append(paths, "/auctions/"+a.Terms.ID, "/auctions/"+a.Terms.ID+"/firms", api+"/pools", api, api+"/winners", api+"/winners.csv", api+"/outcome.json")
	}
	for _, path := range paths {
		w := get(h, path)
		require.Equal(t, strings.Contains(path, "cleared"), w.Code == http.StatusInternalServerError, path)
		require.NotRegexp(t, `/srv|10\.1\.2\.3`, w.Body.String(), path)
		require.Equal(t, contentPolicy, w.Header().Get("Content-Security-Policy"), path)
	}
	require.Contains(t, log.String(), private, "the operator is told")
}

func TestPagesSayWhatRecoveryMeans(t *testing.T) {
	s, recovered := new(fakeSource), smallOutcome("recovered")
	recovered.RecoveredWithout = "bob"
	s.show(recovered)
	s.show(smallOutcome("done"))
	for _, path := range []string{"/auctions/", "/api/v1/auctions/"} {
		require.Contains(t, body(t, s.board(), path+"recovered"), "weaker assumption")
		require.NotContains(t, body(t, s.board(), path+"done"), "weaker assumption")
	}
	require.Contains(t, body(t, s.board(), "/auctions/done"), "may agree to finish without the third")
	s.noRecovery = true
	require.Contains(t, body(t, s.board(), "/auctions/done"), "forbids two nodes to finish")
	require.Contains(t, body(t, s.board(), "/"), "Forbidden")
}

func TestPagesSayHowThingsStand(t *testing.T) {
	s := new(fakeSource)
	require.Contains(t, body(t, s.board(), "/"), "No auction has been opened yet")
	s.add("spring", protocol.Open).Terms.ClosesAt = 1803902400
	s.add("halted", protocol.Drawing).Halted = true
	busy := &s.add("busy", protocol.Drawing).Progress
	busy.Phase, busy.PoolsDone, busy.Pools = "sorting the bids", 2, 5
	s.add("off", protocol.Cancelled)
	s.show(smallOutcome("done"))
	oneSided, idle, placeless := smallOutcome("one-sided"), smallOutcome("idle"), smallOutcome("placeless")
	oneSided.SellingPrice, oneSided.GroupPrice, oneSided.Trades, oneSided.Roster = nil, nil, nil, nil
	idle.Trades, idle.Notes = nil, []string{"Node bob was lost."}
	for i := range placeless.Roster {
		placeless.Roster[i].Place = market.Place{}
	}
	s.show(oneSided)
	s.show(idle)
	s.show(placeless)
	for path, texts := range map[string][]string{
		"/":                     {"1 Mar 2027, 12:00:00 UTC", "unreachable", "Not heard from yet", ">halted</span>"},
		"/auctions/spring":      {"holds 7 sealed bids", "Buyers bid up to 50", "ddsm-bidder submit"},
		"/auctions/halted":      {"The auction is halted"},
		"/auctions/busy":        {"sorting the bids, with 2 of 5 pools done"},
		"/auctions/off":         {"cancelled it before this node drew"},
		"/auctions/done":        {"7 bids counted", "ddsm-bidder verify", "<site-map>"},
		"/auctions/done?q=b1":   {"0 winners", "counted and did not win"},
		"/auctions/done?page=9": {"ends before this page", `href="?page=1#winners"`},
		"/auctions/one-sided":   {"no prices were drawn"},
		"/auctions/idle":        {"Nobody trades at the prices", "no group of buyers could pay", "Node bob was lost."},
		"/auctions/placeless":   {"there is no map", "Zoë"},
	} {
		for _, text := range texts {
			require.Contains(t, body(t, s.board(), path), text, path)
		}
	}
	require.NotContains(t, body(t, s.board(), "/auctions/done?q=s1"), "did not win")
	require.Contains(t, body(t, s.board(), "/auctions/spring?q=b1"), "<main data-live>")
	require.Contains(t, body(t, s.board(), "/auctions/done"), "<main>")
}

func TestUsersTextStaysText(t *testing.T) {
	s := new(fakeSource)
	s.show(smallOutcome("a"))
	for _, path := range []string{"/", "/auctions/a", "/auctions/a?q=" + url.QueryEscape(htmlID), "/auctions/a?channel=" + url.QueryEscape(htmlOwner)} {
		page := body(t, s.board(), path)
		require.Contains(t, page, "&lt;", path)
		require.NotRegexp(t, `<script>|<img src=x|<b>`, page, path)
	}
	require.Contains(t, body(t, s.board(), "/api/v1/auctions/a/winners.csv"), "\n'"+formulaID+",buyer,s1,21,,EUR\n")
}

func TestSearch(t *testing.T) {
	s := new(fakeSource)
	s.show(smallOutcome("a"))
	for query, want := range map[string][]string{
		"q=+ZO%C3%8B+":                          {"Zoë"},
		"q=1":                                   {"s1", formulaID},
		"q=.*":                                  nil,
		"q=%ff":                                 nil,
		"channel=s1":                            {"s1", formulaID},
		"channel=s":                             nil,
		"channel=s1&q=%3D":                      {formulaID},
		"channel=" + url.QueryEscape(htmlOwner): {htmlOwner, htmlID, "Zoë"},
	} {
		require.Equal(t, want, winnerIDs(t, s.board(), "/api/v1/auctions/a/winners?"+query), query)
	}
}

func TestBadRequests(t *testing.T) {
	s := new(fakeSource)
	s.show(smallOutcome("a"))
	s.add("open", protocol.Open)
	for path, status := range map[string]int{
		"/node.key":                                http.StatusNotFound,
		"/home.html":                               http.StatusNotFound,
		"/auctions/b":                              http.StatusNotFound,
		"/auctions/a?page=0":                       http.StatusBadRequest,
		"/?page=two":                               http.StatusBadRequest,
		"/?page=9223372036854775807":               http.StatusOK,
		"/api/v2/cluster":                          http.StatusNotFound,
		"/api/v1/auctions/b":                       http.StatusNotFound,
		"/api/v1/auctions/open/outcome.json":       http.StatusNotFound,
		"/api/v1/auctions/a/winners?page=-1":       http.StatusBadRequest,
		"/api/v1/auctions?page=999999999999999999": http.StatusOK,
	} {
		w := get(s.board(), path)
		require.Equal(t, status, w.Code, path)
		require.Equal(t, strings.HasPrefix(path, "/api/"), w.Header().Get("Content-Type") == "application/json", path)
	}
	for _, method := range []string{http.MethodPost, http.MethodPut, http.MethodDelete} {
		w := httptest.NewRecorder()
		s.board().ServeHTTP(w, httptest.NewRequest(method, "/api/v1/auctions/a", nil))
		require.Equal(t, http.StatusMethodNotAllowed, w.Code)
	}
}

func TestDownloadIsNamedAndNotSentTwice(t *testing.T) {
	const path = "/api/v1/auctions/a/outcome.json"
	s := new(fakeSource)
	s.show(smallOutcome("a"))
	first := get(s.board(), path)
	require.Equal(t, `attachment; filename="a-outcome.json"`, first.Header().Get("Content-Disposition"))
	again, w := httptest.NewRequest(http.MethodGet, path, nil), httptest.NewRecorder()
	again.Header.Set("If-None-Match", first.Header().Get("ETag"))
	s.board().ServeHTTP(w, again)
	require.Equal(t, http.StatusNotModified, w.Code)
}
